"""How many threads each BLAS may start. Each reads variables of its own, and what the user set there is kept."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_OF_OPENMP = "OMP_NUM_THREADS"  # all of these fall back on it
_OWN_VARIABLES = {
    "openblas": ("OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS"),
    "mkl": ("MKL_NUM_THREADS", "MKL_DOMAIN_NUM_THREADS"),
    "blis": ("BLIS_NUM_THREADS",),
}


def _is_set(variable: str) -> bool:
    """Left empty or at zero, it binds nothing."""
    return any(digit in os.environ.get(variable, "") for digit in "123456789")


def is_bound_by_user(library: dict[str, Any]) -> bool:
    """`library` is as threadpoolctl describes it. An OpenBLAS that is built on OpenMP ignores its own variables."""
    on_openmp = library["internal_api"] == "openblas" and library.get("threading_layer") == "openmp"
    own = () if on_openmp else _OWN_VARIABLES.get(library["internal_api"], ())
    return any(map(_is_set, (_OF_OPENMP, *own)))


@contextmanager
def limiting_threads(count: int) -> Iterator[None]:
    """Of each loaded library that the user has not bound."""
    from threadpoolctl import ThreadpoolController  # its import sets a variable

    controller = ThreadpoolController()
    free = [library["filepath"] for library in controller.info() if not is_bound_by_user(library)]
    with controller.select(filepath=free).limit(limits=count):
        yield


def accelerate_variables() -> dict[str, str]:
    """For a process that has yet to load macOS's BLAS, which threadpoolctl cannot reach and which ignores OpenMP."""
    if sys.platform != "darwin" or _is_set("VECLIB_MAXIMUM_THREADS"):
        return {}
    return {"VECLIB_MAXIMUM_THREADS": os.environ[_OF_OPENMP] if _is_set(_OF_OPENMP) else "1"}
