"""`hpc-mpi export`."""

import sys
from argparse import Namespace
from collections.abc import Iterable

from hpc_mpi.cli.notes import print_notes
from hpc_mpi.reading import ResultInPieces, read_result
from hpc_mpi.results.columns import Options, digits_to_tell_apart, write_csv, write_table
from hpc_mpi.results.result import SweepResult
from hpc_mpi.results.statements import joined


def command(arguments: Namespace) -> None:
    options, notes, digits = Options(*(getattr(arguments, name) for name in Options._fields)), list[list[str]](), 0
    pieces: Iterable[SweepResult]
    if options.need_whole_sweep:
        pieces = [read_result(arguments.result, arguments.process)]
    else:
        pieces = ResultInPieces(arguments.result, arguments.process)
        digits = digits_to_tell_apart(pieces.energies)
    for piece in pieces:
        columns, said = piece._export(options)
        if arguments.table:
            write_table(columns, sys.stdout, not notes, digits or digits_to_tell_apart(columns["photon_eV"]))
        else:
            write_csv(columns, sys.stdout, not notes)
        notes.append(said)
    print_notes(joined(notes))
