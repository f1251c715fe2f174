"""The target in its bound state. `Atom` is all that the code outside its system's folder knows of it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.elements import ion_name
from hpc_mpi.atoms.ion import Ion, Orbital
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.physics.units import DALTON
from hpc_mpi.registry import Registry

NEAR_FULL_SHELL = 0.02  # hartree. Nearer than this, a line that only the model has changes a number by tens of per cent
_QUANTUM_DEFECT_ERROR = 0.01

NOT_IN_THE_BARS = "The error bars leave out how far the model is from the atom: the model errors say that."

ATOMS: "Registry[Atom]" = Registry("kind of atom")


@dataclass(frozen=True)
class Atom(ABC):
    """A nucleus with its active `electrons`, the outer one in the orbital nl.

    `m` is the initial magnetic quantum number. None averages over it.
    `mass` is that of the neutral atom in daltons. None makes the nucleus infinitely heavy.
    A job names a subclass as `atom.model = tag`, and the fields that the subclass adds are keys of [atom].
    """

    charge: int
    electrons: int
    n: int = 1
    l: int = 0
    spin: int = 0
    m: int | None = None
    mass: float | None = None

    tag: ClassVar[str]
    is_named_by_tag: ClassVar[bool]  # False for those that a job gets by their name and other keys
    is_linear_response: ClassVar[bool] = False
    """Whether its equations hold in weak light alone. A solve at ω then has the photon that is emitted first too."""

    def __init_subclass__(cls) -> None:
        cls.is_named_by_tag = vars(cls).get("is_named_by_tag", True)
        ATOMS.add(cls)

    @property
    @abstractmethod
    def state(self) -> str:
        """As a job file spells it."""

    @property
    @abstractmethod
    def rough_energy(self) -> float:
        """The state's energy to about 1e-3: enough to choose a basis and to aim the eigensolver."""

    @property
    @abstractmethod
    def ion(self) -> Ion: ...

    @abstractmethod
    def allows(self, symmetry: Symmetry) -> bool:
        """Whether any state has this symmetry."""

    def coupled_blocks(self, symmetry: Symmetry) -> list[Symmetry]:
        """Those that one photon leads to from this one, by rising L."""
        return list(filter(self.allows, (Symmetry(symmetry.L + change, 1 - symmetry.parity) for change in (-1, 0, 1))))

    def potential(self, r: Array, l: int) -> Array:
        """What one active electron feels, apart from the other one. Far out it must be a Coulomb potential."""
        return -self.charge / r

    @property
    def reach(self) -> float:
        """The radius from which that potential is a Coulomb one, but for a weak and smooth tail."""
        return 0.0

    @property
    def has_tail(self) -> bool:
        return bool(self.reach)

    @property
    def core_polarizability(self) -> float:
        """What the frozen electrons add to α."""
        return 0.0

    @property
    def hole(self) -> Orbital | None:
        """The one shell that it can lose an electron from, if a model has singled that out."""
        return None

    @property
    def own_gauge(self) -> str | None:
        """The one that defines the model, if the two differ in it."""
        return None

    @property
    def depends_on_l(self) -> bool:
        r = np.linspace(0.5, 5, 10)
        return not np.array_equal(self.potential(r, 0), self.potential(r, 1))

    def full_levels(self, l: int) -> list[float]:
        """The energies of the shells that frozen electrons fill."""
        return []

    def is_near_full_shell(self, l: int, energy: Array, widening: float = 0.0) -> Array:
        """A model potential has the levels of the frozen electrons too, and would let the active one in."""
        return np.asarray((abs(energy[..., None] - self.full_levels(l)) < NEAR_FULL_SHELL + widening).any(axis=-1))

    def has_line_to_full_shell(self, omega: Array, photons: int) -> Array:
        """Whether so many photons, absorbed or emitted, take this state near one."""
        energies = self.rough_energy + np.multiply.outer([-photons, photons], omega)
        momenta = range(self.l + photons, max(-1, self.l - photons - 1), -2)
        return np.any([self.is_near_full_shell(l, energies) for l in momenta], axis=(0, 1))

    @abstractmethod
    def levels(self, symmetry: Symmetry, n_max: int) -> list[float]:
        """The rough energies of the singly excited bound states of a block."""

    @property
    def has_exact_levels(self) -> bool:
        """Whether the rough ones are exact."""
        return False

    def level_doubt(self, energy: Array) -> Array:
        """How far a rough level near this energy may be from the true one."""
        spacing = (2 * np.maximum(self.first_threshold - energy, 0)) ** 1.5 / max(1, self.residual_charge)
        return np.asarray(_QUANTUM_DEFECT_ERROR * spacing * (not self.has_exact_levels))

    @property
    def name(self) -> str:
        return ion_name(self.charge, self.charge - self.residual_charge + 1)

    @property
    def labels(self) -> dict[str, str]:
        """What a stored table says of it."""
        return {"atom": self.name, "state": self.state} | ({"model": self.tag} if self.is_named_by_tag else {})

    @property
    def settings(self) -> dict[str, Any]:
        """By the keys of [atom]: all that tells it from another atom."""
        shared = {"name": self.name, "state": self.state, "m": "average" if self.m is None else self.m}
        own = {
            each.name: getattr(self, each.name) for each in fields(self)[len(fields(Atom)) :] if self.is_named_by_tag
        }
        return shared | {"mass": self.mass or "infinite", "model": self.labels.get("model")} | own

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
    def spectator_shell(self) -> float:
        """The shell of the ion that is left when the light takes the innermost active electron."""
        return 1.0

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

    @property
    def first_threshold(self) -> float:
        return self.ion.threshold(self.ion.shells(1)[0])

    @property
    def rough_binding(self) -> float:
        """How far `rough_energy` lies below the first threshold."""
        return self.first_threshold - self.rough_energy
