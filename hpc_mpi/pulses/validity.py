"""How a pulse's stored numbers grow with its intensity, and where lowest order stops being true."""

import numpy as np

from hpc_mpi.analysis.rates import LARGEST_PONDEROMOTIVE_SHARE, LARGEST_QUIVER_PHASE
from hpc_mpi.arrays import Array
from hpc_mpi.extraction.error_budget import on_full_shell
from hpc_mpi.job.model import Job
from hpc_mpi.physics.atom import Symmetry
from hpc_mpi.physics.chain import precedes
from hpc_mpi.physics.light import Node
from hpc_mpi.physics.pulse import FWHM_PER_DEVIATION
from hpc_mpi.physics.units import field_strength
from hpc_mpi.pulses.records import Shapes

LARGEST_DEPLETION = 0.05
# Of the bandwidth. Off resonance a shift only moves the spectrum, and on one it changes the yield.
LARGEST_SHIFT, LARGEST_SHIFT_ON_RESONANCE = 0.3, 0.03
_STAYS_EXCITED = 0.01  # of the largest population: then it was real, and did not just follow the field

MEANINGS = {
    "closed": "the whole spectrum is below threshold, so the yield is 0.",
    "box": "the box is too small for the wave packet of an intermediate step. Raise basis.r0.",
    "coarse": "the spectrum has structure too fine for its grid, or lies in the pulse's farthest wing.",
    "depleted": "over 5% of the atoms leave the initial state, so lowest order fails. Lower the intensity.",
    "intense": "the light shifts a level by too much of its bandwidth, so lowest order fails. Lower the intensity.",
}


def scale(job: Job, node: Node) -> float:
    """Of a probability, from fields of amplitude 1 to the job's."""
    return float(np.prod(_fields(job) ** (2 * np.array(node))))


def _fields(job: Job) -> Array:
    return field_strength(np.array([pulse.intensity for pulse in job.pulses]))


def validity(shapes: Shapes, records: Array, final: Node) -> tuple[Array, dict[str, Array]]:
    """The population of the intermediate states, and the tests for each status, all [energy, delay]."""
    layout, job, omega = shapes.layout, shapes.layout.job, records["photon_energy"]
    atom, fields, photons = job.atom, _fields(job), abs(job.light.photon_energies(omega))
    bandwidth = FWHM_PER_DEVIATION * min(pulse.spread for pulse in job.pulses)
    ponderomotive = (fields / (2 * photons)) ** 2
    population, lost, shift, is_resonant = np.zeros((4, len(records), len(shapes.delays)))
    shift += 1.5 * ponderomotive.sum(axis=1, keepdims=True)
    for place, node in enumerate(shapes.passed_nodes):
        largest, left, shifted = scale(job, node) * np.moveaxis(records["excitation"][:, :, place], -1, 0)
        is_bound = (layout.energy(node, omega) < atom.first_threshold + bandwidth)[:, None]
        population += atom.occupancy * largest * precedes(node, final)
        lost, shift = lost + atom.occupancy * largest * (is_bound | (sum(node) == 1)), shift + shifted
        is_resonant += is_bound & (left > _STAYS_EXCITED * largest) & precedes(node, final)
    for place, process in enumerate(job.light.processes):
        if process.photons > 1 or process.node not in shapes.passed_nodes:  # else its flux is counted above
            lost += scale(job, process.node) * records["totals"][:, :, place, 0]
    k = np.sqrt(2 * np.maximum(layout.energy(final, omega) - atom.first_threshold, 0))[:, None]
    is_strong = (ponderomotive > LARGEST_PONDEROMOTIVE_SHARE * photons) | (
        k * fields / photons**2 > LARGEST_QUIVER_PHASE
    )
    is_shifted = shift > bandwidth * np.where(is_resonant, LARGEST_SHIFT_ON_RESONANCE, LARGEST_SHIFT)
    return population, {
        "occupied": on_full_shell(layout, final, omega, 2 * bandwidth)[:, None],
        "depleted": lost + _sent_down(job, photons, bandwidth)[:, None] > LARGEST_DEPLETION,
        "intense": is_shifted | is_strong.any(axis=1, keepdims=True),
    }


def _sent_down(job: Job, photons: Array, bandwidth: float) -> Array:
    """Roughly how many excited atoms the light takes to a lower level, which the chain does not see.

    A strong line has an oscillator strength of about a half.
    """
    atom, share = job.atom, np.zeros(len(photons))
    for L in {abs(atom.l - 1), atom.l + 1}:
        for level in set(atom.levels(Symmetry(L, L % 2), atom.n)) - set(atom.full_levels(L)):
            if (gap := atom.rough_energy - level) > 0:
                couplings = _fields(job) ** 2 / (16 * gap)
                share += (couplings / ((photons - gap) ** 2 + (bandwidth / 4) ** 2)).sum(axis=1)
    return share
