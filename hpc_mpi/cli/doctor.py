"""`hpc-mpi doctor`: the checks that a run makes, then a small real solve by each solver."""

import tempfile
from argparse import Namespace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info

from hpc_mpi.backend import is_embedded
from hpc_mpi.errors import InputError
from hpc_mpi.kernels.library import compiled
from hpc_mpi.loading import make_job
from hpc_mpi.physics.observables import hydrogen_one_photon
from hpc_mpi.planning.machine import core_count, gemm_speed, node_memory
from hpc_mpi.sweep.start import run_sweep, started
from hpc_mpi.sweep.world import agreed, mpi, world

SLOW_GEMM = 8e9
_SERIAL_HDF5 = "NO MPI driver, so one rank only: see docs/clusters.md"
_NOT_COMPILED = "NumPy, in which helium takes up to twice as long: see docs/clusters.md"


def command(_: Namespace) -> None:
    comm, methods = world(), ("krylov",) if is_embedded() else ("mumps", "krylov")
    with started(comm) as versions:
        from hpc_mpi.storage.result_writer import hdf5_is_parallel

        errors = agreed(comm, lambda: {method: _hydrogen_error(method) for method in methods})
    if comm.rank:
        return
    blas = ", ".join(
        sorted({f"{lib['internal_api']} {lib['version']}" for lib in threadpool_info() if lib["user_api"] == "blas"})
    )
    speed = f"{gemm_speed() / 1e9:.0f} GFlop/s on one core" + ". That is slow: install OpenBLAS" * (
        gemm_speed() < SLOW_GEMM
    )
    remarks = {
        "backend": "on SciPy, with no MPI, PETSc or MUMPS" * is_embedded(),
        "MPI": f"{comm.size} rank(s)",
        "PETSc": "complex scalars, with MUMPS",
        "HDF5": "with the MPI driver" if hdf5_is_parallel() else "" if is_embedded() else _SERIAL_HDF5,
    }
    lines = {name: ", ".join(filter(None, (version, remarks.get(name)))) for name, version in versions.items()}
    lines |= {
        "BLAS": f"{blas or 'unknown'}, {speed}",
        "Kernels": "compiled" if compiled() else _NOT_COMPILED,
        "Machine": f"{core_count()} core(s), {node_memory() / 1e9:.3g} GB",
    }
    lines |= {method: f"gives hydrogen's closed form to {error:.0e}" for method, error in errors.items()}
    for name, text in lines.items():
        print(f"{name:8} {text}")
    print("This machine will do.")


def _hydrogen_error(method: str) -> float:
    from hpc_mpi.reading import open_result

    job = make_job(atom="H", light={"photons": 1, "energy": "1 au"}, solver={"method": method})
    with tempfile.TemporaryDirectory() as folder:
        run_sweep(mpi().COMM_SELF, job, path := Path(folder, "check.h5"), fresh=False, max_time=None, quiet=True)
        error = float(abs(open_result(path).sigma_au[0] / hydrogen_one_photon(np.array(1.0)) - 1))
    if not error < 1e-6:
        raise InputError(
            f"{method} misses hydrogen's cross section by {error:.0e}. Unset PETSC_OPTIONS if it is set; "
            "otherwise this PETSc or BLAS is faulty: see docs/clusters.md."
        )
    return error
