"""A group's finished points, from its journal to their report to rank 0."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hpc_mpi.job.records import Point
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.index import entries_of
from hpc_mpi.storage.journal import Journal, new_name


class Report(NamedTuple):
    """Points that are on the disk: their entries of the index, and the energy and the message of each failure."""

    journal: str
    entries: bytes
    failures: list[tuple[float, bytes]]


class Logbook:
    """A point is written as it ends, which a kill cannot undo. It is reported once synced, which a dead node cannot."""

    def __init__(self, folder: Path, header: Header, send: Callable[[Report], None]) -> None:
        self._journal, self._send = Journal(folder / new_name(), header.fingerprint), send
        self._record_type = header.record_type
        self._unreported: dict[int, bytes] = {}  # records, by their offset

    def enter(self, point: Point) -> None:
        record = point.record.tobytes()
        self._unreported[self._journal.append(record, point.functions.astype("<c16").tobytes())] = record
        self.report_if_due()

    def report_if_due(self) -> None:
        if self._unreported and self._journal.is_sync_due:
            self.report()

    def report(self) -> None:
        if not self._unreported:
            return
        self._journal.sync()
        records = np.frombuffer(b"".join(self._unreported.values()), self._record_type)
        entries = entries_of(records, places=np.array(list(self._unreported)))
        failures = records[entries["failed"]][["photon_energy", "message"]].tolist()
        self._send(Report(self._journal.path.name, entries.tobytes(), failures))
        self._unreported = {}

    def close(self) -> None:
        self._journal.close()
