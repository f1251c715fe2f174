"""The form in which derived quantities are returned."""

from typing import NamedTuple

from hpc_mpi.arrays import Array


class Estimate(NamedTuple):
    """Values, their absolute errors, and a status for each photon energy, which is the first axis."""

    value: Array
    error: Array
    status: Array
