"""The kinds of run. A new one is a module that implements `sweep.kind.Kind`, and a line in `KINDS`."""

from hpc_mpi.job.model import Job
from hpc_mpi.kinds.dressed import Floquet, Responses
from hpc_mpi.kinds.ionization import Ionization
from hpc_mpi.kinds.pulse import Pulses
from hpc_mpi.sweep.kind import Kind

KINDS: dict[str, Kind] = {"ionization": Ionization(), "pulse": Pulses(), "response": Responses(), "floquet": Floquet()}


def kind_of(job: Job) -> Kind:
    return KINDS[job.kind]
