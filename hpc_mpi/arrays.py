"""The one array type of the annotations. RecordAxes are in the docstrings."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]


def norms(rows: Array) -> Array:
    """Along the last axis."""
    return np.asarray(np.sqrt((abs(rows) ** 2).sum(axis=-1)))
