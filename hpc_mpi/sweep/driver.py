"""A run from start to end: check, resume, set up, sweep, write."""

import os
import time
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from hpc_mpi import stop_signals
from hpc_mpi.errors import InputError
from hpc_mpi.extraction.budget import Budget
from hpc_mpi.extraction.layout import Layout, shells_to_store
from hpc_mpi.extraction.statuses import count_words
from hpc_mpi.job.adequacy import cautions
from hpc_mpi.job.cost import LONGEST_SLICE, Cost, choose_solver, expected_points
from hpc_mpi.job.describe import describe_basis, describe_job
from hpc_mpi.job.model import Job
from hpc_mpi.job.resume import continued
from hpc_mpi.storage.checkpoints import write_header
from hpc_mpi.storage.contents import Contents, has_checkpoints, read_checkpoints, read_contents, remove_checkpoints
from hpc_mpi.storage.files import parts_folder
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.lock import locked
from hpc_mpi.storage.refit import refitted, relabelled
from hpc_mpi.storage.result_file import refuse_foreign_file
from hpc_mpi.storage.result_writer import write_result
from hpc_mpi.sweep.adaptive import next_energies, wanted_energies
from hpc_mpi.sweep.collector import Collector
from hpc_mpi.sweep.deadline import Stopped, seconds_allowed
from hpc_mpi.sweep.groups import rank_groups, share_of_node
from hpc_mpi.sweep.mailbox import wait_for_all
from hpc_mpi.sweep.progress import Progress, duration
from hpc_mpi.sweep.schedule import Schedule
from hpc_mpi.sweep.session import Outcome
from hpc_mpi.sweep.worker import Worker
from hpc_mpi.sweep.world import agreed, from_first_rank, mpi


@dataclass(frozen=True)
class _Plan:
    job: Job
    shells: int
    cost: Cost
    groups: list[range]
    seconds_allowed: float
    has_work: bool


class Sweep:
    """Made and run on every rank of `comm`. Only rank 0 reads what is stored, and holds the lock."""

    def __init__(self, comm: Any, output: Path, versions: dict[str, str], progress: Progress) -> None:
        self._comm, self._output, self._versions, self._progress = comm, output, versions, progress
        self._stored: Contents | None = None

    def run(self, job: Job, fresh: bool, max_time: float | None) -> Outcome:
        with ExitStack() as cleanup:
            self._comm = comm = self._comm.Dup()
            share = share_of_node(comm)
            memory = min(comm.allgather(share.memory))
            plan = from_first_rank(comm, lambda: self._plan(job, fresh, max_time, memory, cleanup))
            deadline = time.monotonic() + plan.seconds_allowed
            # The small products of the matrix-free solver only lose by threads.
            cleanup.enter_context(
                threadpool_limits(share.threads and (share.threads if plan.cost.solver == "mumps" else 1))
            )
            cleanup.callback(self._progress.close)
            own = [index for index, ranks in enumerate(plan.groups) if comm.rank in ranks]
            group = comm.Split(own[0] if own else mpi().UNDEFINED, comm.rank)
            worker = Worker(plan.job, comm, group, plan.cost.solver, memory) if own and plan.has_work else None
            outcome = self._sweep(plan, worker, fresh, deadline)
            if own:
                group.Free()
        comm.Free()
        return outcome

    def _plan(self, job: Job, fresh: bool, max_time: float | None, memory: float, cleanup: ExitStack) -> _Plan:
        say, ranks = self._progress.say, self._comm.size
        groups = rank_groups(ranks, job.solver.ranks_per_group)
        if fresh or not os.path.isdir(self._output.parent):  # refuse before anything is made
            choose_solver(job, len(groups), len(groups[0]), memory)
        cleanup.enter_context(locked(self._output, say))
        refuse_foreign_file(self._output)
        self._stored = stored = None if fresh else read_contents(self._output, verify=True)
        shells, todo, has_work = shells_to_store(job), job.energies, True
        if stored is not None:
            wanted, job = job, continued(job, stored.header.layout.job, str(self._output))
            layout = relabelled(stored.header.layout, job)
            self._stored = stored = refitted(stored, layout)
            shells, todo = layout.shells, tuple(stored.to_solve)
            has_work = bool(todo or (job.adaptive and next_energies(layout, stored.records)))
            if wanted.basis != job.basis:
                say("Keeping the stored basis. On their own, these energies would get another one.")
        cost = choose_solver(replace(job, energies=todo or job.energies), len(groups), len(groups[0]), memory)
        if cost.solver == "krylov":
            groups = rank_groups(ranks, 1)
        for line in (describe_job(job), describe_basis(job), *(f"Note: {text}" for text in cautions(job))):
            say(line)
        picked = " (auto: the faster one that fits)" if job.solver.method == "auto" else ""
        expected = duration(
            cost.seconds(
                max(len(todo), expected_points(job) - len(job.energies) + len(todo)), len(groups), len(groups[0])
            )
        )
        say(f"Solver: {cost.solver}{picked}, {len(groups)} group(s) of {len(groups[0])} rank(s), about {expected}")
        if stored is not None:
            for line in stored.damage:
                say(f"{line} What it held will be made again.")
            say(f"Going on with {self._output}: {len(job.energies) - len(todo)} points are done, {len(todo)} to go")
        return _Plan(job, shells, cost, groups, seconds_allowed(max_time), has_work)

    def _sweep(self, plan: _Plan, worker: Worker | None, fresh: bool, deadline: float) -> Outcome:
        comm = self._comm
        energy = agreed(comm, lambda: worker.prepare(plan.shells) if worker else None, (InputError, Stopped))
        found = next((each for each in comm.allgather(energy) if each is not None), 0.0)
        layout = from_first_rank(comm, lambda: self._open(plan, found, fresh))

        collector = self._collector(plan, deadline) if self._stored is not None and plan.has_work else None

        def collect() -> None:
            if collector is not None:
                collector.poll()

        if worker is not None:
            worker.work(layout, parts_folder(self._output), deadline, collect)
        if collector is not None:
            collector.wait_for_groups(stop_signals.received)
            self._stored = collector.contents
        wait_for_all(comm)
        self._progress.close()
        if from_first_rank(comm, self._must_write):
            write_result(self._output, self._stored, comm)
        return from_first_rank(comm, lambda: self._outcome(collector))

    def _outcome(self, collector: Collector | None) -> Outcome:
        assert self._stored is not None
        stopped_by, failures = (collector.stop_reason, collector.failures) if collector else ("", 0)
        layout, records = self._stored.header.layout, self._stored.records
        if len(records):
            status = Budget(layout, records, layout.job.light.processes[-1].node).status()
            self._progress.say(f"Points: {count_words(status)}")
        if layout.job.adaptive and not stopped_by and wanted_energies(layout, records):
            self._progress.say("Note: light.energy.max_count was reached before the tolerance. Raise it to go on.")
        return Outcome(stopped_by, failures, bool(len(records)))

    def _open(self, plan: _Plan, initial_energy: float, fresh: bool) -> Layout:
        """The first change on disk, now that the job is known to be sound."""
        if self._stored is None:
            if fresh:
                self._output.unlink(missing_ok=True)
                remove_checkpoints(self._output)
            header, damage = Header(Layout(plan.job, plan.shells, initial_energy), self._versions), []  # type: ignore[var-annotated]
            orphans = read_checkpoints(self._output, header.layout, damage)
            if len(orphans) or damage:
                self._progress.say(
                    " ".join(["The header of the checkpoints is damaged or missing, and is made again.", *damage])
                )
            self._stored = refitted(Contents.empty(self._output, header).with_checkpoints(orphans), header.layout)
        layout = self._stored.header.layout
        if plan.has_work:
            self._stored = replace(self._stored, header=Header(layout, self._versions))
            write_header(parts_folder(self._output), self._stored.header)
        self._progress.say(f"Initial state: {layout.initial_energy:.9f} hartree")
        return layout

    def _collector(self, plan: _Plan, deadline: float) -> Collector:
        assert self._stored is not None
        cost, longest = plan.cost, LONGEST_SLICE
        if cost.solver == "mumps":  # its points finish only near the end of their slice
            spare = (deadline - time.monotonic()) / 2 - cost.slice_seconds
            longest = int(min(longest, max(1, spare / cost.point_seconds)))

        def make_schedule(energies: list[float]) -> Schedule:
            return Schedule(energies, len(plan.groups), longest, whole=cost.solver == "mumps")

        return Collector(self._comm, [ranks[0] for ranks in plan.groups], self._stored, make_schedule, self._progress)

    def _must_write(self) -> bool:
        """Not if there is nothing new, and not after SIGTERM, when there is no time for it."""
        assert self._stored is not None
        if stop_signals.received() == "SIGTERM" and len(self._stored.pending):
            return False
        if has_checkpoints(self._output) or not self._output.exists():
            return bool(len(self._stored.records))
        on_disk = read_contents(self._output)
        layout = self._stored.header.layout
        return (
            on_disk is None
            or on_disk.header.layout.job != layout.job
            or any(on_disk.records["fit_key"] != layout.fit_key)
        )
