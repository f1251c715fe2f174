"""Where the electrons go: angular distributions of one process, and of ω + 2ω."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.job import Job
from hpc_mpi.kinds.ionization.analysis.interference import paths_to_shell, two_colour_beta
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep
from hpc_mpi.kinds.ionization.extraction.tables import Table, cross_section_factor
from hpc_mpi.physics.observables import emission_amplitudes
from hpc_mpi.physics.units import TIME_S, cross_section_in_cm, field_strength
from hpc_mpi.results.estimate import Estimate


def angular_distribution(job: Job, table: Table, theta: Array, phi: Array) -> Estimate:
    """dσ/dΩ = F Σ_ion |G(θ, φ)|² as [energy, *grid], with σ in cm."""
    emitted = emission_amplitudes(table.channels, table.amplitude, table.amplitude_error, theta.ravel(), phi.ravel())
    sums = np.reshape([_squared(*each) for each in emitted], (-1, 2, theta.size))
    factor = cross_section_factor(job.atom, job.light, table.process.node, table.photon_energy)
    in_cm = cross_section_in_cm(sums * factor[:, None, None], table.process.photons)
    value, error = in_cm.swapaxes(0, 1).reshape(2, -1, *theta.shape)
    return Estimate(value, np.fmax(error, (value.T * table.relative_error).T), table.status)


def two_colour_distribution(
    sweep: TabulatedSweep, grid: list[Array], intensity: float, second_intensity: float, shell: int | None
) -> Estimate:
    """dw/dΩ = 2π Σ_ion |(E1/2)² G_ω + (E2/2) exp(−i phase) G_2ω|² per second, as [energy, *grid].

    The grid holds θ, φ and the phase, and each G is the emission amplitude of one path in the length form.
    """
    # The β describe the same distribution, so they have its status and refuse the same input.
    status = two_colour_beta(sweep, np.zeros(1), intensity, second_intensity, shell)[1].status
    job, (theta, phi, phase) = sweep.layout.job, (each.ravel() for each in grid)
    channels, amplitudes, errors, _ = paths_to_shell(job, [sweep.tables["photons_2"], sweep.tables["harmonic"]], shell)
    first, second = field_strength(np.array([intensity, second_intensity])) / 2
    paths = (emission_amplitudes(channels, *path, theta, phi) for path in zip(amplitudes, errors, strict=True))
    sums = [
        _squared(first**2 * two + second * np.exp(-1j * phase) * one, np.hypot(first**2 * of_two, second * of_one))
        for (two, of_two), (one, of_one) in zip(*paths, strict=True)
    ]
    weight = job.atom.occupancy / len(job.atom.initial_projections)
    per_second = np.reshape(sums, (-1, 2, *grid[0].shape)) * 2 * np.pi * weight / TIME_S
    return Estimate(per_second[:, 0], per_second[:, 1], status)


def _squared(amplitude: Array, error: Array) -> list[Array]:
    """|G|² and its error, summed over the states of the ion."""
    return [(abs(amplitude) ** 2).sum(axis=0), (error * (2 * abs(amplitude) + error)).sum(axis=0)]
