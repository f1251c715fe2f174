"""What the time steps need of an atom: a space of radial functions for each block, in which it can be solved fast."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.kernels.shifted_bands import Links
from hpc_mpi.kinds.strong_pulse.evolution.places import grouped
from hpc_mpi.kinds.strong_pulse.evolution.radau import FROM_POLES, POLES, START, TO_POLES
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.systems.engine import Engine

Relaxation = Callable[[], Array]
"""It improves the states at the nodes in place, and returns how much each active place changed."""


class Step(NamedTuple):
    """The equations of one time step. `symmetries` and the `state` before it are of all places.

    The `energies` ε and the targets of the `links` are by the `active` places. The links have no couplings yet.
    """

    length: float
    symmetries: list[Symmetry]
    state: Array
    active: Array
    energies: Array
    links: Links

    @property
    def poles(self) -> Array:
        """The complex energies at which the free atom is solved, as [active place, node]."""
        return np.asarray(self.energies[:, None] + 1j * POLES / self.length)

    @property
    def blocks(self) -> dict[Symmetry, Array]:
        """The active places of each, by their position among the active ones."""
        return grouped(self.symmetries[index] for index in self.active)

    def gathered(self, rows: Array, stages: Array) -> Callable[[], dict[Symmetry, Array]]:
        """What sums the weighted sources of these active places, as [place, radial, node] for each block of sources."""
        links, parts = self.links, {}
        own = np.flatnonzero((links.target[:, None] == rows).any(axis=1))
        for symmetry, chosen in grouped(self.symmetries[source] for source in links.source[own]).items():
            sources, columns = np.unique(links.source[own[chosen]], return_inverse=True)
            weights = np.zeros((stages.shape[-1], len(rows), len(sources)), complex)
            weights[:, np.searchsorted(rows, links.target[own[chosen]]), columns] = links.weight[own[chosen]].T
            parts[symmetry] = weights, sources
        return lambda: {
            symmetry: (weights @ stages[sources].transpose(2, 0, 1)).transpose(1, 2, 0)
            for symmetry, (weights, sources) in parts.items()
        }


class Space(ABC):
    """States are [place, radial] or [place, radial, node]. A block with a smaller space has zeros at their end."""

    def __init__(self, engine: Engine, shells: int, gauge: str) -> None:
        self.engine, self.atom, self.shells, self.gauge = engine, engine.job.atom, shells, gauge
        self.bound = engine.bound_state(shells)
        self.initial_energy = self.bound.energy / self.atom.reduced_mass

    @property
    @abstractmethod
    def width(self) -> int:
        """The size of the largest space."""

    @abstractmethod
    def initial_state(self) -> Array: ...

    @abstractmethod
    def overlap(self, symmetry: Symmetry, states: Array) -> Array:
        """S times states[place, radial]."""

    @abstractmethod
    def dipole(self, source: Symmetry, target: Symmetry, states: Array) -> Array:
        """The reduced dipole operator times states[place, radial, node]."""

    @abstractmethod
    def inverse(self, step: Step) -> Callable[[Symmetry, Array, Array], Array]:
        """What solves the free atom at the poles, for a block, its active places and their sources."""

    @abstractmethod
    def level_bras(self, symmetry: Symmetry, energies: Array) -> Array:
        """[level, radial] for the bound states near these rough energies. Zero for one that the space lacks."""

    @abstractmethod
    def condensed(self, states: Array, samples: Array) -> Array:
        """Of states[place, radial, any], what `sampled` needs of them: [place, kept, any]."""

    @abstractmethod
    def sampled(self, symmetry: Symmetry, kept: Array, samples: Array) -> Array:
        """samples[sample, spline] times the channel functions, as [place, wave, sample, any]."""

    @abstractmethod
    def driven(self, symmetry: Symmetry, energies: Array, states: Array, samples: Array, allowed: float) -> Array:
        """(E S − H)⁻¹ S states at real energies, `condensed`."""

    def learn(self, step: Step, stages: Array, allowed: float, risen: float) -> bool:
        """Whether the space had to grow, so that no residual is above the `allowed` one. See `Field.risen`."""
        return False

    def prepare(self, largest_potential: float) -> None:  # noqa: B027
        """For a shot with this vector potential."""

    def narrow_lines(self, width: float) -> Array:
        """The complex energies of resonances that are narrower than this."""
        return np.zeros(0, complex)

    def saved(self) -> dict[str, Array]:
        """What the states of an unfinished shot refer to."""
        return {}

    def restore(self, saved: dict[str, Array]) -> None:  # noqa: B027
        """From what was `saved`."""

    def relaxation(self, step: Step, stages: Array) -> Relaxation:
        """One block after the other is solved for, with the others as they are by then."""
        invert, changes = self.inverse(step), np.zeros(len(step.active))
        blocks = [
            (symmetry, rows, step.gathered(rows, stages), self.overlap(symmetry, step.state[step.active[rows]]))
            for symmetry, rows in step.blocks.items()
        ]

        def relax() -> Array:
            for symmetry, rows, gather, start in blocks:
                sources = start[..., None] * (1j * START / step.length)
                for source, states in gather().items():
                    sources += self.dipole(source, symmetry, states) @ TO_POLES
                new, places = invert(symmetry, rows, sources) @ FROM_POLES, step.active[rows]
                change, stages[places, : new.shape[1]] = new - stages[places, : new.shape[1]], new
                changes[rows] = np.linalg.norm(change, axis=(1, 2)) / np.sqrt(len(POLES))
            return changes

        return relax
