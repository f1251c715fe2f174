"""Rank 0's part: it deals out slices, gathers the fitted points, refines the grid and ends the run."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.storage.checkpoints import write_header
from hpc_mpi.storage.contents import Contents
from hpc_mpi.storage.files import parts_folder
from hpc_mpi.sweep.adaptive import next_energies
from hpc_mpi.sweep.mailbox import TO_COLLECTOR, TO_GROUP, Mailbox, pause
from hpc_mpi.sweep.progress import Progress
from hpc_mpi.sweep.schedule import Schedule

MOST_FAILURES_SHOWN = 10


class Collector:
    """A group sends "point", "more", "halt" and, last, "bye". It gets "slice" and, last, "end"."""

    def __init__(
        self,
        comm: Any,
        leaders: list[int],
        contents: Contents,
        make_schedule: Callable[[list[float]], Schedule],
        progress: Progress,
    ) -> None:
        self._mailbox = Mailbox(comm, TO_COLLECTOR, TO_GROUP)
        self._leaders, self._make_schedule, self._progress = leaders, make_schedule, progress
        self._contents, self._new = contents, bytearray()
        self._waiting, self._working = list(leaders), set(leaders)
        self._ended, self.failures = False, 0
        self.stop_reason = ""
        todo = list(map(float, contents.to_solve))
        self._done = self._total = len(contents.header.layout.job.energies) - len(todo)
        self._begin_round(todo)
        self._deal()

    @property
    def contents(self) -> Contents:
        if self._new:
            records = np.frombuffer(self._new, self._contents.records.dtype)
            self._contents, self._new = self._contents.with_checkpoints(records), bytearray()
        return self._contents

    def poll(self) -> None:
        for source, kind, content in self._mailbox.receive():
            if kind == "point":
                self.take_point(content)
            elif kind == "more":
                self._waiting.append(source)
            elif kind == "halt":
                self.halt(content)
            else:
                self._working.remove(source)
        self._deal()

    def take_point(self, content: bytes) -> None:
        self._new += content
        self._done += 1
        record = np.frombuffer(content, self._contents.records.dtype)[0]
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
        if self._done == self._total and not self._refine():
            self.stop_reason = ""  # the last point came in after all

    def _begin_round(self, energies: list[float]) -> None:
        self._schedule = self._make_schedule(energies)
        self._total += len(energies)
        self._progress.update(self._done, self._total)

    def _refine(self) -> list[float]:
        """The next round of an adaptive sweep. It is added to the job, so that `status` counts it."""
        header = self.contents.header
        if header.layout.job.adaptive is None:
            return []
        if energies := next_energies(header.layout, self.contents.records):
            job = replace(header.layout.job, energies=tuple(sorted({*header.layout.job.energies, *energies})))
            self._contents = replace(self.contents, header=replace(header, layout=replace(header.layout, job=job)))
            write_header(parts_folder(self._contents.path), self._contents.header)
        return energies

    def _deal(self) -> None:
        if self._ended:
            return
        if self._done == self._total:
            if not (energies := self._refine()):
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
