"""Poles of sampled amplitudes, by rational approximation (AAA; Nakatsukasa, Sète and Trefethen 2018).

A resonance far narrower than the grid still leaves a tail in 1/(ω − ω_r) on the samples around it.
"""

import numpy as np
from scipy import linalg

from hpc_mpi.arrays import Array


def rational_poles(x: Array, values: Array, noise: Array) -> Array:
    """The poles that the functions values[x, function] share, if a fit reaches their noise[x]."""
    centre, half = (x[0] + x[-1]) / 2, (x[-1] - x[0]) / 2
    x, support = (x - centre) / half, np.zeros(len(x), bool)
    misfit = np.linalg.norm(values - values.mean(axis=0), axis=1) / noise
    weights = np.zeros(0)
    while misfit.max() > 1 and support.sum() < len(x) // 3:
        support[np.argmax(misfit)] = True
        cauchy = 1 / (x[~support, None] - x[support])
        loewner = (values[~support, :, None] - values[support].T) * (cauchy / noise[~support, None])[:, None]
        weights = np.linalg.svd(loewner.reshape(-1, support.sum()), full_matrices=False)[2][-1].conj()
        misfit[support] = 0
        misfit[~support] = np.linalg.norm(loewner @ weights, axis=1) / abs(cauchy @ weights)
    if len(weights) < 2:
        return np.zeros(0, complex)
    arrow = np.diag(np.r_[0j, x[support]])
    arrow[0, 1:], arrow[1:, 0] = weights, 1
    poles = linalg.eigvals(arrow, np.diag(np.r_[0, np.ones(len(weights))]))
    return centre + half * poles[np.isfinite(poles)]
