"""The one array type of the annotations. Shapes are in the docstrings."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
