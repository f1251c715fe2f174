"""`hpc-mpi extract`."""

import sys
from argparse import Namespace
from dataclasses import replace
from functools import partial

from hpc_mpi.analysis.stored import existing_contents
from hpc_mpi.errors import InputError
from hpc_mpi.job.reader import read_extraction
from hpc_mpi.storage.contents import has_checkpoints
from hpc_mpi.storage.files import followed
from hpc_mpi.storage.lock import locked
from hpc_mpi.storage.refit import refitted, relabelled
from hpc_mpi.storage.result_writer import write_result


def command(arguments: Namespace) -> None:
    source, say = followed(arguments.result), partial(print, file=sys.stderr)
    target = source if arguments.output is None or arguments.output.resolve() == source.resolve() else arguments.output
    window = arguments.window[0] if arguments.window and len(arguments.window) == 1 else arguments.window
    typed = {"method": arguments.method, "n_max": arguments.n_max, "wronskian": arguments.wronskian, "window": window}
    job = existing_contents(source).header.layout.job
    extraction = read_extraction(typed, job.basis, job.extraction)
    if arguments.wronskian and extraction.method != "paper":
        raise InputError("--wronskian belongs to the paper's fit. Add --method paper.")
    if target != source and (target.exists() or has_checkpoints(target)):
        raise InputError(f"{target} exists already. Choose another name, or remove it.")
    with locked(target, say):
        contents = existing_contents(source, verify=True)
        if contents.damage:
            raise InputError(f"{contents.damage[0]} Run the job again first, which mends that.")
        layout = contents.header.layout
        write_result(target, refitted(contents, relabelled(layout, replace(layout.job, extraction=extraction))))
    say(f"Wrote {target}: {len(contents.records)} points, method = {extraction.method}, n_max = {extraction.n_max}")
