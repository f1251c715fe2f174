"""The kinds of run. A new one is a module that implements `sweep.kind.Kind`, and a line in `KINDS`."""

from hpc_mpi.job.model import Job
from hpc_mpi.kinds.ionization import Ionization
from hpc_mpi.sweep.kind import Kind

KINDS: dict[str, Kind] = dict.fromkeys(("direct", "rabbitt", "omega-2omega"), Ionization())


def kind_of(job: Job) -> Kind:
    return KINDS[job.light.scheme]
