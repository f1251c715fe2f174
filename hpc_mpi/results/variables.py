"""The named arrays that every result file and xarray Dataset has."""

from typing import Any

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.storage.datasets import Variable

ENERGY = "photon_eV"


def solve_variables(records: Array) -> dict[str, Variable]:
    residual = records["step_residual"].max(axis=1)
    return {
        "solver": Variable((ENERGY,), records["solver"], "1", "the solver that was used"),
        "residual": Variable(
            (ENERGY,),
            residual,
            "1",
            "largest relative residual of the chain: true in the whole basis, and else as probes estimate it",
        ),
        "iterations": Variable((ENERGY,), records["iterations"], "1", "iterations of all solves of the chain"),
        "seconds": Variable((ENERGY,), records["seconds"], "s", "wall time of the solves and the fit"),
    }


def as_dataset(variables: dict[str, Variable], attributes: dict[str, Any]) -> Any:
    try:
        import xarray
    except ImportError:
        raise InputError("to_xarray needs xarray: run `pip install xarray`.") from None
    entries = {
        name: (
            axes,
            values.astype(str if values.dtype.kind == "S" else values.dtype),
            {"units": units, "long_name": what},
        )
        for name, (axes, values, units, what) in variables.items()
    }
    return xarray.Dataset(entries, attrs=attributes)
