"""What the commands that print a result's numbers say beside them."""

import sys


def print_notes(notes: list[str]) -> None:
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
