"""`hpc-mpi extract`."""

import os
import sys
from argparse import Namespace
from dataclasses import replace
from functools import partial

from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.settings_tables import read_extraction
from hpc_mpi.kinds.kind import kind_of
from hpc_mpi.reading import read_index
from hpc_mpi.storage.files import followed
from hpc_mpi.storage.lock import locked
from hpc_mpi.storage.result_writer import write_result
from hpc_mpi.storage.survey import has_checkpoints
from hpc_mpi.sweep.local import COMM_SELF


def command(arguments: Namespace) -> None:
    source, say = followed(arguments.result), partial(print, file=sys.stderr)
    target = followed(arguments.output or source)
    target = source if os.path.realpath(target) == os.path.realpath(source) else target
    window = arguments.window[0] if arguments.window and len(arguments.window) == 1 else arguments.window
    typed = {"method": arguments.method, "n_max": arguments.n_max, "wronskian": arguments.wronskian, "window": window}
    job = read_index(source).header.job
    kind_of(job).require_fit("extract")
    extraction = read_extraction(typed, job.basis, job.extraction)
    if arguments.wronskian and extraction.method != "paper":
        raise InputError("--wronskian belongs to the paper's fit. Add --method paper.")
    if target != source and (target.exists() or has_checkpoints(target)):
        raise InputError(f"{target} exists already. Choose another name, or remove it.")
    with locked(target, say):
        saved = read_index(source, verify=True)
        if saved.damage:
            raise InputError(f"{saved.damage[0]} Run the job again first, which mends that.")
        if not len(saved.entries):
            raise InputError(f"{source} has no finished point yet. Wait for one, or run the job again.")
        kind, chosen = kind_of(job), tuple(name for name in job.chosen if name != "n_max")
        header = kind.header(replace(saved.header.job, extraction=extraction, chosen=chosen), saved.header)
        write_result(target, replace(saved, header=header), kind, COMM_SELF)
    say(f"Wrote {target}: {len(saved.entries)} points, method = {extraction.method}, n_max = {extraction.n_max}")
