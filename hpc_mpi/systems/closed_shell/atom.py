"""An atom or ion whose shells are all full, in its ground state."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, sqrt
from typing import Any

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import NOT_IN_THE_BARS, Atom
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.systems.closed_shell.ion import Hole, HoleIon
from hpc_mpi.systems.closed_shell.shells import hole_waves, shell_name

RPAE = "rpae"
CITATION = "Hartree-Fock and its response in the random-phase approximation with exchange"
_DECAY_LENGTHS = 11  # of the outermost orbital. Exchange with it is then too weak to disturb the fit


@dataclass(frozen=True)
class ClosedShellAtom(Atom):
    """All its `electrons` are active. It holds what Hartree-Fock gave, so that reading a result needs no solve.

    `energy` is the ground state's, and `radius` that of its outermost shell. The `holes` are the shells that respond.
    `thresholds` says where their energies came from. A rival model adds a well of this `depth`, as a polarized ion has.
    """

    energy: float = 0.0
    radius: float = 1.0
    holes: tuple[Hole, ...] = ()
    thresholds: str = "measured"
    depth: float = 0.0

    tag = RPAE
    is_named_by_tag, is_linear_response = False, True

    def __repr__(self) -> str:
        return f"ClosedShellAtom({self.name}, {RPAE})"

    @property
    def state(self) -> str:
        return "1S"

    @property
    def own_gauge(self) -> str:
        return "length"

    @property
    def rough_energy(self) -> float:
        return self.energy

    @cached_property
    def ion(self) -> HoleIon:
        return HoleIon(self.charge, self.electrons, self.energy, self.holes)

    def allows(self, symmetry: Symmetry) -> bool:
        return symmetry.L >= 0 and bool(hole_waves(self.ion.bindings, *symmetry))

    def potential(self, r: Array, l: int) -> Array:
        """Apart from the other electrons."""
        return -self.charge / r - self.depth / (1 + (r / (2 * self.radius)) ** 2) ** 2

    @property
    def reach(self) -> float:
        return float(ceil(self.radius + _DECAY_LENGTHS / sqrt(2 * self.holes[0][2])))

    @property
    def has_tail(self) -> bool:
        return False

    def levels(self, symmetry: Symmetry, n_max: int) -> list[float]:
        """The channels mix too much for a formula."""
        return []

    @property
    def screened_charge(self) -> int:
        return max(1, self.residual_charge)

    @property
    def effective_n(self) -> float:
        return self.screened_charge / sqrt(2 * self.holes[0][2])

    @property
    def labels(self) -> dict[str, str]:
        return super().labels | {"model": RPAE, "model_citation": CITATION, "model_note": NOT_IN_THE_BARS}

    @property
    def settings(self) -> dict[str, Any]:
        shells = list(map(shell_name, sorted(self.ion.bindings)))
        return super().settings | {"thresholds": self.thresholds, "shells": shells}
