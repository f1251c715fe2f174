"""`hpc-mpi status`."""

from argparse import Namespace

from hpc_mpi.reading import read_result
from hpc_mpi.results.describe import describe_basis, describe_job


def command(arguments: Namespace) -> None:
    result = read_result(arguments.result)
    print(describe_job(result.job), describe_basis(result.job), *result._report(), sep="\n")
