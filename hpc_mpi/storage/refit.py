"""Fitting stored channel functions again, with other extraction settings."""

from dataclasses import replace

from hpc_mpi.basis.defects import shells_held
from hpc_mpi.errors import InputError
from hpc_mpi.extraction.fit import Fitter
from hpc_mpi.extraction.layout import Layout, Point
from hpc_mpi.job.model import Job
from hpc_mpi.storage.contents import Contents


def relabelled(layout: Layout, job: Job) -> Layout:
    """The stored layout under a job with the same physics."""
    if min(job.extraction.n_max, shells_held(job.basis, job.atom.charge)) > layout.shells and job.atom.electrons == 2:
        raise InputError(
            f"extraction.n_max = {job.extraction.n_max}, but the stored channel functions stop at n = "
            f"{layout.shells}. Lower it, or run the job with that n_max to another file."
        )
    return replace(layout, job=job)


def refitted(contents: Contents, layout: Layout) -> Contents:
    """The contents under `layout`. Records that were fitted with its settings are left as they are."""
    contents = replace(contents, header=replace(contents.header, layout=layout), records=contents.records.copy())
    stale = (contents.records["fit_key"] != layout.fit_key).nonzero()[0]
    if len(stale):
        fitter = Fitter(layout)
        for index, functions in zip(stale, contents.part(stale).functions(), strict=True):
            fitter.fit(Point(contents.records[index, ...], functions))
    return contents
