"""Naming every axis in a result file, so that xarray opens all its groups as one tree.

In a tree each group inherits the dimensions of the root, so it may use their names only for the same values.
"""

import posixpath
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.storage.datasets import Group, Variable

RESTART = "/restart"
# The terms of a series. A lower process has the first few of the root's, so NaN can stand for the rest.
_SERIES = "kappa"
# A group's attributes say which datasets are so padded, and how many terms are their own.
PADDED, OWN_TERMS = "padded", "own_terms"


def runs_along_sweep(at: str, name: str, groups: Mapping[str, Group], record_type: np.dtype) -> bool:
    """Whether a variable has a row for each point. In the group of the records, it may describe a field of theirs."""
    if at == RESTART:
        return name in (record_type.names or ())
    return groups[at].variables[name].dimensions[:1] == groups["/"].variables["status"].dimensions[:1]


def with_own_dimensions(at: str, group: Group, root: Group) -> Group:
    """A lower group shares the axes of the sweep. Any other, such as `L`, becomes `L_photons_1`, beside a plain `L`."""
    if group is root:
        return group
    group = _with_terms_of_root(group, root)
    scales = [name for name, each in group.variables.items() if each.dimensions == (name,)]
    own = {name: f"{name}_{posixpath.basename(at)}" for name in scales if not _is_shared(name, group, root)}
    variables = group.variables | {new: group.variables[old] for old, new in own.items()}
    renamed = {
        name: each._replace(dimensions=tuple(own.get(dimension, dimension) for dimension in each.dimensions))
        for name, each in variables.items()
    }
    return group._replace(variables=renamed)


def _is_shared(scale: str, group: Group, root: Group) -> bool:
    """The axes of the sweep are those along which points have a status."""
    if scale not in root.variables or scale not in (_SERIES, *root.variables["status"].dimensions):
        return False
    return np.array_equal(group.variables[scale].values, root.variables[scale].values)


def _with_terms_of_root(group: Group, root: Group) -> Group:
    if _SERIES not in group.variables or _SERIES not in root.variables:
        return group
    own, every = group.variables[_SERIES].values, root.variables[_SERIES].values
    if not np.array_equal(own, every[: len(own)]):
        return group
    variables = {_SERIES: root.variables[_SERIES]}
    for name, each in group.variables.items():
        if name != _SERIES and each.dimensions[-1:] == (_SERIES,):
            absent = np.full((*each.values.shape[:-1], len(every) - len(own)), np.nan)
            variables[name] = each._replace(values=np.concatenate([each.values, absent], axis=-1))
    padded = {OWN_TERMS: len(own), PADDED: " ".join(variables)}
    return Group(group.variables | variables, group.attributes | padded)


def without_padding(name: str, values: Array, attributes: Mapping[str, Any]) -> Array:
    """A dataset as its kind of run gave it. The `attributes` are those of its group."""
    is_padded = name.encode() in attributes.get(PADDED, b"").split()
    return values[..., : attributes[OWN_TERMS]] if is_padded else values


def plain_dimensions(shape: tuple[int, ...]) -> tuple[str, ...]:
    """For an array whose axes have no names of their own."""
    return tuple(f"axis{axis}_of_{size}" for axis, size in enumerate(shape))


def plain_scales(shapes: Iterable[tuple[int, ...]]) -> dict[str, Variable]:
    return {
        name: Variable((name,), np.arange(size, dtype=np.int32), "1", "index")
        for shape in shapes
        for name, size in zip(plain_dimensions(shape), shape, strict=True)
    }
