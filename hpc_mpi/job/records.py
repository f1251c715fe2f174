"""What every kind of run stores of one photon energy."""

from typing import Any, NamedTuple

import numpy as np

from hpc_mpi.arrays import Array


class Point(NamedTuple):
    """A small record of fixed size, which rank 0 collects, and complex functions [row, spline], which it does not."""

    record: Array
    functions: Array


def solve_fields(steps: int) -> list[tuple[Any, ...]]:
    """The fields that every record starts with. A restart goes by them alone."""
    return [
        ("photon_energy", "<f8"),
        ("solver", "S12"),
        ("iterations", "<i4"),
        ("seconds", "<f8"),
        ("failed", "u1"),
        ("message", "S200"),
        ("step_residual", "<f8", (steps,)),
        ("resonant", "u1", (steps,)),
    ]


def blank_point(record_type: np.dtype, functions_shape: tuple[int, ...], omega: float) -> Point:
    record = np.zeros((), record_type)
    record["photon_energy"] = omega
    return Point(record, np.zeros(functions_shape, complex))
