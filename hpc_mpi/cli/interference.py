"""`hpc-mpi interference`."""

import sys
from argparse import Namespace

from hpc_mpi.cli.notes import print_notes
from hpc_mpi.reading import read_result
from hpc_mpi.results.columns import Directions, write_csv


def command(arguments: Namespace) -> None:
    directions = Directions(*(getattr(arguments, name) for name in Directions._fields))
    columns, notes = read_result(arguments.result)._interference(str(arguments.result), directions)
    write_csv(columns, sys.stdout)
    print_notes(notes)
