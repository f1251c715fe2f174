"""Named arrays, as a kind of run hands them to the result file."""

from typing import Any, NamedTuple

from hpc_mpi.arrays import Array


class Variable(NamedTuple):
    """One that is named as its own dimension is that dimension's scale."""

    dimensions: tuple[str, ...]
    values: Array
    units: str
    long_name: str


class Group(NamedTuple):
    variables: dict[str, Variable]
    attributes: dict[str, Any]
