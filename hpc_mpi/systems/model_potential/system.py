"""What a model adds to one active electron: its keys, its cautions, and the doubt that a table leaves."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.chain.wave_numbers import highest_energy
from hpc_mpi.job.job import Job
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.physics.light import Light
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.planning.twin import Twin
from hpc_mpi.systems.model_potential.atom import ModelAtom
from hpc_mpi.systems.model_potential.cautions import model_cautions
from hpc_mpi.systems.model_potential.fine_structure import AMONG_THE_HALVES, NEAR_SPLITTINGS, is_near_split_line
from hpc_mpi.systems.model_potential.keys import read_model, with_table
from hpc_mpi.systems.model_potential.published import MODEL_ATOMS, MODELS
from hpc_mpi.systems.model_potential.rivals import has_closed_shells, model_floor, other_models
from hpc_mpi.systems.model_potential.table_knots import spacing_for_table
from hpc_mpi.systems.one_electron.system import OneElectronSystem
from hpc_mpi.systems.system import OtherModel


class ModelSystem(OneElectronSystem):
    atom: ModelAtom
    atom_type, keys, precedence = ModelAtom, ("potential",), 1
    known_atoms = f"There are models of {', '.join(MODEL_ATOMS)}"
    models = tuple(MODELS)
    _electron, takes_mass = "one active electron", False

    @classmethod
    def claims(cls, table: Section, electrons: int) -> bool:
        return electrons > 2 or "model" in table or "potential" in table

    @classmethod
    def ground_state(cls, table: Section, charge: int, electrons: int, make: Callable[..., Atom]) -> Atom:
        return read_model(table, charge, electrons)

    def read_files(self, table: Section, folder: Path) -> Atom:
        if self.atom.mass:
            cure = "a model is fitted to measured levels, which have the nucleus's motion: remove it"
            raise table.refusal("mass", cure)
        return with_table(table, self.atom, folder)

    def check_final_state(self, table: Section, final: Atom) -> None:
        if (final.n, final.l) in set(self.atom.ground_shells) - {self.atom.outer_shell}:
            cure = "this is a full shell, which the electron cannot enter: name a higher one"
            raise table.refusal("final_state", cure)

    @property
    def widest_spacing(self) -> float:
        widest = super().widest_spacing
        return spacing_for_table(self.atom, widest, self.core_splines) if self.atom.table else widest

    def cautions(self, job: Job) -> list[str]:
        return model_cautions(job, self.atom)

    def open_keys(self, table: Section) -> list[str]:
        return ["model"] * ("model" not in table and "potential" not in table)

    def other_models(self, light: Light, energies: tuple[float, ...]) -> list[OtherModel]:
        absorbed = highest_energy(self.atom, light, np.array(energies)) - self.atom.rough_energy
        return other_models(self.atom, absorbed) if self.atom.core else []

    def model_floor(self, photons: Array, causes: set[str]) -> Array:
        return model_floor(self.atom, photons, causes)

    def model_cure(self) -> str:
        own = f'To have the answer of this model all the same, write atom.model = "{self.atom.model}".'
        return 'atom.model = "rpae" is far nearer to the atom, in lowest order. ' * has_closed_shells(self.atom) + own

    def is_near_split_line(self, symmetry: Symmetry, energy: Array, is_named: bool, time: float = np.inf) -> Array:
        return is_near_split_line(self.atom, symmetry, energy, AMONG_THE_HALVES if is_named else NEAR_SPLITTINGS, time)

    def twin(self, job: Job) -> Twin | None:
        """A table may have structure anywhere, and gaps between its rows."""
        if not self.atom.table:
            return super().twin(job)
        return self._finer_twin(replace(job, atom=self.atom.thinned), everywhere=True)
