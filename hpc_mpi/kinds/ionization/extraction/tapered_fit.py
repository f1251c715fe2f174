"""The improved fit: tapered weights, and terms in 1/r as far as the data can tell them apart.

    P(r) = a w(k) + c w*(k) + Σ_q w(k_q) Σ_m c_qm T_m(1/r)

Every coefficient but a is held near zero by a prior, which the noise in the data is weighed against
(ridge regression). Terms that the window resolves come in freely. Those that it cannot resolve stay out,
and show in the error of a.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from hpc_mpi.arrays import Array, norms
from hpc_mpi.chain.far_field import SAMPLES_PER_INTERVAL

KAISER_BETA = 6.0
# Where each window starts, as a share of the whole range. Long ones resolve more, short ones are more asymptotic.
WINDOW_STARTS = (0.0, 0.25, 0.5)

_SMOOTHINGS = 5
_FINAL_PRIOR = 300.0
_PRIOR_DECAY = 0.25  # from one power of 1/r to the next
_NOISE_PER_MISFIT = 0.3
_MOST_POWERS = 9
_MOST_COLUMNS = 48


class Model(NamedTuple):
    """The terms of some functions, as [radius, function] or [radius, function, term].

    Corrections come at their expected size. `modulation[wave]` scales the expected terms in 1/r
    of each intermediate wave.
    """

    final: Array
    corrections: Array
    intermediate: Array
    modulation: Array


class Coefficients(NamedTuple):
    """Of the final wave, with its error, and the size of its reflection. One of each per function."""

    outgoing: Array
    error: Array
    incoming: Array


class TaperedFit:
    """Nested windows that all end at the last of the radii `r`."""

    def __init__(self, r: Array) -> None:
        self._windows = [_Window(r[int(share * len(r)) :]) for share in WINDOW_STARTS]

    def __call__(self, model: Model, values: Array) -> Coefficients:
        triangles = np.concatenate([window.triangles(model, values) for window in self._windows])
        outgoing, error, incoming = (part.reshape(len(self._windows), -1) for part in _ridge(triangles))
        weights = ((error.min(axis=0) + 1e-300) / (error + 1e-300)) ** 4
        weights /= weights.sum(axis=0)
        mean = (weights * outgoing).sum(axis=0)
        variance = (weights * (error**2 + abs(outgoing - mean) ** 2)).sum(axis=0)
        return Coefficients(mean, np.sqrt(variance), (weights * incoming).sum(axis=0))


class _Window:
    """Fits tapered local averages, which are free of the ripple that splines have between their knots."""

    def __init__(self, r: Array) -> None:
        kernel: Array = np.ones(1)
        for _ in range(min(_SMOOTHINGS, len(r) // 12)):
            kernel = np.convolve(kernel, np.ones(SAMPLES_PER_INTERVAL) / SAMPLES_PER_INTERVAL)
        shape = (len(r) - len(kernel) + 1, len(r))
        average = sparse.diags(kernel, range(len(kernel)), shape).tocsr()[::SAMPLES_PER_INTERVAL]
        taper = np.kaiser(average.shape[0], KAISER_BETA)
        self._average = (sparse.diags(np.sqrt(taper / taper.sum())) @ average).tocsr()
        inverse = (2 / r - 1 / r[0] - 1 / r[-1]) / (1 / r[0] - 1 / r[-1])
        chebyshev = np.polynomial.chebyshev.chebvander(inverse, _MOST_POWERS - 1)
        self._powers = chebyshev * _PRIOR_DECAY ** np.arange(_MOST_POWERS)

    def triangles(self, model: Model, values: Array) -> Array:
        """For each function, R of the QR decomposition of its terms and then its values. It holds all that they say."""
        own, count = slice(-len(self._powers), None), max(3, _MOST_COLUMNS // max(1, len(model.modulation)))
        powers = self._powers[:, None, None, :count] * np.ones((len(model.modulation), 1))
        powers[..., 1:] *= model.modulation[:, None]
        final = model.final[own, :, None]
        modulated = (model.intermediate[own, :, :, None] * powers).reshape(*final.shape[:2], -1)
        parts = _FINAL_PRIOR * final, final.conj(), model.corrections[own], modulated, values[own, :, None]
        columns = np.ascontiguousarray(np.concatenate(parts, axis=-1))
        radii, functions, terms = columns.shape
        averaged = (self._average @ columns.reshape(radii, -1).view(float)).view(complex).reshape(-1, functions, terms)
        factors = np.zeros((functions, terms, terms), complex)
        for index, factor in enumerate(factors):
            factor[: len(averaged)] = lapack.zgeqrf(averaged[:, index])[0][:terms]
        return np.triu(factors)


def _ridge(triangles: Array) -> Coefficients:
    """The first two columns are the final wave and its reflection, and the last is the data."""
    size = norms(triangles[..., -1]) / norms(triangles[..., 1])
    data = triangles[..., -1] / np.where(size > 0, size, 1)[:, None]
    left, singular, right = np.linalg.svd(triangles[:, :-1, :-1])
    along, squares = np.einsum("frs,fr->fs", left.conj(), data[:, :-1]), singular**2
    strengths, outside = abs(along) ** 2, abs(data[:, -1:]) ** 2
    variance = np.full((len(data), 1), 1e-4)
    for _ in range(7):  # the noise is what the fit leaves over, and the fit depends on the noise
        inverse = 1 / (squares + variance)
        damping = variance * inverse
        misfit = outside + (damping * damping * strengths).sum(axis=1, keepdims=True)
        variance = np.maximum(_NOISE_PER_MISFIT**2 * misfit, 1e-26)
    outgoing, incoming = np.einsum("fsc,fs->cf", right[..., :2].conj(), along * singular * inverse)
    scale, spread = size * _FINAL_PRIOR, np.sqrt((abs(right[..., 0]) ** 2 * damping).sum(axis=1))
    return Coefficients(scale * outgoing, scale * spread, size * abs(incoming))
