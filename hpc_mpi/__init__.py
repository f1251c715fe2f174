"""Multiphoton ionization of atoms, after Mihelič and Horvat, Phys. Rev. A 103, 043108.

The names here are the public interface (docs/python.md). Everything in the submodules is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hpc_mpi import old_pickles
from hpc_mpi.errors import InputError, ResultWarning
from hpc_mpi.version import VERSION as __version__

if TYPE_CHECKING:
    from hpc_mpi.api import resonances, run
    from hpc_mpi.job.job import Job
    from hpc_mpi.kinds.ionization.result import Result, plot_together
    from hpc_mpi.loading import load_job, make_job
    from hpc_mpi.reading import open_result
    from hpc_mpi.results.estimate import Estimate

__all__ = [
    "Estimate",
    "InputError",
    "Job",
    "Result",
    "ResultWarning",
    "__version__",
    "load_job",
    "make_job",
    "open_result",
    "plot_together",
    "resonances",
    "run",
]

# Imported on first use: the command must catch signals at once, and MPI must start before h5py.
_MODULES = {
    "Estimate": "results.estimate",
    "Job": "job.job",
    "Result": "kinds.ionization.result",
    "load_job": "loading",
    "make_job": "loading",
    "open_result": "reading",
    "plot_together": "kinds.ionization.result",
    "resonances": "api",
    "run": "api",
}


old_pickles.install()


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'hpc_mpi' has no attribute {name!r}")
    return getattr(import_module(f"hpc_mpi.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
