"""The parts of the wave function, which grow in number as the light fills them, and the links between them."""

from collections.abc import Iterable
from functools import cached_property
from itertools import product
from typing import NamedTuple, TypeVar

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.chain.paths import NEGLIGIBLE_WEIGHT
from hpc_mpi.kinds.strong_pulse.evolution.field import Field
from hpc_mpi.physics.angular import clebsch_gordan
from hpc_mpi.physics.light import Colour
from hpc_mpi.physics.symmetry import Symmetry

T = TypeVar("T")


class Place(NamedTuple):
    """The `photons` that it has absorbed of each colour, and the atom's state. Resolved colours count none."""

    photons: tuple[int, ...]
    symmetry: Symmetry
    M: int


class Joints(NamedTuple):
    """The links among all places, by rising target. `factors` are [link, absorbed or emitted, colour]."""

    target: Array
    source: Array
    factors: Array


class Places:
    """They keep the order in which they were reached."""

    def __init__(self, atom: Atom, field: Field, highest_L: float) -> None:
        self._atom, self._field, self._highest_L = atom, field, highest_L
        self.members: list[Place] = []
        self._index: dict[Place, int] = {}
        self._neighbours: dict[int, set[int]] = {}
        self._moves: list[dict[Place, Array]] = []

    def __len__(self) -> int:
        return len(self.members)

    def add(self, places: Iterable[Place]) -> None:
        for place in places:
            if place not in self._index:
                self._index[place] = len(self)
                self.members.append(place)
                self._moves.append(self._moves_from(place))
                vars(self).pop("joints", None)

    def around(self, chosen: Array) -> Array:
        """The indices of the `chosen` ones and of their neighbours, which are added if they are new."""
        indices = chosen.tolist()
        for index in indices:
            if index not in self._neighbours:
                self.add(self._moves[index])
                self._neighbours[index] = {self._index[other] for other in self._moves[index]}
        return np.array(sorted(set(indices).union(*(self._neighbours[index] for index in indices))))

    def are_surrounded(self, is_chosen: Array, active: Array) -> bool:
        """Whether all neighbours of the chosen ones are among the `active`."""
        return set(self.around(np.flatnonzero(is_chosen)).tolist()) <= set(active.tolist())

    @property
    def absorbed(self) -> Array:
        """The energy that each has taken from the enveloped colours."""
        return np.asarray(np.array([place.photons for place in self.members]) @ self._field.photon_energies)

    @cached_property
    def joints(self) -> Joints:
        found = [
            (self._index[target], self.members[source].symmetry, source, factors)
            for source, moves in enumerate(self._moves)
            for target, factors in moves.items()
            if target in self._index
        ]
        targets, _, sources, factors = zip(*sorted(found, key=lambda link: link[:3]), strict=True)
        return Joints(np.array(targets), np.array(sources), np.array(factors))

    def _moves_from(self, place: Place) -> dict[Place, Array]:
        """Where one photon leads, with Σ_q a_q ⟨L M; 1 q | L′ M′⟩."""
        drives, (photons, symmetry, M) = self._field.drives, place
        moves: dict[Place, Array] = {}
        for (colour, drive), emits in product(enumerate(drives), (0, 1)):
            vector = np.conj(drive.polarization) if emits else drive.polarization
            counts = tuple(n + (own == colour) * drive.is_enveloped * (1 - 2 * emits) for own, n in enumerate(photons))
            components = Colour(0, 0, tuple(vector)).spherical_components()  # type: ignore[arg-type]
            for (q, part), block in product(components.items(), self._atom.coupled_blocks(symmetry)):
                is_allowed = abs(part) > NEGLIGIBLE_WEIGHT and abs(M + q) <= block.L <= self._highest_L
                if is_allowed and (coupling := clebsch_gordan(symmetry.L, M, 1, q, block.L, M + q)):
                    factors = moves.setdefault(Place(counts, block, M + q), np.zeros((2, len(drives)), complex))
                    factors[emits, colour] += part * coupling
        return moves


def grouped(keys: Iterable[T]) -> dict[T, Array]:
    """The indices at which each key stands."""
    groups: dict[T, list[int]] = {}
    for index, key in enumerate(keys):
        groups.setdefault(key, []).append(index)
    return {key: np.array(indices) for key, indices in groups.items()}
