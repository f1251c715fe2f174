"""An atom of many electrons, of which one is active and moves in a fixed potential."""

from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.physics.atom import OneElectronAtom, Symmetry
from hpc_mpi.physics.elements import configuration
from hpc_mpi.physics.potential_table import excess_of_table, thinned
from hpc_mpi.physics.potentials import MODELS, citation
from hpc_mpi.physics.radial_levels import lowest_levels

TABLE = "table"
NOT_IN_THE_BARS = "The error bars leave out how far the model is from the atom."
_SOLVED_LEVELS = 7  # above the core, for each l. Higher ones keep the quantum defect of the last
_COULOMB_WITHIN, _SAME_FOR_ALL_L = 1e-4, 1e-7  # in units of charge
_L_OF_THEIR_OWN = 4


@dataclass(frozen=True)
class ModelAtom(OneElectronAtom):
    """`core` electrons are frozen. `model` is a key of MODELS, or "table" with the rows in `table`."""

    core: int = 0
    model: str = TABLE
    table: str = ""

    def __repr__(self) -> str:
        return f"ModelAtom({self.name} {self.state}, {self.model})"

    @property
    def residual_charge(self) -> int:
        return self.charge - self.core

    @property
    def screened_charge(self) -> int:
        return self.residual_charge

    @property
    def citation(self) -> str:
        return "the file that the job names" if self.table else citation(self.model, self.name)

    @property
    def labels(self) -> dict[str, str]:
        return super().labels | {"model": self.model, "model_citation": self.citation, "model_note": NOT_IN_THE_BARS}

    def excess_charge(self, r: Array, l: int) -> Array:
        """−rV, less the charge of the ion."""
        if self.table:
            return excess_of_table(self.table, self.residual_charge)(r)
        model = MODELS[self.model]
        return model.excess(model.parameters[self.name], self.core, r, l)

    def potential(self, r: Array, l: int) -> Array:
        return -(self.residual_charge + self.excess_charge(r, l)) / r

    @property
    def reach(self) -> float:
        return _reach(self._in_any_state)

    def levels(self, symmetry: Symmetry, n_max: int) -> list[float]:
        solved, l, charge = _solved_levels(self._in_any_state, symmetry.L), symmetry.L, self.residual_charge
        higher = charge / np.sqrt(-2 * solved[-1]) + np.arange(1, n_max - l - len(solved) + 1)
        return [*solved, *(-(charge**2) / (2 * higher**2)).tolist()][: max(0, n_max - l)]

    @property
    def rough_energy(self) -> float:
        return self.levels(self.symmetry, self.n)[-1]

    @property
    def effective_n(self) -> float:
        return float(self.residual_charge / np.sqrt(-2 * self.rough_energy))

    @property
    def ground_shells(self) -> dict[tuple[int, int], int]:
        return configuration(self.charge, self.core + 1)

    @property
    def occupancy(self) -> int:
        return self.ground_shells.get((self.n, self.l), 1) if self.m is None else 1

    def full_levels(self, l: int) -> list[float]:
        shells = self.ground_shells
        # The active electron leaves room in its own shell. If it is excited, it came from the outermost.
        hole = (self.n, self.l) if (self.n, self.l) in shells else max(shells)
        full = [n for (n, own), count in shells.items() if own == l and count == 4 * l + 2 and (n, l) != hole]
        return [_solved_levels(self._in_any_state, l)[n - l - 1] for n in full]

    @property
    def thinned(self) -> "ModelAtom":
        return replace(self, table=thinned(self.table, self.residual_charge))

    @property
    def thinning_shift(self) -> float:
        """How far a table's gaps may move this state's energy, relatively."""
        return abs(self.thinned.rough_energy / self.rough_energy - 1) if self.table else 0.0

    @property
    def _in_any_state(self) -> "ModelAtom":
        return replace(self, n=1, l=0, m=None)


@cache
def _solved_levels(atom: ModelAtom, l: int) -> list[float]:
    count = sum(own == l for _, own in atom.ground_shells) + _SOLVED_LEVELS
    highest = l + _SOLVED_LEVELS + 2
    radius = (2 * highest**2 + 15 * highest) / atom.residual_charge
    return list(lowest_levels(partial(atom.potential, l=l), l, count, atom.charge, radius).tolist())


@cache
def _reach(atom: ModelAtom) -> float:
    r = np.geomspace(1, 1e4, 1000)
    excess = np.array([atom.excess_charge(r, l) for l in range(_L_OF_THEIR_OWN)])
    felt = (abs(excess).max(axis=0) > _COULOMB_WITHIN) | (np.ptp(excess, axis=0) > _SAME_FOR_ALL_L)
    return float(np.ceil(r[felt].max(initial=1)))
