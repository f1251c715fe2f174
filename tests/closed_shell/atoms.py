"""Closed-shell jobs, and their operators."""

from functools import cache

import hpc_mpi
from hpc_mpi.systems.system import system_of


def rpae(name, photons=1, *energies, light=None, basis=None, solver=None, **keys):
    light = {"photons": photons, "energy": [f"{each} eV" for each in energies or [30]]} | (light or {})
    return hpc_mpi.make_job(atom={"name": name, "model": "rpae", **keys}, light=light, basis=basis, solver=solver)


@cache
def operators_of(name, r0=60, **keys):
    job = rpae(name, basis={"r0": r0}, **keys)
    return system_of(job.atom).operators(job.basis)
