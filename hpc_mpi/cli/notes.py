"""What the commands that print a result's numbers say beside them."""

import sys

from hpc_mpi.results.statements import joined


def print_notes(notes: list[str]) -> None:
    for note in joined([notes]):
        print(f"Note: {note}", file=sys.stderr)
