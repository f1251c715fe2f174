"""The target in its bound state. `Atom` is all that the rest of the code knows of it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.physics.elements import SYMBOLS
from hpc_mpi.physics.units import DALTON

ORBITAL_LETTERS = "spdfghiklmnoqrtuv"

# The 1/Z expansion of the 1s² energy, from Z² down, and helium's quantum defects by (l, spin).
_GROUND_STATE_SERIES = (-1.0, 0.625, -0.157666, 0.008699, -0.000889, -0.001036, -0.000613, -0.000372)
_HYDRIDE_ENERGY = -0.527751  # at Z = 1 the series converges too slowly
_QUANTUM_DEFECTS = {(0, 0): 0.146, (0, 1): 0.306, (1, 0): -0.011, (1, 1): 0.064}


class Symmetry(NamedTuple):
    """One block of the Hamiltonian. Parity is 0 for even and 1 for odd."""

    L: int
    parity: int


@dataclass(frozen=True)
class Atom(ABC):
    """A nucleus with one or two active `electrons`, the outer one in the orbital nl.

    `m` is the initial magnetic quantum number. None averages over it.
    `mass` is that of the neutral atom in daltons. None makes the nucleus infinitely heavy.
    """

    charge: int
    electrons: int
    n: int = 1
    l: int = 0
    spin: int = 0
    m: int | None = None
    mass: float | None = None

    @property
    @abstractmethod
    def state(self) -> str:
        """As a job file spells it."""

    @property
    @abstractmethod
    def rough_energy(self) -> float:
        """The state's energy to about 1e-3: enough to choose a basis and to aim the eigensolver."""

    @abstractmethod
    def shells(self, n_max: int) -> list[int]:
        """Those that the ion can be left in. An ion with no active electron has the one shell 0."""

    @abstractmethod
    def allows(self, symmetry: Symmetry) -> bool:
        """Whether any state has this symmetry."""

    def potential(self, r: Array, l: int) -> Array:
        """What one active electron feels, apart from the other one. Far out it must be a Coulomb potential."""
        return -self.charge / r

    @property
    def reach(self) -> float:
        """The radius from which that potential is a Coulomb one, but for a weak and smooth tail."""
        return 0.0

    @property
    def depends_on_l(self) -> bool:
        r = np.linspace(0.5, 5, 10)
        return not np.array_equal(self.potential(r, 0), self.potential(r, 1))

    def full_levels(self, l: int) -> list[float]:
        """The energies of the shells that frozen electrons fill."""
        return []

    def levels(self, symmetry: Symmetry, n_max: int) -> list[float]:
        """The rough energies of the singly excited bound states of a block."""
        if symmetry.parity != symmetry.L % 2:
            return []
        highest = n_max if self.residual_charge else 1
        return [
            replace(self, n=n, l=symmetry.L).rough_energy for n in range(max(symmetry.L, self.spin) + 1, highest + 1)
        ]

    @property
    def name(self) -> str:
        net = self.residual_charge - 1
        return SYMBOLS[self.charge - 1] + {-1: "-", 0: "", 1: "+"}.get(net, f"{net}+")

    @property
    def labels(self) -> dict[str, str]:
        """What a stored table says of it."""
        return {"atom": self.name, "state": self.state}

    @property
    def symmetry(self) -> Symmetry:
        return Symmetry(self.l, self.l % 2)

    @property
    def initial_projections(self) -> list[int]:
        return list(range(-self.l, self.l + 1)) if self.m is None else [self.m]

    @property
    def occupancy(self) -> int:
        """How many electrons σ counts."""
        return 1

    @property
    def screened_charge(self) -> int:
        """What sets the size of the active electrons' orbits."""
        return self.charge

    @property
    def effective_n(self) -> float:
        """The shell of hydrogen that is as wide as this state."""
        return self.n

    @property
    def residual_charge(self) -> int:
        """The charge that the photoelectron sees from afar."""
        return self.charge - self.electrons + 1

    @property
    def recoil(self) -> float:
        """The electron's mass over the nucleus's, 1/M."""
        return 0.0 if self.mass is None else 1 / (self.mass * DALTON - self.charge)

    @property
    def reduced_mass(self) -> float:
        """μ. Radii are counted in bohr/μ, and then H/μ is that of a fixed nucleus, plus (μ/M) p₁·p₂."""
        return 1 / (1 + self.recoil)

    def coupling(self, gauge: str) -> float:
        """What the nucleus's motion does to the driving term, once the driven equation is divided by μ."""
        if gauge == "velocity":
            return 1 + self.charge * self.recoil
        return (1 + self.charge * self.recoil) / (1 + self.electrons * self.recoil) / self.reduced_mass**2

    def threshold(self, n_core: int) -> float:
        """The energy of the ion in shell `n_core`."""
        return -self.reduced_mass * self.charge**2 / (2 * n_core**2) if n_core else 0.0

    @property
    def first_threshold(self) -> float:
        return self.threshold(self.shells(1)[0])

    @property
    def rough_binding(self) -> float:
        """How far `rough_energy` lies below the first threshold."""
        return self.first_threshold - self.rough_energy


class OneElectronAtom(Atom):
    @property
    def state(self) -> str:
        return f"{self.n}{ORBITAL_LETTERS[self.l]}"

    def shells(self, n_max: int) -> list[int]:
        return [0]

    def allows(self, symmetry: Symmetry) -> bool:
        return symmetry.L >= 0 and symmetry.parity == symmetry.L % 2


class HydrogenLike(OneElectronAtom):
    @property
    def rough_energy(self) -> float:
        return self.threshold(self.n)


class HeliumLike(Atom):
    """In the configuration 1s nl, with a total `spin` of 0 or 1."""

    @property
    def state(self) -> str:
        letter = ORBITAL_LETTERS[self.l]
        return f"{'1s2' if self.n == 1 else f'1s{self.n}{letter}'} {2 * self.spin + 1}{letter.upper()}"

    @property
    def rough_energy(self) -> float:
        if self.n == 1:
            series = np.polynomial.polynomial.polyval(1 / self.charge, _GROUND_STATE_SERIES) * self.charge**2
            return self.reduced_mass * (_HYDRIDE_ENERGY if self.charge == 1 else float(series))
        effective_n = self.n - _QUANTUM_DEFECTS.get((self.l, self.spin), 0.0) / self.residual_charge**0.8
        return self.first_threshold - self.reduced_mass * self.residual_charge**2 / (2 * effective_n**2)

    def shells(self, n_max: int) -> list[int]:
        return list(range(1, n_max + 1))

    def allows(self, symmetry: Symmetry) -> bool:
        return symmetry.L > 0 or symmetry == (0, 0)


def make_atom(charge: int, electrons: int, *state: Any, **named: Any) -> Atom:
    """From the fields of an `Atom`, as a job file or a stored job gives them."""
    return (HydrogenLike if electrons == 1 else HeliumLike)(charge, electrons, *state, **named)
