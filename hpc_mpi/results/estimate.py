"""The form in which derived quantities are returned."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from hpc_mpi.arrays import Array


class _Unpacked(NamedTuple):
    value: Array
    error: Array
    status: Array


class Estimate(_Unpacked):
    """Values, their absolute errors, and a status for each photon energy, which is the first axis.

    It unpacks into those three. `error` says how well the model is solved, and `model_error` how far the atom may be.
    """

    _model_error: Array | None = None

    def __new__(cls, value: Array, error: Array, status: Array, model_error: Array | None = None) -> Self:
        estimate = super().__new__(cls, value, error, status)
        estimate._model_error = model_error
        return estimate

    @property
    def model_error(self) -> Array:
        """Absolute. Zero for an atom that needs no model."""
        return np.zeros(np.shape(self.error)) if self._model_error is None else self._model_error

    @property
    def is_of_model(self) -> bool:
        return self._model_error is not None

    def _replace(self, **changes: Any) -> Self:
        fields: dict[str, Any] = {"model_error": self._model_error, **self._asdict(), **changes}
        return type(self)(**fields)

    def mapped(self, change: Callable[[Array], Array]) -> "Estimate":
        """With the same done to each of its arrays."""
        value, error, status = map(change, self)
        return Estimate(value, error, status, None if self._model_error is None else change(self._model_error))


def by_parts(change: Array | complex) -> Array:
    """The sizes of the real and the imaginary part."""
    return np.asarray(abs(np.asarray(change).real) + 1j * abs(np.asarray(change).imag))
