"""`hpc-mpi status`."""

from argparse import Namespace

from hpc_mpi.reading import ResultInPieces
from hpc_mpi.results.describe import describe_basis, describe_job
from hpc_mpi.results.statements import joined


def command(arguments: Namespace) -> None:
    pieces = ResultInPieces(arguments.result)
    lines = joined(piece._report() for piece in pieces)
    print(describe_job(pieces.job), describe_basis(pieces.job), *lines, sep="\n")
