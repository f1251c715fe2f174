"""`hpc-mpi export`."""

import sys
from argparse import Namespace

from hpc_mpi.cli.notes import print_notes
from hpc_mpi.reading import read_result
from hpc_mpi.results.columns import Options, write_csv, write_table


def command(arguments: Namespace) -> None:
    result = read_result(arguments.result, arguments.process)
    columns, notes = result._export(Options(*(getattr(arguments, name) for name in Options._fields)))
    (write_table if arguments.table else write_csv)(columns, sys.stdout)
    print_notes(notes)
