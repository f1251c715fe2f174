"""What the commands that print a result's numbers say beside them."""

import sys

import numpy as np

from hpc_mpi.analysis.stored import Stored
from hpc_mpi.arrays import Array
from hpc_mpi.extraction.statuses import SOUND, count_words
from hpc_mpi.job.adequacy import cautions


def remark(stored: Stored, status: Array) -> None:
    notes = [*stored.shortfalls(), *cautions(stored.layout.job)]
    if len(flagged := status[~np.isin(status, SOUND)]):
        notes.append(f"Not to be trusted: {count_words(flagged)}.")
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
