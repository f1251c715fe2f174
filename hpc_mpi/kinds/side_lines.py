"""The lines that a job's light drives beside the process that was asked for, which the chain does not see.

A photon of any colour may be emitted as well as absorbed. If one or two take the initial state near a bound level, or
one does so from a level on the way, the light mixes the two, and lowest order fails at a far lower intensity.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.rough_lines import empty_levels, radial_dipoles
from hpc_mpi.chain.layout import Layout
from hpc_mpi.chain.paths import NEGLIGIBLE_WEIGHT, transfer
from hpc_mpi.physics.light import Node
from hpc_mpi.physics.symmetry import Symmetry

_NEAR = 0.25  # of a photon's energy. Farther lines cancel one another, and leave the ponderomotive shift
_SAME_LEVEL = 1e-9
_WITH_CONTINUUM = 3.0  # in the velocity form, the bound states give about a third of a two-photon element


class Lines(NamedTuple):
    """To the levels of one block, as [energy, level]. `photons` are counted by colour, and negative if given back.

    `detuning` is how much more energy the photons would need, and the least that the rough levels allow.
    """

    photons: Node
    coupling: Array
    detuning: Array
    is_near: Array


class _Hop(NamedTuple):
    """One photon, which gives the atom `energy` [energy, 1]. `factor` times a radial dipole is the coupling."""

    photons: Array
    energy: Array
    symmetry: Symmetry
    weights: Array
    factor: float
    levels: Array


class SideLines:
    """At the swept energies `omega`, in light whose colours have the amplitudes `fields`."""

    def __init__(self, layout: Layout, omega: Array, fields: Array) -> None:
        self._layout, self._atom, self._omega, self._fields = layout, layout.job.atom, omega, fields
        self._photons = layout.job.light.photon_energies(omega)

    def of_initial_state(self, final: Node, width: float = 0.0) -> Iterator[Lines]:
        """Those of one and of two photons that are not on the way to `final`. `width` is that of the light."""
        atom, start = self._atom, np.array([self._atom.rough_energy])
        left_out = {self._layout.steps[0].node, *self._layout.nodes_before(final)}
        for first in self._hops(atom.symmetry, self._layout.steps[0].weights):
            to_first = first.factor * radial_dipoles(atom, start, atom.l, first.levels, first.symmetry.L)
            if tuple(first.photons) not in left_out:
                yield self._lines(first, first.photons, to_first, abs(first.energy))
            gaps = first.levels - start
            amplitudes = to_first / np.maximum(abs(gaps - first.energy), width + self._doubt(first.levels))
            for second in self._hops(first.symmetry, first.weights):
                if tuple(photons := first.photons + second.photons) in left_out:
                    continue
                onward = radial_dipoles(atom, first.levels, first.symmetry.L, second.levels, second.symmetry.L)
                in_velocity_form = (amplitudes * abs(gaps)) @ (onward * abs(second.levels - first.levels[:, None]))
                # The terms are added without their signs, so the form in which they cancel less is the better bound.
                coupling = second.factor * np.minimum(
                    amplitudes @ onward, _WITH_CONTINUUM * in_velocity_form / abs(first.energy * second.energy)
                )
                yield self._lines(second, photons, coupling, np.minimum(abs(first.energy), abs(second.energy)))

    def of_levels_at(self, node: Node, rank: Callable[[Array, Array], Array]) -> Iterator[tuple[Array, Lines]]:
        """Those of one photon from a level of each block at `node`, with that level's own detuning [energy, 1].

        It is the level that comes highest in `rank`, of the levels and their detunings. `photons` is the one photon.
        """
        atom, energy = self._atom, self._layout.energy(node, self._omega)[:, None]
        for step in (self._layout.steps[index] for index in self._layout.steps_at(node)):
            if not len(levels := empty_levels(atom, step.symmetry)) or (energy > atom.first_threshold).all():
                continue
            chosen = np.argmax(rank(levels, levels - energy), axis=1)
            for hop in self._hops(step.symmetry, step.weights):
                dipoles = radial_dipoles(atom, levels, step.symmetry.L, hop.levels, hop.symmetry.L)[chosen]
                # In the length form, neighbours in a Rydberg series have huge dipoles whose effects cancel.
                in_velocity_form = abs((hop.levels - levels[chosen, None]) / hop.energy).clip(max=1)
                coupling = hop.factor * dipoles * in_velocity_form * (energy < atom.first_threshold)
                lines = self._lines(hop, hop.photons + node, coupling, abs(hop.energy))
                yield levels[chosen, None] - energy, lines._replace(photons=tuple(hop.photons.tolist()))

    def _hops(self, symmetry: Symmetry, weights: Array) -> Iterator[_Hop]:
        colours = self._layout.job.light.colours
        for index, sign, block in product(np.flatnonzero(self._fields), (1, -1), self._atom.coupled_blocks(symmetry)):
            x, y, z = (each if sign > 0 else each.conjugate() for each in colours[index].polarization)
            moved = weights @ transfer(symmetry.L, block.L, colours[index]._replace(polarization=(x, y, z)))
            share, levels = np.linalg.norm(moved) / np.linalg.norm(weights), empty_levels(self._atom, block)
            if share > NEGLIGIBLE_WEIGHT and len(levels):
                factor = self._fields[index] / 2 * share * np.sqrt(max(symmetry.L, block.L) / (2 * block.L + 1))
                photons = sign * (np.arange(len(colours)) == index)
                yield _Hop(photons, sign * self._photons[:, [index]], block, moved, float(factor), levels)

    def _lines(self, hop: _Hop, photons: Array, coupling: Array, smallest_photon: Array) -> Lines:
        """The initial level is left out: what returns to it is a shift, and no line."""
        detuning = hop.levels - (self._layout.initial_energy + self._photons @ photons)[:, None]
        least = np.sign(detuning) * (abs(detuning) - self._doubt(hop.levels)).clip(0)
        coupling = np.broadcast_to(coupling * (abs(hop.levels - self._atom.rough_energy) > _SAME_LEVEL), least.shape)
        return Lines(tuple(photons.tolist()), coupling, least, abs(least) < _NEAR * smallest_photon)

    def _doubt(self, levels: Array) -> Array:
        return self._atom.level_doubt(levels) + _SAME_LEVEL
