"""`hpc-mpi plot`."""

import sys
from argparse import Namespace

import matplotlib

from hpc_mpi.analysis.result import Result
from hpc_mpi.analysis.stored import read_stored
from hpc_mpi.cli.reading import remark


def command(arguments: Namespace) -> None:
    matplotlib.use("agg")
    stored = read_stored(arguments.result)
    result, figure = (Result(stored, arguments.process), arguments.output or arguments.result.with_suffix(".png"))
    figure = figure if figure.suffix else figure.with_suffix(".png")
    result.plot(figure, energy=arguments.energy)
    remark(stored, result.status)
    print(f"Wrote {figure}", file=sys.stderr)
