"""A run from start to end: resume, plan, set up, sweep, write."""

import os
import time
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from hpc_mpi import stop_signals
from hpc_mpi.errors import InputError
from hpc_mpi.extraction.budget import Budget
from hpc_mpi.extraction.layout import Layout
from hpc_mpi.extraction.statuses import count_words
from hpc_mpi.job.adequacy import cautions
from hpc_mpi.job.cost import LONGEST_SLICE, expected_points
from hpc_mpi.job.describe import describe_basis, describe_job
from hpc_mpi.job.model import Job
from hpc_mpi.job.resume import not_among
from hpc_mpi.job.teams import Teams, choose_teams
from hpc_mpi.storage.files import followed, parts_folder
from hpc_mpi.storage.ledger import Ledger
from hpc_mpi.storage.lock import locked
from hpc_mpi.storage.result_writer import write_result
from hpc_mpi.sweep.adaptive import next_energies, wanted_energies
from hpc_mpi.sweep.collector import Collector
from hpc_mpi.sweep.deadline import Stopped, seconds_allowed
from hpc_mpi.sweep.mailbox import wait_for_all
from hpc_mpi.sweep.node import share_of_node
from hpc_mpi.sweep.progress import Progress, duration
from hpc_mpi.sweep.schedule import Schedule
from hpc_mpi.sweep.start import Outcome
from hpc_mpi.sweep.worker import Worker
from hpc_mpi.sweep.world import agreed, from_first_rank, mpi


@dataclass(frozen=True)
class _Plan:
    job: Job
    shells: int
    teams: Teams
    seconds_allowed: float


class Sweep:
    """Made and run on every rank of `comm`. The ledger and the collector exist on rank 0 alone."""

    _ledger: Ledger
    _collector: Collector | None = None

    def __init__(self, comm: Any, output: Path, versions: dict[str, str], progress: Progress) -> None:
        self._comm, self._output, self._versions, self._progress = comm.Dup(), followed(output), versions, progress
        self._share = share_of_node(self._comm)

    def run(self, job: Job, fresh: bool, max_time: float | None) -> Outcome:
        comm = self._comm
        with ExitStack() as cleanup:
            cleanup.callback(self._progress.close)
            from_first_rank(comm, lambda: self._resume(job, fresh, cleanup))
            if plan := from_first_rank(comm, lambda: self._plan(max_time)):
                with threadpool_limits(self._share.threads_for(plan.teams.cost.solver)):
                    self._solve(plan)
            if from_first_rank(comm, self._must_write):
                write_result(self._output, None if comm.rank else self._ledger.contents, comm)
            outcome = from_first_rank(comm, self._outcome)
        comm.Free()
        return outcome

    def _resume(self, job: Job, fresh: bool, cleanup: ExitStack) -> None:
        if not os.path.isdir(self._output.parent):  # refuse before any folder is made
            choose_teams(job, self._comm.size, self._share.memory)
        cleanup.enter_context(locked(self._output, self._progress.say))
        self._ledger = Ledger(self._output, job, fresh, self._progress.say)

    def _plan(self, max_time: float | None) -> _Plan | None:
        """None if there is nothing to solve."""
        say, layout, contents = self._progress.say, self._ledger.layout, self._ledger.contents
        job, todo = layout.job, tuple(contents.to_solve)
        done, plan = len(job.energies) - len(todo), None
        lines = [describe_job(job), describe_basis(job), *(f"Note: {text}" for text in cautions(job))]
        if not self._ledger.is_new:
            lines.append(f"Going on with {self._output}: {done} points are done, {len(todo)} to go")
        if others := int(not_among(contents.records["photon_energy"], np.array(job.energies)).sum()):
            lines.append(f"The result also keeps {others} stored points that this job does not name.")
        if todo or (job.adaptive and next_energies(layout, contents.records)):
            teams = choose_teams(replace(job, energies=todo or job.energies), self._comm.size, self._share.memory)
            lines.append(f"{teams.describe(job)}, about {duration(teams.seconds(expected_points(job) - done))}")
            plan = _Plan(job, layout.shells, teams, seconds_allowed(max_time))
        for line in lines:
            say(line)
        return plan

    def _solve(self, plan: _Plan) -> None:
        comm, deadline = self._comm, time.monotonic() + plan.seconds_allowed
        own = [index for index, ranks in enumerate(plan.teams.groups) if comm.rank in ranks]
        group = comm.Split(own[0] if own else mpi().UNDEFINED, comm.rank)
        worker = Worker(plan.job, comm, group, plan.teams.cost.solver, self._share.memory) if own else None
        energy = agreed(comm, lambda: worker and worker.prepare(plan.shells), (InputError, Stopped))
        found = comm.bcast(energy, root=plan.teams.groups[0][0])
        layout = from_first_rank(comm, lambda: self._begin(plan.teams, found, deadline))

        if worker is not None:
            collect = self._collector.poll if self._collector else lambda: None
            worker.work(layout, parts_folder(self._output), deadline, collect)
            group.Free()
        if self._collector is not None:
            self._collector.wait_for_groups(stop_signals.received)
            self._ledger.contents = self._collector.contents
        wait_for_all(comm)
        self._progress.close()

    def _begin(self, teams: Teams, initial_energy: float, deadline: float) -> Layout:
        self._ledger.begin(initial_energy, self._versions)
        self._progress.say(f"Initial state: {self._ledger.layout.initial_energy:.9f} hartree")
        cost, longest, leaders = teams.cost, LONGEST_SLICE, [ranks[0] for ranks in teams.groups]
        if cost.solver == "mumps":  # its points finish only near the end of their slice
            spare = (deadline - time.monotonic()) / 2 - cost.slice_seconds
            longest = int(min(longest, max(1, spare / cost.point_seconds)))

        def make_schedule(energies: list[float]) -> Schedule:
            return Schedule(energies, len(leaders), longest, whole=cost.solver == "mumps")

        self._collector = Collector(self._comm, leaders, self._ledger.contents, make_schedule, self._progress)
        return self._ledger.layout

    def _must_write(self) -> bool:
        """Not after SIGTERM, when there is no time for it."""
        hurried = stop_signals.received() == "SIGTERM" and len(self._ledger.contents.pending)
        return not hurried and self._ledger.result_is_outdated()

    def _outcome(self) -> Outcome:
        layout, records, collector = self._ledger.layout, self._ledger.contents.records, self._collector
        stopped_by, failures = (collector.stop_reason, collector.failures) if collector else ("", 0)
        if len(records):
            status = Budget(layout, records, layout.job.light.processes[-1].node).status()
            self._progress.say(f"Points: {count_words(status)}")
        if layout.job.adaptive and not stopped_by and wanted_energies(layout, records):
            self._progress.say("Note: light.energy.max_count was reached before the tolerance. Raise it to go on.")
        return Outcome(stopped_by, failures, bool(len(records)))
