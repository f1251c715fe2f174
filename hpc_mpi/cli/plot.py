"""`hpc-mpi plot`."""

import sys
from argparse import Namespace

import matplotlib

from hpc_mpi.cli.notes import print_notes
from hpc_mpi.reading import read_result


def command(arguments: Namespace) -> None:
    matplotlib.use("agg")
    result, figure = read_result(arguments.result), arguments.output or arguments.result.with_suffix(".png")
    result = result if arguments.process is None else result.process(arguments.process)
    figure = figure if figure.suffix else figure.with_suffix(".png")
    result.plot(figure, energy=arguments.energy)
    print_notes(result._remarks(result.status))
    print(f"Wrote {figure}", file=sys.stderr)
