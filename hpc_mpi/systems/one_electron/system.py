"""The keys, defaults, cost and twin of one active electron. It is cheap, and so always gets an accuracy of 1e-6."""

import re
from collections.abc import Callable
from dataclasses import replace
from math import ceil
from typing import Any, ClassVar

import numpy as np

from hpc_mpi.atoms.atom import Atom
from hpc_mpi.atoms.elements import ion_name
from hpc_mpi.basis.operators import Operators
from hpc_mpi.basis.radial import RadialTerm, radial_terms
from hpc_mpi.basis.settings import Basis
from hpc_mpi.basis.splines import Splines
from hpc_mpi.chain.paths import chain_of
from hpc_mpi.errors import InputError
from hpc_mpi.job.job import Job
from hpc_mpi.jobfile.atom_names import ORBITAL, folded_term, read_orbital
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.jobfile.values import refusal
from hpc_mpi.physics.light import Light
from hpc_mpi.physics.symmetry import ORBITAL_LETTERS, Symmetry
from hpc_mpi.planning.cost import PYTHON_BYTES, Cost, fit_seconds, slowness
from hpc_mpi.planning.defaults import BoxRules, Wishes, box_radius, complete_basis
from hpc_mpi.planning.twin import BETTER_WEIGHT, FINER_KNOTS, Twin, twin_job
from hpc_mpi.solvers.eigen.eigenstates import bound_state, normalized_state, sign_near_origin
from hpc_mpi.solvers.linear.equation import Solver
from hpc_mpi.systems.one_electron.atom import HydrogenLike, OneElectronAtom
from hpc_mpi.systems.one_electron.operators import RadialOperators
from hpc_mpi.systems.system import BoundState, System

_CORE_SPLINES, _CORE_CHARGE_OFFSET = 6.0, 4  # fitted from lithium to caesium
_COARSE = 1.01  # times the default spacing, past what rounding to whole splines explains
_KNOTS_IN_OTHER_BOX = 0.9  # of the spacing, so that the knots of the two boxes are not the same
_AVERAGED_TOLERANCE = 1e-7
_TAIL_ITERATIONS, _TAIL_OFFSET = 8, 1e-7  # of inverse iteration, and its shift in units of the binding energy
_FAINTEST_LAST_LOBE = 0.3
_FARTHEST_REACH = 9000  # bohr. The search for it ends a little further out
_STEP_SECONDS, _STEP_SECONDS_PER_SPLINE, _SETUP_SECONDS_PER_SPLINE, _BYTES_PER_SPLINE = 2e-4, 3.5e-7, 1e-4, 3e4


class OneElectronSystem(System):
    atom_type: ClassVar[type[Atom]] = OneElectronAtom
    rules = BoxRules(
        order=10,
        widest_spacing=1.2,
        phase_per_interval=1.2,
        smallest_box=150,
        largest_box=600,
        decay_lengths=40,
        beats=110,
    )
    is_banded, has_resonances, cost_with_twin = True, False, 2.2
    _electron: ClassVar[str] = "one electron"

    @classmethod
    def claims(cls, table: Section, electrons: int) -> bool:
        return electrons == 1

    @classmethod
    def ground_state(cls, table: Section, charge: int, electrons: int, make: Callable[..., Atom]) -> Atom:
        if electrons != 1:
            raise table.refusal("name", f"atom.model is for one electron, as in {ion_name(charge, 1)}: change either")
        return make(charge, 1) if "model" in table else HydrogenLike(charge, 1)

    def read_state(self, table: Section, state: str) -> Atom:
        atom, match = self.atom, re.fullmatch(ORBITAL, state.replace(" ", ""))
        if not match or re.search("[0-9] [0-9]", state):
            cure = f'write its orbital alone, with no j, such as "{atom.state}" or "{atom.n + 1}p"'
            raise table.refusal("state", f"{atom.name} has {self._electron}: {cure}")
        n, l = read_orbital(table, *match.groups())
        return replace(atom, n=n, l=l)

    def read_term(self, typed: str) -> tuple[int, Symmetry]:
        match = re.fullmatch(f"2?([{ORBITAL_LETTERS}])([oe°]?)", folded_term(typed))
        if not match or match[2] not in ("", *("e", "o°")[(L := ORBITAL_LETTERS.index(match[1])) % 2]):
            raise refusal("term", typed, 'one active electron makes the terms "2S", "2P", "2D" and so on')
        return 0, Symmetry(L, L % 2)

    def check_given(self, table: Section, given: dict[str, Any]) -> None:
        if given.get("core_radius"):
            raise table.refusal("core_radius", f"{self.atom.name} has no inner electron to confine: remove the key")

    @property
    def core_splines(self) -> int:
        """Near the nucleus a wave turns by √(8Zr), whatever its energy."""
        return ceil(_CORE_SPLINES * np.sqrt(self.atom.charge + _CORE_CHARGE_OFFSET)) if self.atom.reach else 0

    def default_basis(
        self,
        light: Light,
        energies: tuple[float, ...],
        n_max: int,
        given: dict[str, Any],
        rules: BoxRules | None = None,
    ) -> Basis:
        atom, omega, order = self.atom, np.array(energies), given.get("order", self.rules.order)
        spacing, r0 = self.default_spacing(light, omega, order), box_radius(atom, light, omega, rules or self.rules)
        wishes = Wishes(order, spacing, r0, atom.l + light.order, self.core_splines)
        return complete_basis(atom, light, omega, wishes, given)

    def check(self, job: Job) -> None:
        if self.atom.reach > _FARTHEST_REACH:
            raise InputError(
                f"This potential is not a Coulomb one of the charge {self.atom.residual_charge} far out. "
                "The fit needs one: let the difference fall faster than 1/r²."
            )
        super().check(job)

    def twin(self, job: Job) -> Twin | None:
        wanted = self.default_spacing(job.light, np.array(job.energies), job.basis.order)
        is_coarse = job.basis.spacing / wanted > _COARSE
        return self._finer_twin(job, is_coarse) if is_coarse or self.atom.reach else None

    def _finer_twin(self, job: Job, everywhere: bool) -> Twin:
        """With more splines near the nucleus, where a core has its structure."""
        basis = job.basis
        in_core = basis.core_splines + max(basis.core_splines, self.core_splines) // 2
        basis = basis.resized(basis.spacing * (FINER_KNOTS if everywhere else 1.0), core_splines=in_core)
        return Twin(twin_job(job, basis, job.solver.tolerance), BETTER_WEIGHT)

    def twin_in_other_box(self, job: Job) -> Twin:
        return (self.twin(job) or Twin(job, BETTER_WEIGHT)).in_other_box(_KNOTS_IN_OTHER_BOX)

    def unknowns(self, basis: Basis, symmetry: Symmetry) -> int:
        return basis.splines

    def whole_cost(self, job: Job, solver: str) -> Cost:
        solves, splines = len(chain_of(self.atom, job.light)) - 1, job.basis.splines
        point = solves * (_STEP_SECONDS + _STEP_SECONDS_PER_SPLINE * splines) * slowness() + fit_seconds(job)
        setup = _SETUP_SECONDS_PER_SPLINE * splines * slowness()
        return Cost(solver, setup, 0, point, PYTHON_BYTES + _BYTES_PER_SPLINE * splines)

    def _open_tolerance(self, job: Job, is_averaged: bool) -> float:
        return _AVERAGED_TOLERANCE if is_averaged else job.solver.tolerance

    @property
    def terms(self) -> list[RadialTerm]:
        return radial_terms(self.atom)

    def operators(self, basis: Basis) -> RadialOperators:
        return RadialOperators(self.atom, Splines(basis), self.terms)

    def initial_state(
        self, operators: Operators, solver: Solver, shells: int, tolerance: float, heartbeat: Callable[[], None]
    ) -> BoundState:
        atom, block = self.atom, operators.block(self.atom.symmetry)
        energy, vector = bound_state(operators, solver, tolerance, heartbeat)
        # Banded solves are exact far below the rounding of the largest entry. K photons multiply noise by up to r^K.
        invert = block.preconditioner(energy - _TAIL_OFFSET * replace(atom, mass=None).rough_binding)
        for _ in range(_TAIL_ITERATIONS):
            vector = invert(block.overlap(vector / np.linalg.norm(vector)))
        energy, vector = normalized_state(block, vector)
        # The first lobe of a heavy atom's orbital is too faint to go by, so count back from the last.
        sign = sign_near_origin(vector[::-1], _FAINTEST_LAST_LOBE) * (-1) ** (atom.n - atom.l - 1)
        return BoundState(atom.reduced_mass * energy.real, vector * sign, {})
