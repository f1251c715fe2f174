"""Where the lowest order of one process stops being the whole truth in a pulse."""

from dataclasses import replace
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.rough_lines import empty_levels
from hpc_mpi.chain.layout import Layout
from hpc_mpi.chain.paths import precedes
from hpc_mpi.kinds.lowest_order import shakes_the_electron
from hpc_mpi.kinds.pulse.overlap import is_overlapped
from hpc_mpi.kinds.pulse.records import RecordAxes, field_amplitudes, scale
from hpc_mpi.kinds.pulse.side_lines import from_initial_state, from_levels_at
from hpc_mpi.physics.light import Node
from hpc_mpi.physics.pulse import FWHM_PER_DEVIATION
from hpc_mpi.physics.units import LIGHT_SPEED
from hpc_mpi.systems.system import system_of

LARGEST_DEPLETION = 0.05
# Of the bandwidth. Off resonance a shift only moves the spectrum, and on one it changes the yield.
LARGEST_SHIFT, LARGEST_SHIFT_ON_RESONANCE = 0.3, 0.03
SHIFT_PER_PONDEROMOTIVE = 1.5  # what an excited level is taken to move by, in ponderomotive energies
_SHIFT_PER_DETUNING = 0.025  # which changes a yield by 5%
_SPIKES = 2.0  # times the mean intensity. The strong shots of a noisy pulse give most of its yield
_STAYS_EXCITED = 0.01  # of the largest population: then it was real, and did not just follow the field


def population(axes: RecordAxes, records: Array, final: Node) -> tuple[Array, Array]:
    """Of the intermediate states, and its error, as [energy, delay]."""
    job, largest = axes.layout.job, records["excitation"][..., 0]
    weights = np.zeros(largest.shape[-1])
    for place, node in enumerate(axes.passed_nodes):
        weights[place] = job.atom.occupancy * scale(job, node) * precedes(node, final)
    has_errors = "excitation_error" in (records.dtype.names or ())  # a pickle of release 1.1.0 has none
    errors = records["excitation_error"] if has_errors else np.nan * largest
    return largest @ weights, errors[..., weights > 0] @ weights[weights > 0]


def doubts(axes: RecordAxes, records: Array, final: Node, saturates: bool = False) -> dict[str, Array]:
    """The test for each status that no setting cures, as [energy, delay]. The gravest comes first.

    If it `saturates`, the atoms that the process itself takes are the caller's concern.
    """
    if axes.shots:
        job = axes.layout.job
        pulses = (replace(each, intensity=each.intensity * (_SPIKES if each.shots else 1)) for each in job.pulses)
        axes = RecordAxes(replace(axes.layout, job=replace(job, pulses=tuple(pulses))))
    return doubts_in_light(axes, records, final, saturates=saturates) | {"overlap": is_overlapped(axes, records, final)}


def doubts_in_light(
    axes: RecordAxes,
    records: Any,
    final: Node,
    of_phase: bool = False,
    may_shift: bool = False,
    saturates: bool = False,
) -> dict[str, Array]:
    """Those that need only the `photon_energy`, the `excitation` and the yields in the `totals`.

    Those `of_phase` let the electron be shaken twice as much. If levels `may_shift`, the caller judges that.
    """
    layout, job, omega = axes.layout, axes.layout.job, records["photon_energy"]
    atom, fields, photons = job.atom, field_amplitudes(job), abs(job.light.photon_energies(omega))
    bandwidth, widest = (FWHM_PER_DEVIATION * pick(pulse.spread for pulse in job.pulses) for pick in (min, max))
    ponderomotive = (fields / (2 * photons)) ** 2
    lost, shift = (each[:, None] for each in from_initial_state(layout, omega, final))
    shift = shift + SHIFT_PER_PONDEROMOTIVE * ponderomotive.sum(axis=1, keepdims=True)
    held, real = {final: scale(job, final) * records["totals"][:, :, axes.place_of(final), 0]}, {}
    is_resonant, is_drained, is_dressed, decays = np.zeros((4, len(omega), len(axes.delays)), bool)
    for place, node in enumerate(axes.passed_nodes):
        largest, left, shifted = scale(job, node) * np.moveaxis(records["excitation"][:, :, place], -1, 0)
        is_bound = (layout.energy(node, omega) < atom.first_threshold + bandwidth)[:, None]
        lost, shift = (
            lost + atom.occupancy * largest * (is_bound | (sum(node) == 1)) * (not saturates or node != final),
            shift + shifted,
        )
        if precedes(node, final):
            held[node], real[node] = atom.occupancy * largest, is_bound & (left > _STAYS_EXCITED * largest)
            taken, change = (each[:, None] for each in from_levels_at(layout, omega, node, final))
            is_resonant |= real[node]
            is_drained |= real[node] & (taken > LARGEST_DEPLETION)
            is_dressed |= change > LARGEST_DEPLETION
            decays |= real[node] & _decays(axes, layout.energy(node, omega))
    for place, process in enumerate(job.light.processes):
        if saturates and process.node == final:
            continue
        if process.photons > 1 or process.node not in axes.passed_nodes:  # else its flux is counted above
            lost = lost + scale(job, process.node) * records["totals"][:, :, place, 0]
    k = np.sqrt(2 * np.maximum(layout.energy(final, omega) - atom.first_threshold, 0))[:, None]

    is_shifted = shift > bandwidth * np.where(is_resonant, LARGEST_SHIFT_ON_RESONANCE, LARGEST_SHIFT)
    if saturates and not system_of(atom).has_resonances:  # there is no spectrum to move, and all levels are known
        is_shifted &= is_resonant | (shift > _SHIFT_PER_DETUNING * _least_detuning(layout, omega, final)[:, None])
    is_shaken = shakes_the_electron(fields / (1 + of_phase), photons, k)[:, None]
    return {
        "occupied": layout.passes_full_shell(final, omega, 2 * widest)[:, None],
        "depleted": (lost > LARGEST_DEPLETION) | is_drained | _is_emptied(held, real),
        "intense": (is_shifted & (not may_shift)) | is_dressed | is_shaken,
        "decays": decays,
    }


def _least_detuning(layout: Layout, omega: Array, final: Node) -> Array:
    """From a bound level on the way, or from the threshold."""
    atom, found = layout.job.atom, np.full(len(omega), np.inf)
    for step in (
        layout.steps[index] for node in (*layout.nodes_before(final), final) for index in layout.steps_at(node)
    ):
        levels = np.append(empty_levels(atom, step.symmetry), atom.first_threshold)
        found = np.minimum(found, abs(layout.energy(step.node, omega)[:, None] - levels).min(axis=1))
    return found


def _is_emptied(held: dict[Node, Array], real: dict[Node, Array]) -> Array:
    """Whether some step takes too much of the excited level that feeds it most."""
    found = np.zeros(next(iter(held.values())).shape, bool)
    for node, taken in held.items():
        if feeding := [each for each in real if precedes(each, node) and sum(each) == sum(node) - 1]:
            most = np.max([held[each] for each in feeding], axis=0)
            is_real = np.any([real[each] & (held[each] == most) for each in feeding], axis=0)
            found |= is_real & (taken > LARGEST_DEPLETION * most)
    return found


def _decays(axes: RecordAxes, energy: Array) -> Array:
    """Whether a level at this energy would emit while the light is on. Its rate is only guessed."""
    job = axes.layout.job
    atom, span = job.atom, abs(np.array(axes.delays)) + sum(pulse.duration for pulse in job.pulses)
    crowding = (8 * (atom.first_threshold - energy).clip(0) / max(1, atom.residual_charge) ** 2).clip(max=1) ** 1.5
    rate = 0.3 * (energy - atom.rough_energy) ** 2 / LIGHT_SPEED**3 * crowding
    return np.asarray(np.outer(rate, span) > LARGEST_DEPLETION)
