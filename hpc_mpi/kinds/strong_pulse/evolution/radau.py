"""Radau's collocation: within a step the state is a polynomial that obeys the equation at the `NODES`.

It is of order 15, and damps whatever turns too fast for the step, so the highest energies of a basis do not limit it.
With Y the states at the nodes and y the one before the step, i S dY/dt = (H − εS + V) Y turns into

    ((ε + i POLES_j / step) S − H) X_j = (V Y TO_POLES)_j + i START_j S y / step,    Y = X FROM_POLES.
"""

import numpy as np
from numpy.polynomial import legendre

from hpc_mpi.arrays import Array
from hpc_mpi.kernels.shifted_bands import LANES

STAGES = LANES
NODES = (np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real) + 1) / 2

_POINTS = np.append(-1, 2 * NODES - 1)  # with the start of the step
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_POINTS, STAGES))

LAST_TERM = _TO_LEGENDRE[-1]
"""Of the polynomial through the start and the nodes. It measures the error between them."""

SLOPES = 2 * legendre.legval(_POINTS[1:], legendre.legder(_TO_LEGENDRE))
"""[start and nodes, node], for a step of length 1."""

POLES, _VECTORS = np.linalg.eig(SLOPES[1:].T)
FROM_POLES, TO_POLES = _VECTORS.T, np.linalg.inv(_VECTORS).T
START = POLES * TO_POLES.sum(axis=0)


def weights_at(shares: Array) -> Array:
    """[start and nodes, time]: they give the polynomial at these shares of the step."""
    return np.asarray(legendre.legvander(2 * shares - 1, STAGES) @ _TO_LEGENDRE).T
