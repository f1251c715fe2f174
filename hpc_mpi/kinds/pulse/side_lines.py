"""What the lines beside the process asked for do in pulses. All arrays are [energy]."""

from functools import partial

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.chain.layout import Layout
from hpc_mpi.job.job import Job
from hpc_mpi.kinds.pulse.line_shapes import line_shape, reach
from hpc_mpi.kinds.pulse.records import field_amplitudes
from hpc_mpi.kinds.side_lines import SideLines
from hpc_mpi.physics.light import Node
from hpc_mpi.physics.pulse import FWHM_PER_DEVIATION


def from_initial_state(layout: Layout, omega: Array, final: Node) -> tuple[Array, Array]:
    """The share of the atoms that they take, and how far they shift the state."""
    job, (taken, shift) = layout.job, np.zeros((2, len(omega)))
    width = FWHM_PER_DEVIATION * min(pulse.spread for pulse in job.pulses)
    for lines in SideLines(layout, omega, field_amplitudes(job)).of_initial_state(final, width / 2):
        taken += (lines.coupling**2 * _gain(job, lines.photons, lines.detuning, lines.is_near)).max(axis=1)
        pushes = lines.coupling**2 * abs(lines.detuning) / (lines.detuning**2 + _width(job, lines.photons) ** 2)
        shift += (pushes * lines.is_near).max(axis=1)
    return taken, shift


def from_levels_at(layout: Layout, omega: Array, node: Node, final: Node) -> tuple[Array, Array]:
    """The share that they take of a level excited at `node`, and how they change a path that only passes it."""
    job, (taken, change) = layout.job, np.zeros((2, len(omega)))
    on_the_way, widest = (*layout.nodes_before(final), final), max(_width(job, node), _width(job, final))
    for own, lines in SideLines(layout, omega, field_amplitudes(job)).of_levels_at(node, partial(_filled, job, node)):
        if (reached := tuple(np.add(node, lines.photons).tolist())) in on_the_way:
            continue
        shares = lines.coupling**2 * _gain(job, lines.photons, lines.detuning - own, lines.is_near)
        taken = np.maximum(taken, shares.max(axis=1))
        gain = _gain(job, reached if any(reached) else lines.photons, lines.detuning, lines.is_near)
        change = np.maximum(change, (lines.coupling**2 * np.sqrt(gain) / np.hypot(own, widest)).max(axis=1))
    return taken, change


def _filled(job: Job, node: Node, levels: Array, detunings: Array) -> Array:
    """A Rydberg series shares the strength of its lines as n⁻³."""
    return np.asarray(_gain(job, node, detunings, np.True_) * (job.atom.first_threshold - levels) ** 1.5)


def _gain(job: Job, photons: Node, detuning: Array, is_near: Array | np.bool_) -> Array:
    """A level's population over the square of its coupling: what follows the field, and what stays after it."""
    gain = is_near / (detuning**2 + _width(job, photons) ** 2)
    if (abs(detuning) < reach(job, photons)).any():
        shape = line_shape(job, photons)
        gain = np.maximum(gain, 2 * np.pi * shape.duration * shape.at(detuning))
    return np.asarray(gain)


def _width(job: Job, photons: Node) -> float:
    return FWHM_PER_DEVIATION * float(np.sqrt(np.abs(photons) @ np.square([pulse.spread for pulse in job.pulses])))
