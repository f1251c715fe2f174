"""One photon energy: each shot in turn, for each initial m, in the twin and then in the job's own basis."""

from math import sqrt
from typing import Any

import numpy as np
from scipy.special import eval_legendre

from hpc_mpi.arrays import Array
from hpc_mpi.job.job import Job
from hpc_mpi.kinds.point_solver import RecordSolver
from hpc_mpi.kinds.strong_pulse.balance import Balance, balance
from hpc_mpi.kinds.strong_pulse.basis import strong_twin
from hpc_mpi.kinds.strong_pulse.beams import own_axis, shots_of
from hpc_mpi.kinds.strong_pulse.clock import course_times
from hpc_mpi.kinds.strong_pulse.effort import least_effort
from hpc_mpi.kinds.strong_pulse.electrons.emission import KAPPAS
from hpc_mpi.kinds.strong_pulse.progress import Progress
from hpc_mpi.kinds.strong_pulse.reach import Reach
from hpc_mpi.kinds.strong_pulse.records import TIMES, StrongAxes
from hpc_mpi.kinds.strong_pulse.run import Order, Outcome, Runner
from hpc_mpi.kinds.strong_pulse.shell import of_whole_shell, projections_of
from hpc_mpi.planning.twin import Twin

_ROUGHER_TWIN = 6
_ROUGHEST, _ROUGHEST_IF_LEARNT = 1e-3, 1e-4  # however little is asked, the twin's steps must still mean something
_SMALLEST_AMPLITUDE, _LARGEST_FALL = 1e-13, 1e-3
_TOO_ROUGH, _FAR_TOO_FINE = 4, 40  # the amplitude that the twin was run for, against the one that it found


class StrongSolver(RecordSolver):
    def twin_of(self, job: Job) -> Twin:
        return strong_twin(job)

    def prepare(self) -> dict[str, Any]:
        job, shells = self.header.job, self.header.facts["shells"]
        self._axes = StrongAxes(job, shells)
        self._own, self._other = (Runner(job, engine, shells) for engine in (self.own, self.in_twin))
        return {"initial_energy": self._own.space.bound.energy}

    def fill(self, record: Array, omega: float) -> None:
        job = self.header.job
        progress = Progress(
            self.resources.scratch, omega, record, np.array([job.basis.accuracy, "l_max" in job.chosen])
        )
        for shot in shots_of(job, omega)[progress.shots :]:
            self._fill_shot(record, Reach(job.atom, shot), progress)
            progress.end_shot()
        progress.drop()

    def _fill_shot(self, record: Array, reach: Reach, progress: Progress) -> None:
        job, index = self.header.job, progress.shots
        effort = least_effort(reach, job.light.gauge, job.basis)
        accuracy = min(job.basis.accuracy, _ROUGHEST if self.own.system.is_banded else _ROUGHEST_IF_LEARNT)
        times, rows, balances = course_times(reach, effort.enveloped, TIMES), None, []
        for m, count in projections_of(reach).items():
            order = Order(reach, effort, m, accuracy, 0.0, times, rows, self._axes.rows)
            order, other = self._in_twin(order, progress)
            own, rows = self._run(self._own, order, progress), order.rows
            balances.append((count, balance(job, self.twin, self._axes.shells, order, own, other)))
            record["work"][index] = np.maximum(record["work"][index], own.work)
        self._store(record, index, of_whole_shell(reach, balances), times, own.rows)
        record["iterations"] = record["work"][:, 1].sum()

    def _in_twin(self, order: Order, progress: Progress) -> tuple[Order, Outcome]:
        """And the order for the job's own basis. Tolerances follow the yield, which is only guessed at first."""
        amplitude = self._amplitude(order.reach, order.reach.likely_yield)
        while True:
            rough = order._replace(accuracy=_ROUGHER_TWIN * order.accuracy, amplitude=amplitude)
            outcome = self._run(self._other, rough, progress)
            if (found := self._amplitude(order.reach, float(outcome.freed))) > amplitude / _TOO_ROUGH:
                break
            amplitude = max(found, _LARGEST_FALL * amplitude)
        # The two must differ in their tolerance, whichever has the finer one.
        amplitude = found if found > _FAR_TOO_FINE * amplitude else min(found, amplitude)
        return order._replace(amplitude=amplitude, rows=outcome.rows), outcome

    def _amplitude(self, reach: Reach, freed: float) -> float:
        """Of the electrons in the box. Those of a long pulse are never there together."""
        return max(_SMALLEST_AMPLITUDE, sqrt(max(0.0, freed) * min(1.0, self.header.job.basis.r0 / reach.duration)))

    def _run(self, runner: Runner, order: Order, progress: Progress) -> Outcome:
        return Outcome(**progress.run(lambda: runner(order, progress)._asdict()))

    def _store(self, record: Array, index: int, found: Balance, times: Array, rows: Array) -> None:
        """In atomic units, and with β about the z axis of the job."""
        mass, axis = self.header.job.atom.reduced_mass, own_axis(self.header.job)
        tilt = eval_legendre(KAPPAS, axis[2] if axis else 1.0)
        tilts, totals = np.array([tilt, abs(tilt)]), found.totals.copy()
        totals[:, : len(KAPPAS)] *= tilts
        totals[:, len(KAPPAS)] *= mass
        moments = found.moments * tilts[:, None, None] / (mass * (totals[0, 0] or 1))
        for name, both in {
            "shares": found.shares,
            "totals": totals,
            "course": found.course,
            "moments": moments,
        }.items():
            record[name][index, : both.shape[1]], record[f"{name}_error"][index, : both.shape[1]] = both
        record["times"][index, : len(times)], record["electron_energy"][index, : len(rows)] = times / mass, mass * rows
        record["counts"][index], record["doubts"][index] = (len(times), len(rows)), found.doubts
