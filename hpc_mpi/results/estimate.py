"""The form in which derived quantities are returned."""

from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array


class Estimate(NamedTuple):
    """Values, their absolute errors, and a status for each photon energy, which is the first axis."""

    value: Array
    error: Array
    status: Array


def by_parts(change: Array | complex) -> Array:
    """The sizes of the real and the imaginary part."""
    return np.asarray(abs(np.asarray(change).real) + 1j * abs(np.asarray(change).imag))
