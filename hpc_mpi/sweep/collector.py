"""Rank 0's part: it deals out slices, gathers the fitted points, refines the grid and ends the run."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.sweep.mailbox import TO_COLLECTOR, TO_GROUP, Mailbox, pause
from hpc_mpi.sweep.output import Output
from hpc_mpi.sweep.progress import Progress
from hpc_mpi.sweep.schedule import Schedule

MOST_FAILURES_SHOWN = 10


class Collector:
    """A group sends "point", "fit", "more", "halt" and, last, "bye". It gets "slice", "fitted" and, last, "end"."""

    def __init__(
        self,
        comm: Any,
        leaders: list[int],
        output: Output,
        make_schedule: Callable[[list[float]], Schedule],
        progress: Progress,
        fit: Callable[[Any], Any],
    ) -> None:
        self._mailbox = Mailbox(comm, TO_COLLECTOR, TO_GROUP)
        self._leaders, self._make_schedule, self._progress = leaders, make_schedule, progress
        self._output, self._fit = output, fit
        self._waiting, self._working = list(leaders), set(leaders)
        self._ended, self.failures = False, 0
        self.stop_reason = ""
        todo = list(map(float, output.saved.to_solve))
        self._done = self._total = len(output.header.job.energies) - len(todo)
        self._begin_round(todo)
        self._deal()

    def poll(self) -> None:
        for source, kind, content in self._mailbox.receive():
            if kind == "point":
                self.take_point(content)
            elif kind == "fit":
                self._mailbox.send(source, "fitted", self._fit(content))
            elif kind == "more":
                self._waiting.append(source)
            elif kind == "halt":
                self.halt(content)
            else:
                self._working.remove(source)
        self._deal()

    def take_point(self, content: bytes) -> None:
        self._output.take(content)
        self._done += 1
        record = np.frombuffer(content, self._output.header.record_type)[0]
        self.failures += int(record["failed"])
        if record["failed"] and self.failures <= MOST_FAILURES_SHOWN:
            self._progress.say(
                f"Failed at {record['photon_energy'] * HARTREE_EV:.6f} eV: {record['message'].decode()}."
            )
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

    def _begin_round(self, energies: list[float]) -> None:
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
            self._begin_round(energies)
        while self._waiting:
            # Low groups first: with fewer points than groups, theirs are the stretches that are not empty.
            leader = min(self._waiting)
            if not (energies := self._schedule.take(self._leaders.index(leader))):
                break
            self._waiting.remove(leader)
            self._mailbox.send(leader, "slice", energies)

    def _end(self) -> None:
        self._ended = True
        for leader in self._leaders:
            self._mailbox.send(leader, "end")
