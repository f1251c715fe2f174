"""How a pulse's stored numbers grow with its intensity, and where lowest order stops being true."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.chain.paths import precedes
from hpc_mpi.job.job import Job
from hpc_mpi.kinds.lowest_order import shakes_the_electron
from hpc_mpi.kinds.pulse.records import RecordAxes
from hpc_mpi.physics.light import Node
from hpc_mpi.physics.pulse import FWHM_PER_DEVIATION
from hpc_mpi.physics.units import LIGHT_SPEED, field_strength

LARGEST_DEPLETION = 0.05
# Of the bandwidth. Off resonance a shift only moves the spectrum, and on one it changes the yield.
LARGEST_SHIFT, LARGEST_SHIFT_ON_RESONANCE = 0.3, 0.03
_STAYS_EXCITED = 0.01  # of the largest population: then it was real, and did not just follow the field


def scale(job: Job, node: Node) -> float:
    """Of a probability, from fields of amplitude 1 to the job's."""
    return float(np.prod(_fields(job) ** (2 * np.array(node))))


def _fields(job: Job) -> Array:
    return field_strength(np.array([pulse.intensity for pulse in job.pulses]))


def validity(axes: RecordAxes, records: Array, final: Node) -> tuple[Array, dict[str, Array]]:
    """The population of the intermediate states, and the tests for each status, all [energy, delay]."""
    layout, job, omega = axes.layout, axes.layout.job, records["photon_energy"]
    atom, fields, photons = job.atom, _fields(job), abs(job.light.photon_energies(omega))
    bandwidth = FWHM_PER_DEVIATION * min(pulse.spread for pulse in job.pulses)
    ponderomotive = (fields / (2 * photons)) ** 2
    population, lost, shift = np.zeros((3, len(records), len(axes.delays)))
    shift += 1.5 * ponderomotive.sum(axis=1, keepdims=True)
    held, real = {final: scale(job, final) * _yields(axes, records, final)}, {}
    for place, node in enumerate(axes.passed_nodes):
        largest, left, shifted = scale(job, node) * np.moveaxis(records["excitation"][:, :, place], -1, 0)
        is_bound = (layout.energy(node, omega) < atom.first_threshold + bandwidth)[:, None]
        lost, shift = lost + atom.occupancy * largest * (is_bound | (sum(node) == 1)), shift + shifted
        if precedes(node, final):
            population += atom.occupancy * largest
            held[node], real[node] = atom.occupancy * largest, is_bound & (left > _STAYS_EXCITED * largest)
    is_resonant = np.any([population < 0, *real.values()], axis=0)
    for place, process in enumerate(job.light.processes):
        if process.photons > 1 or process.node not in axes.passed_nodes:  # else its flux is counted above
            lost += scale(job, process.node) * records["totals"][:, :, place, 0]
    k = np.sqrt(2 * np.maximum(layout.energy(final, omega) - atom.first_threshold, 0))[:, None]

    is_shifted = shift > bandwidth * np.where(is_resonant, LARGEST_SHIFT_ON_RESONANCE, LARGEST_SHIFT)
    return population, {
        "occupied": layout.passes_full_shell(final, omega, 2 * bandwidth)[:, None],
        "depleted": (lost + _sent_down(job, photons, bandwidth)[:, None] > LARGEST_DEPLETION) | _is_emptied(held, real),
        "intense": is_shifted | shakes_the_electron(fields, photons, k)[:, None],
        "decays": np.any(
            [population < 0, *(own & _decays(axes, layout.energy(node, omega)) for node, own in real.items())], axis=0
        ),
    }


def _yields(axes: RecordAxes, records: Array, node: Node) -> Array:
    return records["totals"][:, :, [process.node for process in axes.layout.job.light.processes].index(node), 0]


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


def _sent_down(job: Job, photons: Array, bandwidth: float) -> Array:
    """Roughly how many excited atoms the light takes to a lower level, which the chain does not see.

    A strong line has an oscillator strength of about a half.
    """
    atom, share = job.atom, np.zeros(len(photons))
    for block in atom.coupled_blocks(atom.symmetry):
        for level in set(atom.levels(block, atom.n)) - set(atom.full_levels(block.L)):
            if (gap := atom.rough_energy - level) > 0:
                couplings = _fields(job) ** 2 / (16 * gap)
                share += (couplings / ((photons - gap) ** 2 + (bandwidth / 4) ** 2)).sum(axis=1)
    return share
