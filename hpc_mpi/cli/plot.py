"""`hpc-mpi plot`."""

import sys
from argparse import Namespace

import matplotlib

from hpc_mpi.cli.names import figure_name
from hpc_mpi.cli.notes import print_notes
from hpc_mpi.reading import read_result
from hpc_mpi.storage.protection import refuse_protected


def command(arguments: Namespace) -> None:
    matplotlib.use("agg")
    result, figure = read_result(arguments.result), figure_name(arguments.result, arguments.output)
    result = result if arguments.process is None else result.process(arguments.process)
    refuse_protected(figure)
    result.plot(figure, energy=arguments.energy)
    print_notes(result._remarks(result.status))
    print(f"Wrote {figure}", file=sys.stderr)
