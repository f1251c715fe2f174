"""The twin of a basis: a second one, whose answer measures the error of the first. Each system chooses its own."""

from dataclasses import replace
from typing import NamedTuple

from hpc_mpi.basis.settings import Basis
from hpc_mpi.job.job import Job

BETTER_WEIGHT = 1.3  # a better twin has an error of its own
FINER_KNOTS = 0.75  # of the spacing, in the twin of a basis whose own knots are coarse

# The factors on R0 and on the tail. A poorer twin gets a poorer box, so that all its errors point one way.
_BETTER_BOX, _POORER_BOX = (1.2, 1.4), (0.85, 0.8)


class Twin(NamedTuple):
    """The error of a result is `weight` times its distance from the twin's."""

    job: Job
    weight: float

    def in_other_box(self, widening: float = 1.0) -> "Twin":
        """For the kinds of run that have no other measure of the box. `widening` is a factor on the spacing."""
        job, basis, (longer, longer_tail) = self.job, self.job.basis, _BETTER_BOX if self.weight >= 1 else _POORER_BOX
        r0 = basis.r0 * longer
        basis = basis.resized(basis.spacing * widening, r0=r0, r_max=r0 + (basis.r_max - basis.r0) * longer_tail)
        final = job.final_state and replace(
            job.atom, n=job.final_state.n, l=job.final_state.l, spin=job.final_state.spin, m=job.final_state.m
        )
        return Twin(replace(job, basis=basis, final_state=final), self.weight)


def twin_job(job: Job, basis: Basis, tolerance: float) -> Job:
    """It need be solved only well enough for an error bar, and always by the faster solver and the better fit."""
    return replace(
        job,
        basis=replace(basis, accuracy=10 * basis.accuracy),
        extraction=replace(job.extraction, method="improved"),
        solver=replace(job.solver, method="krylov", tolerance=tolerance),
        adaptive=None,
        chosen=(*job.chosen, "tolerance"),
    )
