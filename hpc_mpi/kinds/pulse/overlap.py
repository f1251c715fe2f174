"""Whether another process of the same pulses puts its electrons among those of the one asked for.

Its spectrum is the line shape of its photons. Its yield is known if the chain passes through it, and else is scaled
from that of the process asked for, by what one more photon of each colour costs.
"""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.kinds.exchanges import order_of, other_exchanges
from hpc_mpi.kinds.pulse.line_shapes import LineShape, line_shape, reach
from hpc_mpi.kinds.pulse.records import RecordAxes, field_amplitudes, scale
from hpc_mpi.physics.light import Node

LARGEST_OVERLAP = 0.05  # of the yield
_AS_BACKGROUND = 0.2  # electrons that do not interfere only hide the others, and so count for less
_MORE_PHOTONS = 3  # if a competitor with more than this matters, the light is too intense anyway
_FALL_WITH_ENERGY = 4  # a photon's chance falls as this power of its energy, which tames a blue wing


def is_overlapped(axes: RecordAxes, records: Array, final: Node) -> Array:
    """[energy, delay]."""
    layout, job, omega = axes.layout, axes.layout.job, records["photon_energy"]
    place = axes.place_of(final)
    electron = records["electron_energy"][:, :, place]
    absorbed = electron + np.array(list(layout.thresholds.values()))[:, None] - layout.initial_energy
    gaps = np.pad(np.diff(electron).clip(0), [(0, 0)] * 3 + [(1, 1)])
    widths, own = (gaps[..., 1:] + gaps[..., :-1]) / 2, scale(job, final) * records["moments"][:, :, place, ..., 0]
    by_shell = (widths * own.clip(0)).sum(axis=-1, keepdims=True)
    whole = by_shell.sum(axis=(2, 3))
    lowest = absorbed.min(axis=(1, 2, 3), where=electron > 0, initial=np.inf)
    highest = absorbed.max(axis=(1, 2, 3), where=electron > 0, initial=0)
    binding, change = job.atom.first_threshold - layout.initial_energy, np.zeros(own.shape)
    for other in other_exchanges(final, _MORE_PHOTONS):
        centre, wings = job.light.absorbed(other, omega), reach(job, other)
        if not (near := (centre > 0) & (lowest < centre + wings) & (centre - wings < highest)).any():
            continue
        shape, middle = line_shape(job, other), centre[near, None, None, None]
        size = _size(axes, records[near], final, other, shape, whole[near])[..., None, None]
        fall = (np.maximum(middle, binding) / absorbed[near]).clip(max=1) ** _FALL_WITH_ENERGY
        density = size * by_shell[near] / whole[near, :, None, None] * shape.at(absorbed[near] - middle) * fall
        # Waves of opposite parity interfere only in the odd β.
        interferes = (order_of(other) - sum(final)) % 2 == 0
        change[near] += _AS_BACKGROUND * density + 2 * np.sqrt(density * own[near].clip(0)) * interferes
    return np.asarray((widths * np.minimum(change, own)).sum(axis=(2, 3)) > LARGEST_OVERLAP * whole)


def _size(axes: RecordAxes, records: Array, final: Node, other: Node, shape: LineShape, own: Array) -> Array:
    """The yield [energy, delay] that the `other` process would have with all of its spectrum above threshold."""
    layout, job, omega = axes.layout, axes.layout.job, records["photon_energy"]
    photons, threshold = abs(job.light.photon_energies(omega)), job.atom.first_threshold
    # A sideband has (k·E0/2ω²)² of the electrons. A slow one has the speed ω^(1/3) where it meets the photon.
    speed_squared = 2 * (layout.energy(final, omega) - threshold).clip(0)[:, None] + photons ** (2 / 3)
    per_photon = speed_squared / 3 * (field_amplitudes(job) / (2 * photons**2)) ** 2
    scaled = own * np.prod(per_photon ** (np.abs(other) - final), axis=1, keepdims=True)
    lacking = threshold - layout.energy(other, omega)[:, None]
    is_open = np.maximum(shape.share_above(lacking), 1e-300)
    if other in [process.node for process in job.light.processes]:
        known = scale(job, other) * records["totals"][:, :, axes.place_of(other), 0]
        return np.where(known > 0, known / is_open, scaled)
    if other in axes.passed_nodes and sum(other) == 1:  # what it has taken from the initial state, bound or free
        taken = job.atom.occupancy * scale(job, other) * records["excitation"][:, :, axes.passed_nodes.index(other), 1]
        return np.where(lacking < 0, abs(taken) / is_open, np.minimum(abs(taken) / is_open, scaled))
    return np.asarray(scaled)
