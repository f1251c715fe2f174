"""`hpc-mpi resonances`."""

import sys
from argparse import Namespace

import numpy as np

from hpc_mpi.api import resonances
from hpc_mpi.cli.notes import print_notes
from hpc_mpi.loading import load_job
from hpc_mpi.results.describe import describe_basis
from hpc_mpi.sweep.world import world
from hpc_mpi.systems.system import system_of


def command(arguments: Namespace) -> None:
    if world().rank:  # one rank does the work, but MPI starts only on all of them
        return
    job = load_job(arguments.job)
    found = resonances(job, arguments.term, arguments.near, arguments.count)

    from hpc_mpi.results.columns import write_csv

    if system_of(job.atom).has_resonances:
        print(describe_basis(job), file=sys.stderr)
    else:  # each level has a basis of its own, and of a model's cautions only its name applies
        print_notes(system_of(job.atom).cautions(job)[:1])
    names = ("energy_au", "width_au", "excitation_eV", "error_au", "status")
    write_csv(dict(zip(names, map(np.array, zip(*found, strict=True)), strict=True)), sys.stdout)
