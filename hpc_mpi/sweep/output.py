"""A run's dealings with what is stored at its output. Only rank 0 has one, and it holds the lock meanwhile."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hpc_mpi.job.job import Job
from hpc_mpi.job.records import Point
from hpc_mpi.kinds.kind import Kind
from hpc_mpi.storage.checkpoints import write_header
from hpc_mpi.storage.files import parts_folder
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.result_file import refuse_foreign_file
from hpc_mpi.storage.saved import SavedSweep, has_checkpoints, read_checkpoints, read_saved, remove_checkpoints
from hpc_mpi.storage.scratch import remove_scratch
from hpc_mpi.sweep.resume import continued


def refreshed(kind: Kind, saved: SavedSweep, header: Header) -> SavedSweep:
    """The sweep under `header`, with its stale records made again from their functions."""
    stale = np.flatnonzero(kind.stale(header, saved.records))
    saved = replace(saved, header=header)
    if len(stale):
        saved, refresh = replace(saved, records=saved.records.copy(), tables=None), kind.refresher(header)
        for index, functions in zip(stale, saved.part(stale).functions(), strict=True):
            refresh(Point(saved.records[index, ...], functions))
    return saved


class Output:
    """`saved` is under the job as it goes on. Nothing changes on disk before `begin`."""

    def __init__(self, path: Path, kind: Kind, job: Job, fresh: bool, say: Callable[[str], None]) -> None:
        refuse_foreign_file(path)
        self._path, self._kind, self._fresh, self._say = path, kind, fresh, say
        self._arrived = bytearray()
        stored = None if fresh else read_saved(path, verify=True)
        self.is_new = stored is None
        if stored is None:
            self._saved = SavedSweep.empty(path, kind.header(job))
            return
        before = stored.header.job
        self._saved = refreshed(kind, stored, kind.header(continued(job, before, str(path)), stored.header))
        if job.basis != before.basis:
            say(
                "Keeping the stored basis. On its own, this job would get another one: for that, write to another file."
            )
        if self.header.job.extraction != before.extraction:
            say(f"The stored points were fitted with {before.extraction}. They get this job's settings instead.")
        for line in stored.damage:
            say(f"{line} What it held will be made again.")

    @property
    def header(self) -> Header:
        return self._saved.header

    @property
    def saved(self) -> SavedSweep:
        if self._arrived:
            records = np.frombuffer(self._arrived, self.header.record_type)
            self._saved, self._arrived = self._saved.with_checkpoints(records), bytearray()
        return self._saved

    def begin(self, facts: dict[str, Any], versions: dict[str, str]) -> None:
        """Once the job is known to be sound, and there are points to solve."""
        if self._fresh:
            self._path.unlink(missing_ok=True)
            remove_checkpoints(self._path)
            remove_scratch(parts_folder(self._path))
        header = replace(self.header, facts=self.header.facts | (facts if self.is_new else {}), versions=versions)
        if self.is_new and has_checkpoints(self._path):
            damage = ["The header of the checkpoints is damaged or missing, and is made again."]
            orphans = read_checkpoints(self._path, header, damage)
            self._saved = refreshed(self._kind, self._saved.with_checkpoints(orphans), header)
            self._say(" ".join(damage))
        self._store(header)

    def take(self, record: bytes) -> None:
        """The record of a point that a group has checkpointed."""
        self._arrived += record

    def wanted_energies(self) -> list[float]:
        return self._kind.wanted_energies(self.header, self.saved.records) if self.header.job.adaptive else []

    def next_energies(self) -> list[float]:
        """The next round of an adaptive sweep, as far as `max_count` has room for it."""
        job = self.header.job
        return (
            sorted(self.wanted_energies()[: max(0, job.adaptive.max_count - len(job.energies))]) if job.adaptive else []
        )

    def refine(self) -> list[float]:
        """Add that round to the stored job, so that `status` counts it."""
        if energies := self.next_energies():
            job = replace(self.header.job, energies=tuple(sorted({*self.header.job.energies, *energies})))
            self._store(replace(self.header, job=job))
        return energies

    def result_is_outdated(self) -> bool:
        if has_checkpoints(self._path) or (on_disk := read_saved(self._path)) is None:
            return bool(len(self.saved.records))
        stale = self._kind.stale(self.header, on_disk.records).any()
        return bool(stale or on_disk.damage) or on_disk.header.job != self.header.job

    def _store(self, header: Header) -> None:
        self._saved = replace(self._saved, header=header)
        write_header(parts_folder(self._path), header)
