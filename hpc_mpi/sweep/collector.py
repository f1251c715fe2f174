"""Rank 0's part: it deals out slices, notes where the finished points are, refines the grid and ends the run."""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.sweep.logbook import Report
from hpc_mpi.sweep.mailbox import TO_COLLECTOR, TO_GROUP, Mailbox, pause
from hpc_mpi.sweep.output import Output
from hpc_mpi.sweep.progress import Progress
from hpc_mpi.sweep.schedule import Schedule

MOST_FAILURES_SHOWN = 10


class Collector:
    """A group sends "points", "fit", "more", "halt" and, last, "bye". It gets "slice", "fitted" and, last, "end"."""

    def __init__(
        self,
        comm: Any,
        leaders: list[int],
        output: Output,
        make_schedule: Callable[[Array], Schedule],
        progress: Progress,
        fit: Callable[[Any], Any],
    ) -> None:
        self._mailbox = Mailbox(comm, TO_COLLECTOR, TO_GROUP)
        self._leaders, self._make_schedule, self._progress = leaders, make_schedule, progress
        self._output, self._fit = output, fit
        self._groups = {leader: group for group, leader in enumerate(leaders)}
        self._waiting, self._working = sorted(leaders), set(leaders)  # the first is a heap
        self._ended, self.failures = False, 0
        self.stop_reason = ""
        todo = output.index.to_solve
        self._done = self._total = len(output.header.job.energies) - len(todo)
        self._begin_round(todo)
        self._deal()

    def poll(self) -> None:
        for source, kind, content in self._mailbox.receive():
            if kind == "points":
                self._take(content)
            elif kind == "fit":
                self._mailbox.send(source, "fitted", self._fit(content))
            elif kind == "more":
                heappush(self._waiting, source)
            elif kind == "halt":
                self.halt(content)
            else:
                self._working.remove(source)
        self._deal()

    def _take(self, report: Report) -> None:
        self._done += self._output.take(report.journal, report.entries)
        for omega, message in report.failures[: max(0, MOST_FAILURES_SHOWN - self.failures)]:
            self._progress.say(f"Failed at {omega * HARTREE_EV:.6f} eV: {message.decode(errors='replace')}.")
        self.failures += len(report.failures)
        self._progress.update(self._done, self._total)

    def halt(self, reason: str) -> None:
        if not self._ended:
            self.stop_reason = reason
            self._end()

    def wait_for_groups(self, stop_requested: Callable[[], str]) -> None:
        while self._working or not self._mailbox.all_sent:
            if reason := stop_requested():
                self.halt(reason)
            self.poll()
            pause()
        if self._done == self._total and not self._output.refine():
            self.stop_reason = ""  # the last point came in after all

    def _begin_round(self, energies: Array) -> None:
        self._schedule = self._make_schedule(energies)
        self._total += len(energies)
        self._progress.update(self._done, self._total)

    def _deal(self) -> None:
        if self._ended:
            return
        if self._done == self._total:
            if not (energies := self._output.refine()):
                self._end()
                return
            self._begin_round(np.array(energies))
        while self._waiting:
            # Low groups first: with fewer points than groups, theirs are the stretches that are not empty.
            if not (energies := self._schedule.take(self._groups[self._waiting[0]])):
                break
            self._mailbox.send(heappop(self._waiting), "slice", energies)

    def _end(self) -> None:
        self._ended = True
        for leader in self._leaders:
            self._mailbox.send(leader, "end")
