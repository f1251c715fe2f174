"""A group's part: solve slices of energies, fit them, checkpoint them and report them."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hpc_mpi import stop_signals
from hpc_mpi.extraction.fit import Fitter
from hpc_mpi.extraction.layout import Layout
from hpc_mpi.job.model import Job
from hpc_mpi.solvers.engine import Engine
from hpc_mpi.storage.checkpoints import write_point
from hpc_mpi.sweep.deadline import Stopped
from hpc_mpi.sweep.mailbox import TO_COLLECTOR, TO_GROUP, Mailbox, pause
from hpc_mpi.sweep.schedule import coarse_to_fine


class Worker:
    """One per rank of a group. The group's first rank leads, and the others only serve MUMPS."""

    def __init__(self, job: Job, comm: Any, group: Any, method: str, memory: float) -> None:
        self._leads, self._method = group.rank == 0, method
        self._engine = Engine(job, group, method, memory, self._heartbeat)
        self._mumps = self._engine.mumps
        self._mailbox = Mailbox(comm, TO_GROUP, TO_COLLECTOR)
        self._slices: list[list[float]] = []
        self._ended, self._finished_points, self._deadline = False, 0, float("inf")
        self._meanwhile: Callable[[], None] = lambda: None

    def prepare(self, shells: int) -> float | None:
        """Find the ion's orbitals and the initial state. The leader returns its energy."""
        if not self._leads:
            self._mumps.serve()
            return None
        try:
            return self._engine.prepare(shells)
        finally:
            self._mumps.close()

    def work(self, layout: Layout, folder: Path, deadline: float, meanwhile: Callable[[], None]) -> None:
        """Until the collector says "end". `meanwhile` runs between iterations: on rank 0 it is the collector."""
        if not self._leads:
            self._mumps.serve()
            return
        self._deadline, self._meanwhile = deadline, meanwhile
        try:
            self._solve_slices(layout, folder)
        except Stopped as stop:
            self._mailbox.send(0, "halt", str(stop))
        self._mumps.close()
        self._mailbox.send(0, "bye")
        while not (self._ended and self._mailbox.all_sent):
            self._listen()
            pause()

    def _solve_slices(self, layout: Layout, folder: Path) -> None:
        chain, fitter = self._engine.chain(layout), Fitter(layout)
        shares_factorizations = self._method == "mumps" and layout.job.solver.reuse
        while True:
            while not self._slices:
                self._heartbeat()
                pause()
            energies = self._slices.pop(0)
            batches = [energies] if shares_factorizations else [[energy] for energy in coarse_to_fine(energies)]
            for batch in batches:
                if batch is batches[-1]:  # ask ahead, since rank 0 may be busy
                    self._mailbox.send(0, "more")
                self._heartbeat()
                for point in chain.solve(batch):
                    started = time.perf_counter()
                    fitter.fit(point)
                    point.record["seconds"] += time.perf_counter() - started
                    write_point(folder, layout, point)
                    self._mailbox.send(0, "point", point.record.tobytes())
                    self._finished_points += 1

    def _listen(self) -> None:
        self._meanwhile()
        for _, kind, energies in self._mailbox.receive():
            if kind == "slice":
                self._slices.append(energies)
            else:
                self._ended = True

    def _heartbeat(self) -> None:
        self._listen()
        if self._ended:
            raise Stopped("the collector")
        if signal := stop_signals.received():
            raise Stopped(signal)
        # The time limit waits for a first point, so that running the job again and again does finish it.
        if self._finished_points and time.monotonic() > self._deadline:
            raise Stopped("the time limit")
