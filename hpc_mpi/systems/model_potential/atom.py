"""An atom of many electrons, of which one is active and moves in a fixed potential."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import NOT_IN_THE_BARS
from hpc_mpi.atoms.ion import Orbital
from hpc_mpi.jobfile.values import table_name
from hpc_mpi.systems.model_potential.potential_table import excess_of_table, thinned
from hpc_mpi.systems.model_potential.published import MODELS, citation
from hpc_mpi.systems.one_electron.atom import OneElectronAtom, solved_levels

TABLE = "table"
_WELL_RADIUS = 2.0  # times 1/Z. About the size of a core


@dataclass(frozen=True)
class ModelAtom(OneElectronAtom):
    """`core` electrons are frozen. `model` is a key of MODELS, or "table" with the rows in `table`."""

    core: int = 0
    model: str = TABLE
    table: str = ""

    tag = "model-potential"
    is_named_by_tag = False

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

    @property
    def settings(self) -> dict[str, Any]:
        return super().settings | {"potential": table_name(self.table)}

    def excess_charge(self, r: Array, l: int) -> Array:
        if self.table:
            return excess_of_table(self.table, self.residual_charge)(r)
        model = MODELS[self.model]
        return model.excess(model.parameters[self.name], self.core, r, l)

    def potential(self, r: Array, l: int) -> Array:
        return -(self.residual_charge + self.excess_charge(r, l)) / r

    @property
    def occupancy(self) -> int:
        return self.ground_shells.get((self.n, self.l), 1) if self.m is None else 1

    @property
    def hole(self) -> Orbital | None:
        return (self.n, self.l) if (self.n, self.l) in self.ground_shells else None

    def full_levels(self, l: int) -> list[float]:
        shells = self.ground_shells
        # The active electron leaves room in its own shell. If it is excited, it came from the outermost.
        hole = (self.n, self.l) if (self.n, self.l) in shells else self.outer_shell
        full = [n for (n, own), count in shells.items() if own == l and count == 4 * l + 2 and (n, l) != hole]
        return [solved_levels(self._in_any_state, l)[n - l - 1] for n in full]

    @property
    def thinned(self) -> "ModelAtom":
        return replace(self, table=thinned(self.table, self.residual_charge))

    @property
    def thinning_shift(self) -> float:
        """How far a table's gaps may move this state's energy, relatively."""
        return abs(self.thinned.rough_energy / self.rough_energy - 1) if self.table else 0.0


@dataclass(frozen=True, repr=False)
class VariedModel(ModelAtom):
    """A rival of a model. Wells of these `depths` move its levels, one for each l, and its core may be polarizable."""

    depths: tuple[float, ...] = (0.0,)
    polarizability: float = 0.0

    tag = "varied-model"
    is_named_by_tag = False

    def excess_charge(self, r: Array, l: int) -> Array:
        well = np.exp(-((r.real * self.residual_charge / _WELL_RADIUS) ** 2))
        return super().excess_charge(r, l) + self.depths[min(l, len(self.depths) - 1)] * r * well

    @property
    def core_polarizability(self) -> float:
        return self.polarizability

    @property
    def own_gauge(self) -> str | None:
        return "length" if self.polarizability else None
