"""An `Estimate` that also serves as the array of its values, which is what release 1.1.0 gave as the weight."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from hpc_mpi.arrays import Array
from hpc_mpi.results.estimate import Estimate


class Weight(NDArrayOperatorsMixin, Estimate):
    """An index, a loop, `len` and arithmetic go to `value`. So it does not unpack: use the names of its fields."""

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.value, dtype) if copy else np.asarray(self.value, dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if "out" in options:
            options["out"] = tuple(map(_bare, options["out"]))
        return getattr(ufunc, method)(*map(_bare, inputs), **options)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.value, name)

    def __getitem__(self, place: Any) -> Any:
        return self.value[place]

    def __setitem__(self, place: Any, values: Any) -> None:
        self.value[place] = values

    def __len__(self) -> int:
        return len(self.value)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.value)

    def __contains__(self, number: object) -> bool:
        return number in self.value

    def __bool__(self) -> bool:
        return bool(self.value)

    def __float__(self) -> float:
        return float(self.value.item())

    def __str__(self) -> str:
        return str(self.value)

    # The methods of an Estimate loop over its three fields.

    def __getnewargs__(self) -> tuple[Array, Array, Array]:
        return self.value, self.error, self.status

    def _asdict(self) -> dict[str, Any]:
        return dict(zip(self._fields, self.__getnewargs__(), strict=True))

    def mapped(self, change: Callable[[Array], Array]) -> Estimate:
        return Estimate(*self.__getnewargs__(), self._model_error).mapped(change)


def _bare(operand: Any) -> Any:
    return operand.value if isinstance(operand, Weight) else operand
