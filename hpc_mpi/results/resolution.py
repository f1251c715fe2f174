"""A spectrum as a detector of finite resolution sees it."""

import numpy as np
from scipy.special import ndtr

from hpc_mpi.arrays import Array
from hpc_mpi.jobfile.field_quantities import parse_bandwidth
from hpc_mpi.physics.pulse import FWHM_PER_DEVIATION
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.spectrum import Spectrum

_STEPS, _WINGS = 4, 6  # points in one standard deviation, and deviations beyond the spectrum
_MOST_ADDED = 2000  # points. A resolution that needs more is finer than the spectrum's own grid


def at_resolution(spectrum: Spectrum, resolution: str | None) -> Spectrum:
    """Convolved with a Gaussian of this full width. The area stays, so a slow line spills below zero."""
    if resolution is None:
        return spectrum
    deviation = parse_bandwidth(resolution, "resolution") * HARTREE_EV / FWHM_PER_DEVIATION
    if not len(x := spectrum.electron_ev):
        return spectrum
    step, reach = deviation / _STEPS, np.arange(-_STEPS * _WINGS, _STEPS * _WINGS + 1)
    points = np.unique(np.unique(np.round(x / step))[:, None] + reach) * step
    points = points if len(points) < len(x) + _MOST_ADDED else np.union1d(x, points[(points < x[0]) | (points > x[-1])])
    weights, (density, error, status) = _weights(x, points, deviation), spectrum.density
    shares = weights * density
    seen, words = shares.sum(axis=1), status[np.argmax(shares, axis=1)]
    far = weights @ np.nan_to_num(spectrum.density.model_error, nan=np.inf) if spectrum.density.is_of_model else None
    with np.errstate(invalid="ignore", divide="ignore"):
        shares, beta = shares / seen[:, None], {}
        for kappa, own in spectrum.beta.items():
            values, bars, of_model = (
                np.where(density > 0, each, 0) for each in (own.value, own.error, own.model_error)
            )
            mean = shares @ values
            reweighted = (weights * error * abs(values - mean[:, None])).sum(axis=1) / seen
            beta[kappa] = Estimate(
                mean, shares @ bars + reweighted, words.copy(), shares @ of_model if own.is_of_model else None
            )
    return Spectrum(points, Estimate(seen, weights @ error, words, far), beta)


def _weights(x: Array, points: Array, deviation: float) -> Array:
    """[point, x], exact for straight lines between the x."""
    u = (x - points[:, None]) / deviation
    area = np.where(u[:, 1:] > 0, -np.diff(ndtr(-u)), np.diff(ndtr(u)))
    rising = ((-np.diff(np.exp(-u * u / 2)) / np.sqrt(2 * np.pi) - u[:, :-1] * area) / np.diff(u)).clip(0, area)
    return np.asarray(np.pad(rising, [(0, 0), (1, 0)]) + np.pad(area - rising, [(0, 0), (0, 1)]))
