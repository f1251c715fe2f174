"""Where a polarizability passes through zero, or through that of another state, between two energies of a sweep."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq

from hpc_mpi.arrays import Array
from hpc_mpi.dressed.response import Response

_SAMPLES = 5


def crossings(
    own: Sequence[Response], twin: Sequence[Response], weight: float, low: float, high: float
) -> list[tuple[float, float]]:
    """Photon energies with their errors, for one state against zero or for two against each other."""

    def difference(states: Sequence[Response], omegas: Array, learn: bool = True) -> Array:
        first, *others = (state(omegas, learn).alpha[:, 0].real for state in states)
        return np.asarray(first - sum(others))

    samples = np.linspace(low, high, _SAMPLES)
    values, margin = difference(own, samples), own[0].margin
    poles = np.concatenate([state.poles for state in own])
    if len(poles := poles[(poles > low) & (poles < high)]):  # a weak line has its zero close beside it
        samples = np.unique(np.concatenate([samples, poles - margin, poles + margin]).clip(low, high))
        values = difference(own, samples)
    found = []
    for place in np.flatnonzero(values[:-1] * values[1:] < 0):
        left, right = samples[place : place + 2]
        if ((poles > left) & (poles < right)).any():
            continue
        try:
            root = brentq(lambda omega: difference(own, np.array([omega]), False)[0], left, right, xtol=1e-14)
        except ValueError:  # the sign at an end has changed with what was learnt since
            continue
        before, at, after = difference(own, root + margin / 100 * np.array([-1, 0, 1]))
        slope = (after - before) / (margin / 50)
        error = weight * abs((difference(twin, np.array([root]))[0] - at) / slope) + 1e-12 * root
        if abs(at / slope) < margin / 100:  # else it was a pole
            found.append((root - at / slope, error))
    return found
