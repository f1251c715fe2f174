"""The Wigner delay: how the phase of a one-photon amplitude changes with the energy, from the points of a sweep."""

import numpy as np
from scipy.special import digamma, loggamma

from hpc_mpi.arrays import Array
from hpc_mpi.basis.error_formulas import phase_drift
from hpc_mpi.errors import InputError
from hpc_mpi.kinds.ionization.analysis.shells import shell_columns
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep
from hpc_mpi.kinds.ionization.extraction.tables import Table, tabulate
from hpc_mpi.physics.observables import emission_amplitudes
from hpc_mpi.physics.units import TIME_S
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.flags import first_doubt
from hpc_mpi.results.shells import not_open

FEWEST_POINTS, STENCIL = 4, 7
TRUSTED_ERROR_AS, TRUSTED_SHARE = 0.5, 0.03
_WIDER = 5


def wigner_delay(sweep: TabulatedSweep, theta: Array | None, phi: Array, shell: int | None) -> Estimate:
    """τ = Σ |G|² d(arg G)/dE / Σ |G|² in attoseconds, over the states of the ion and, without θ, all directions."""
    atom, light = sweep.layout.job.atom, sweep.layout.job.light
    if light.scheme != "direct" or light.second is not None:
        raise InputError("The Wigner delay is that of one photon of one colour: run a job with light.photons = 1.")
    table = sweep.table(1)
    if not len(columns := shell_columns(atom.ion, table, shell)):
        raise not_open(atom.ion, shell)
    channels, energy = [table.channels[column] for column in columns], table.electron_energy[:, columns[0]]
    status = first_doubt(table.status_of_channels, np.where(energy > 0, "ok", "closed"))
    if len(sound := np.flatnonzero(status == "ok")) < FEWEST_POINTS:
        raise InputError(
            f"The Wigner delay is a slope, and needs {FEWEST_POINTS} sound points above threshold where this sweep "
            f"has {len(sound)}. Add energies that one photon can ionize with, about 0.05 eV apart."
        )
    # The Coulomb phase turns without limit towards the threshold, and its slope is known.
    k = np.sqrt(2 * energy[sound] / atom.reduced_mass)[:, None]
    argument = np.array([channel.l for channel in channels]) + 1 - 1j * atom.residual_charge / k
    coulomb = np.exp(1j * loggamma(argument).imag)
    coulomb_delay = digamma(argument).real * atom.residual_charge / (k**3 * atom.reduced_mass)
    values, errors = table.amplitude[sound][:, columns], table.amplitude_error[sound][:, columns]
    noise, shift, drift_slope = (each[sound] for each in _errors_by_kind(sweep, table, shell))
    slopes, slope_errors = _slopes(table.photon_energy[sound], values / coulomb, noise)
    slope_errors += abs(_slopes(table.photon_energy[sound], shift / coulomb, noise)[0]) + drift_slope
    pairs = [(values, errors), (slopes * coulomb + 1j * coulomb_delay * values, slope_errors)]
    if theta is not None:
        emitted = [np.array(list(emission_amplitudes(channels, *each, theta.ravel(), phi.ravel()))) for each in pairs]
        pairs = [(each[:, 0], each[:, 1].real) for each in emitted]
    shape = (len(status), *(() if theta is None else theta.shape))
    delay, error = np.full((2, *shape), np.nan)
    delay[sound], error[sound] = (each.reshape(-1, *shape[1:]) * TIME_S * 1e18 for each in _mean(*pairs[0], *pairs[1]))
    trusted = (error <= TRUSTED_ERROR_AS + TRUSTED_SHARE * abs(delay)).all(axis=tuple(range(1, len(shape))))
    return Estimate(delay, error, first_doubt(status, np.where(trusted, "ok", "uncertain")))


def _errors_by_kind(sweep: TabulatedSweep, table: Table, shell: int | None) -> list[Array]:
    """Only the noise of B is multiplied by close points. The twin's shift and the drift have slopes of their own."""
    layout, in_twin = sweep.layout, sweep.saved.records.copy()
    in_twin["outgoing"] += np.nan_to_num(in_twin["twin_weight"][:, None] * in_twin["twin_shift"])
    rough, twin = (tabulate(layout, each, table.process, rough=True) for each in (sweep.saved.records, in_twin))
    energy = rough.electron_energy.clip(1e-30)
    drift = phase_drift(layout.job.basis, np.sqrt(2 * energy)) * abs(rough.amplitude)
    noise = np.sqrt((rough.amplitude_error**2 - drift**2).clip(0))
    parts = noise, twin.amplitude - rough.amplitude, 1.5 * layout.job.basis.order * drift / energy
    return [part[:, shell_columns(layout.job.atom.ion, rough, shell)] for part in parts]


def _mean(values: Array, errors: Array, slopes: Array, slope_errors: Array) -> tuple[Array, Array]:
    """Along the second axis."""
    with np.errstate(invalid="ignore", divide="ignore"):
        weight = (abs(values) ** 2).sum(axis=1)
        delay = (values.conj() * slopes).imag.sum(axis=1) / weight
        by_values = abs(slopes - 2j * delay[:, None] * values) * errors
        return delay, (by_values + (abs(values) + errors) * slope_errors).sum(axis=1) / weight


def _slopes(x: Array, values: Array, errors: Array) -> tuple[Array, Array]:
    """Close points multiply the noise, so wider stencils take over for as long as they agree and are better."""
    best, least = _by_polynomial(x, values, errors, 1)
    stride = _WIDER
    while stride * STENCIL <= len(x):
        slopes, error = _by_polynomial(x, values, errors, stride)
        if not (better := (error < least) & (abs(slopes - best) <= least)).any():
            break
        best, least, stride = np.where(better, slopes, best), np.where(better, error, least), stride * _WIDER
    return best, least


def _by_polynomial(x: Array, values: Array, errors: Array, stride: int) -> tuple[Array, Array]:
    """Through each point and its nearest neighbours `stride` apart. The last two of those measure the error."""
    count, points = min(STENCIL, len(x)), np.arange(len(x))[:, None]
    around = points + stride * np.arange(1 - count, count)
    distances = np.where((around >= 0) & (around < len(x)), abs(x[around.clip(0, len(x) - 1)] - x[points]), np.inf)
    near = np.take_along_axis(around, np.argsort(distances, axis=1)[:, :count], axis=1)
    weights = [_slope_weights(x[near[:, :used]] - x[points]) for used in (count - 2, count - 1, count)]
    rough, finer, slopes = (np.einsum("pn,pnc->pc", each, values[near[:, : each.shape[1]]]) for each in weights)
    noise = np.sqrt(np.einsum("pn,pnc->pc", weights[-1] ** 2, errors[near] ** 2))
    return slopes, noise + abs(slopes - finer) + abs(finer - rough)


def _slope_weights(offsets: Array) -> Array:
    """Lagrange's, for the slope at the first of the offsets [point, neighbour], which is zero."""
    others = offsets[:, 1:]
    gaps = others[:, None, :] - others[:, :, None] + np.eye(others.shape[1]) * others[:, None, :]
    weights = (others[:, None, :] / gaps).prod(axis=2) / others
    return np.column_stack([-weights.sum(axis=1), weights])
