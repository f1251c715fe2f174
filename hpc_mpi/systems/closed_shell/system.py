"""The keys, defaults, cost and twin of a closed-shell atom."""

import re
from collections.abc import Callable
from math import ceil
from pathlib import Path
from typing import Any, cast

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.operators import Operators
from hpc_mpi.basis.settings import Basis
from hpc_mpi.chain.wave_numbers import highest_energy
from hpc_mpi.errors import InputError
from hpc_mpi.job.job import Job
from hpc_mpi.jobfile.atom_names import folded_term
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.jobfile.values import is_word, refusal
from hpc_mpi.physics.light import Light
from hpc_mpi.physics.symmetry import ORBITAL_LETTERS, Symmetry
from hpc_mpi.planning.cost import Cost
from hpc_mpi.planning.defaults import FEWEST_SHELLS, BoxRules
from hpc_mpi.planning.twin import Twin
from hpc_mpi.solvers.linear.equation import Solver
from hpc_mpi.systems.closed_shell.atom import RPAE, ClosedShellAtom
from hpc_mpi.systems.closed_shell.cautions import closed_shell_cautions
from hpc_mpi.systems.closed_shell.cost import closed_shell_cost
from hpc_mpi.systems.closed_shell.keys import HEAVIEST, check_closed, read_closed_shell
from hpc_mpi.systems.closed_shell.knots import RULES, closed_shell_basis, closed_shell_twin, smallest_box
from hpc_mpi.systems.closed_shell.operators import ClosedShellOperators
from hpc_mpi.systems.closed_shell.rivals import closed_shell_floor, closed_shell_rivals, least_sigma
from hpc_mpi.systems.closed_shell.shells import hole_waves, open_shell
from hpc_mpi.systems.system import BoundState, OtherModel, System

_AVERAGED_TOLERANCE = 1e-6


class ClosedShellSystem(System):
    atom: ClosedShellAtom
    atom_type, keys, precedence, rules = ClosedShellAtom, ("thresholds", "shells"), 2, RULES
    known_atoms = f'With model = "{RPAE}" any atom or ion will do whose shells are all full.'
    takes_mass, models = False, (RPAE,)
    is_banded, has_resonances, cost_with_twin, slack = False, True, 1.8, 3.0

    @classmethod
    def claims(cls, table: Section, electrons: int) -> bool:
        return is_word(table.get("model", ""), RPAE)

    @classmethod
    def offer(cls, charge: int, electrons: int) -> str:
        is_served = 1 < electrons <= charge + 1 and charge <= HEAVIEST and not open_shell(charge, electrons)
        return f'Its shells are all full, so model = "{RPAE}" serves it' * is_served

    @classmethod
    def ground_state(cls, table: Section, charge: int, electrons: int, make: Callable[..., Atom]) -> Atom:
        check_closed(table, charge, electrons)
        return read_closed_shell(table, charge, electrons)

    def read_state(self, table: Section, state: str) -> Atom:
        outer = self.atom.ion.name_of(1)
        if re.fullmatch(rf"(.*{outer}\^?{4 * self.atom.holes[0][1] + 2})?(\^?1s_?0?)?", state.replace(" ", "")):
            return self.atom
        cause = f'atom.model = "{RPAE}" starts from the ground state, and has no excited one'
        if state in map(self.atom.ion.name_of, self.atom.ion.shells_with_series):
            cause = f"all shells are ionized at once, and the column sigma_{state} is this one's share"
        raise table.refusal("state", f"{cause}: remove the key")

    def read_files(self, table: Section, folder: Path) -> Atom:
        if self.atom.mass:
            raise table.refusal("mass", "this model is far too rough for the nucleus's motion to matter: remove it")
        return self.atom

    def in_light(self, table: Section, light: Light, energies: tuple[float, ...]) -> Atom:
        absorbed = highest_energy(self.atom, light, np.array(energies)) - self.atom.energy
        return read_closed_shell(table, self.atom.charge, self.atom.electrons, absorbed)

    def open_keys(self, table: Section) -> list[str]:
        return ["shells"] * ("shells" not in table)

    def read_term(self, typed: str) -> tuple[int, Symmetry]:
        if not (match := re.fullmatch(f"1([{ORBITAL_LETTERS}])([oe°]?)", folded_term(typed))):
            raise refusal("term", typed, f'"{RPAE}" has only the singlets that light reaches, such as "1Po" or "1De"')
        L = ORBITAL_LETTERS.index(match[1])
        if not self.atom.allows(symmetry := Symmetry(L, int(match[2] != "e") if match[2] else L % 2)):
            raise refusal("term", typed, "no electron and hole of these shells make this term: check its parity")
        return 0, symmetry

    def check_given(self, table: Section, given: dict[str, Any]) -> None:
        for key in ("core_radius", "cusp"):
            if given.get(key):
                raise table.refusal(key, f'this is for two electrons, and means nothing in "{RPAE}": remove the key')

    def default_shells(self, light: Light, energies: tuple[float, ...], given: dict[str, Any]) -> int:
        return max(FEWEST_SHELLS, len(self.atom.holes))

    def shells_to_store(self, job: Job) -> int:
        return len(self.atom.holes)

    def default_basis(
        self,
        light: Light,
        energies: tuple[float, ...],
        n_max: int,
        given: dict[str, Any],
        rules: BoxRules | None = None,
    ) -> Basis:
        return closed_shell_basis(self.atom, light, np.array(energies), given, rules or self.rules)

    def check(self, job: Job) -> None:
        super().check(job)
        basis = job.basis
        if job.extraction.n_max < len(self.atom.holes):
            raise InputError(
                f'extraction.n_max has no meaning in "{RPAE}", which counts every one of atom.shells. Remove it.'
            )
        if basis.r0 < (least := smallest_box(self.atom, basis.accuracy, basis.order, basis.spacing)):
            raise InputError(
                f"basis.r0 = {basis.r0:g} leaves no room beyond the occupied orbitals of {self.atom.name}. "
                f"Give at least {ceil(least)} at this spacing, or leave the radii out."
            )

    def cautions(self, job: Job) -> list[str]:
        return closed_shell_cautions(job, self.atom)

    def twin(self, job: Job) -> Twin:
        return closed_shell_twin(job, self.atom)

    def other_models(self, light: Light, energies: tuple[float, ...]) -> list[OtherModel]:
        return closed_shell_rivals(self.atom, light)

    def model_floor(self, photons: Array, causes: set[str]) -> Array:
        return closed_shell_floor(self.atom, photons)

    def least_sigma(self, omega: Array) -> Array:
        return least_sigma(self.atom, omega)

    def unknowns(self, basis: Basis, symmetry: Symmetry) -> int:
        return 2 * basis.splines * len(hole_waves(self.atom.ion.bindings, *symmetry))

    def whole_cost(self, job: Job, solver: str) -> Cost:
        return closed_shell_cost(job, self.atom, solver)

    def _open_tolerance(self, job: Job, is_averaged: bool) -> float:
        return _AVERAGED_TOLERANCE if is_averaged else job.solver.tolerance

    def operators(self, basis: Basis) -> ClosedShellOperators:
        return ClosedShellOperators(self.atom, basis)

    def initial_state(
        self, operators: Operators, solver: Solver, shells: int, tolerance: float, heartbeat: Callable[[], None]
    ) -> BoundState:
        return BoundState(self.atom.energy, cast(ClosedShellOperators, operators).initial, {})
