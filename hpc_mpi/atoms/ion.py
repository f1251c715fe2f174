"""What an electron leaves behind: the ion's states, their thresholds, and what they do to the electron from afar."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.physics.channels import Wave
from hpc_mpi.physics.symmetry import Symmetry

Orbital = tuple[int, int]
"""n and l."""


class DressedIon(NamedTuple):
    """Means over m, in the velocity form and for each unit of |A|². A complex `shift` ionizes it further.

    `admixture` is the share of other states, and `wobble` the size of the phase that turns at twice the frequency.
    `spread` is how far the shift of one m may be from the mean.
    """

    shift: complex = 0j
    admixture: float = 0.0
    wobble: float = 0.0
    spread: float = 0.0


class Ion(ABC):
    """A *shell* is a set of its states that share one threshold. Shells are numbered from the lowest up."""

    breakup: ClassVar[float | None] = None
    """The energy at which it loses an electron too, if it can. Its shells are then a Rydberg series below that."""

    has_named_shells: ClassVar[bool] = False
    """Whether its shells are few, so that each gets columns under its name."""

    @abstractmethod
    def shells(self, highest: int) -> list[int]:
        """Those that it has, up to the number `highest`."""

    @property
    def shells_with_series(self) -> list[int]:
        """Those below which the Rydberg series is strong enough to matter."""
        return self.shells(3)

    def name_of(self, shell: int) -> str:
        return f"n={shell}"

    @abstractmethod
    def threshold(self, shell: int) -> float: ...

    @abstractmethod
    def states(self, shell: int) -> list[Orbital]: ...

    def shell_of(self, n_core: int, l_core: int) -> int:
        return n_core

    @abstractmethod
    def waves(self, symmetry: Symmetry, l_max: int, highest: int) -> list[Wave]:
        """Those of a block that leave it in the `shells` up to `highest`. Their order is part of the file format."""

    @abstractmethod
    def highest_open_shell(self, energy: Array | float) -> Array:
        """At a total energy above the first threshold. Infinite beyond the `breakup`."""

    def eigenchannels(self, L: int, waves: tuple[Wave, ...]) -> tuple[Array, Array]:
        """The mixtures of one shell's waves that are pure Coulomb waves: their l(l + 1), and [wave, mixture]."""
        return np.array([wave.l * (wave.l + 1.0) for wave in waves]), np.eye(len(waves))

    def long_range_terms(self, shell: int) -> tuple[float, float]:
        """Roughly, the phase that its quadrupole adds beyond r times k r², and that of its polarization times k r³."""
        return 0.0, 0.0

    def dipoles(self, shell: int) -> dict[int, float]:
        """Roughly, the dipole moments that mix other shells into this one."""
        return {}


@dataclass(frozen=True)
class FrozenIon(Ion):
    """A bare nucleus, or a core that the light leaves alone. It has the one shell 0, at the zero of energy."""

    def shells(self, highest: int) -> list[int]:
        return [0]

    def threshold(self, shell: int) -> float:
        return 0.0

    def states(self, shell: int) -> list[Orbital]:
        return []

    def waves(self, symmetry: Symmetry, l_max: int, highest: int) -> list[Wave]:
        return [Wave(0, 0, symmetry.L)]

    def highest_open_shell(self, energy: Array | float) -> Array:
        return np.zeros(np.shape(energy))
