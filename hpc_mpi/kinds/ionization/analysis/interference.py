"""Two paths to one final state: RABBITT sidebands, and ω + 2ω.

Phases are those of the length form, where the coupling is +r·E(t). Each photon of signed
energy ω puts a factor iω into the stored amplitude B, and that is divided out.
"""

from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.job.job import Job
from hpc_mpi.kinds.ionization.analysis.rates import rate
from hpc_mpi.kinds.ionization.analysis.shells import shell_columns
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep
from hpc_mpi.kinds.ionization.extraction.tables import Table
from hpc_mpi.physics.channels import Channel
from hpc_mpi.physics.light import Light
from hpc_mpi.physics.observables import asymmetry, emission_amplitudes
from hpc_mpi.physics.units import field_strength
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.flags import first_doubt
from hpc_mpi.results.shells import not_open
from hpc_mpi.results.sideband import LARGEST_TRUSTED_PHASE_ERROR, Sideband, attoseconds_per_radian


class _Paths(NamedTuple):
    """Amplitudes and errors are [path, energy, channel]."""

    channels: tuple[Channel, ...]
    amplitudes: Array
    errors: Array
    status: Array


def paths_to_shell(job: Job, tables: list[Table], shell: int | None) -> _Paths:
    """Length-form amplitudes on common channels. Electrons that leave other shells have other energies."""
    light, columns = job.light, [shell_columns(job.atom.ion, table, shell) for table in tables]
    if not (
        channels := tuple(sorted({table.channels[c] for table, own in zip(tables, columns, strict=True) for c in own}))
    ):
        raise not_open(job.atom.ion, shell)
    amplitudes = np.zeros((len(tables), len(tables[0].status), len(channels)), complex)
    errors = np.zeros(amplitudes.shape)
    for path, (table, own) in enumerate(zip(tables, columns, strict=True)):
        places = [channels.index(table.channels[index]) for index in own]
        factors = (1j * light.photon_energies(table.photon_energy)) ** np.array(table.process.node)
        gauge = factors.prod(axis=1, keepdims=True)
        amplitudes[path][:, places] = table.amplitude[:, own] / gauge
        errors[path][:, places] = table.amplitude_error[:, own] / abs(gauge)
    closed = np.where(amplitudes.any(axis=(0, 2)), "ok", "closed")
    return _Paths(channels, amplitudes, errors, first_doubt(*(table.status_of_channels for table in tables), closed))


def _require(light: Light, scheme: str) -> None:
    if light.scheme != scheme:
        raise InputError(f'This needs a sweep with light.scheme = "{scheme}", and this one has "{light.scheme}".')


def sideband(sweep: TabulatedSweep, theta: Array | None, phi: Array, shell: int | None) -> Sideband:
    """phase = arg Σ M*_absorption M_emission, in each direction or over all of them."""
    light, tables = sweep.layout.job.light, sweep.tables
    _require(light, "rabbitt")
    paths = paths_to_shell(sweep.layout.job, [tables["absorption"], tables["emission"]], shell)
    amplitudes, errors = paths.amplitudes, paths.errors
    if theta is not None:
        resolved = [
            list(emission_amplitudes(paths.channels, each, error, theta.ravel(), phi.ravel()))
            for each, error in zip(amplitudes, errors, strict=True)
        ]
        both: Array = np.array(resolved).reshape(2, len(paths.status), 2, -1, *theta.shape)
        amplitudes, errors = both[:, :, 0], both[:, :, 1].real
    cross = (amplitudes[0].conj() * amplitudes[1]).sum(axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        error = np.minimum(np.sqrt((abs(amplitudes * errors[::-1]) ** 2).sum(axis=(0, 2))) / abs(cross), np.pi)
    phase, per_radian = (np.where(cross == 0, np.nan, np.angle(cross)), attoseconds_per_radian(light))
    weak = ~(error <= LARGEST_TRUSTED_PHASE_ERROR).all(axis=tuple(range(1, error.ndim)))
    status = first_doubt(paths.status, np.where(weak, "weak", "ok"))
    return Sideband(Estimate(phase, error, status), Estimate(phase * per_radian, error * per_radian, status))


def two_colour_beta(
    sweep: TabulatedSweep, phase: Array, intensity: float, second_intensity: float, shell: int | None
) -> dict[int, Estimate]:
    """β_1 … β_4 as [energy, *phase] in the field E1 cos ωt + E2 cos(2ωt + phase)."""
    light, tables = sweep.layout.job.light, sweep.tables
    _require(light, "omega-2omega")
    both = [tables["photons_2"], tables["harmonic"]]
    validity = [rate(sweep, table, intensity, second_intensity).status for table in both]
    first, second = field_strength(np.array([intensity, second_intensity])) / 2
    channels, amplitudes, errors, status = paths_to_shell(sweep.layout.job, both, shell)
    status = first_doubt(status, *validity)
    turn = np.exp(-1j * phase.ravel())[:, None]
    total = first**2 * amplitudes[0][:, None] + second * turn * amplitudes[1][:, None]
    error = np.broadcast_to(np.hypot(first**2 * errors[0], second * errors[1])[:, None], total.shape)
    betas = {}
    for kappa in range(1, 5):
        beta, beta_error = asymmetry(channels, kappa, *(each.reshape(-1, len(channels)) for each in (total, error)))
        betas[kappa] = Estimate(beta.reshape(-1, *phase.shape), beta_error.reshape(-1, *phase.shape), status)
    return betas
