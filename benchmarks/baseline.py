"""The baseline of speed.py: one energy by MUMPS on the whole ATI basis, with each step timed. It prints JSON."""

import json
import resource
import time

from measure import ATI, sweep_job
from threadpoolctl import threadpool_limits

from hpc_mpi.sweep.start import started
from hpc_mpi.sweep.world import mpi

PHOTON_EV = 32


def main() -> None:
    figures = {}

    def timed(method):
        def call(self, argument):
            begun, outcome = time.perf_counter(), method(self, argument)
            figures[f"{method.__name__} L={self.symmetry.L}"] = time.perf_counter() - begun
            return outcome

        return call

    with started(mpi().COMM_SELF), threadpool_limits(1):
        from hpc_mpi.solvers.factorization import Factorization
        from hpc_mpi.studies.in_memory import main_table

        Factorization.load, Factorization.factorize = (timed(Factorization.load), timed(Factorization.factorize))
        job = sweep_job(2, PHOTON_EV, PHOTON_EV, 1, ATI | {"core_radius": "full"}, method="mumps")
        figures["sigma_au"] = main_table(job, memory=16e9).sigma[0]
    print(json.dumps(figures | {"memory": 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss}))


if __name__ == "__main__":
    main()
