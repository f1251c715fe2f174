"""A run's dealings with what is stored at its output. Only rank 0 has one, and it holds the lock meanwhile."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from hpc_mpi.job.job import Job
from hpc_mpi.kinds.kind import Kind
from hpc_mpi.storage.checkpoints import write_header
from hpc_mpi.storage.files import parts_folder, remove_temporaries
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.index import ENTRY, SweepIndex
from hpc_mpi.storage.pieces import Refresher
from hpc_mpi.storage.result_file import refuse_foreign_file
from hpc_mpi.storage.result_writer import write_result
from hpc_mpi.storage.scratch import remove_scratch
from hpc_mpi.storage.stored_points import read_points
from hpc_mpi.storage.survey import checkpoint_names, has_checkpoints, read_checkpoints, read_index, remove_checkpoints
from hpc_mpi.sweep.resume import continued

# A run that finds more checkpoint files than this writes them into the result first. That takes a while, so a
# few killed runs do not bring it about.
SPARE_FILES, FILES_PER_RANK = 16, 2


class Output:
    """`index` is under the job as it goes on. Nothing changes on disk before `begin`."""

    def __init__(self, path: Path, kind: Kind, job: Job, fresh: bool, say: Callable[[str], None]) -> None:
        refuse_foreign_file(path)
        self._path, self._kind, self._fresh, self._say = path, kind, fresh, say
        self._arrived, self._journals = bytearray(), dict[str, int]()
        stored = None if fresh else read_index(path, verify=True)
        self.is_new = self._differs = stored is None
        if stored is None:
            self._index = SweepIndex(path, kind.header(job))
            return
        before = stored.header.job
        self._adopt(replace(stored, header=kind.header(continued(job, before, str(path)), stored.header)))
        self._differs = bool(stored.damage) or self.header.job != before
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
        return self._index.header

    @property
    def index(self) -> SweepIndex:
        if self._arrived:
            entries, self._arrived = np.frombuffer(self._arrived, ENTRY), bytearray()
            self._index = self._index.with_checkpoints(entries, tuple(self._journals))
        return self._index

    def begin(self, facts: dict[str, Any], versions: dict[str, str]) -> None:
        """Once the job is known to be sound, and there are points to solve."""
        if self._fresh:
            self._path.unlink(missing_ok=True)
            remove_checkpoints(self._path)
            remove_scratch(parts_folder(self._path))
        remove_temporaries(parts_folder(self._path))
        header = replace(self.header, facts=self.header.facts | (facts if self.is_new else {}), versions=versions)
        if self.is_new and has_checkpoints(self._path):
            damage = ["The header of the checkpoints is damaged or missing, and is made again."]
            self._adopt(self._index.with_checkpoints(*read_checkpoints(self._path, header, damage)))
            self._say(" ".join(damage))
        self._store(header)

    def take(self, journal: str, content: bytes) -> int:
        """The entries of points that a group has put in its journal. It returns their number."""
        entries = np.frombuffer(content, ENTRY).copy()
        entries["source"] = self._journals.setdefault(journal, len(self._journals))
        self._arrived += entries.tobytes()
        return len(entries)

    def wanted_energies(self) -> list[float]:
        if not self.header.job.adaptive:
            return []
        return self._kind.wanted_energies(self.header, Refresher(self._kind, self.header).points(self.index).record)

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

    def needs_tidying(self, ranks: int) -> bool:
        """Whether the result should be written before more is solved. Stale points may take long to refresh."""
        is_crowded = any(islice(checkpoint_names(self._path), SPARE_FILES + FILES_PER_RANK * ranks, None))
        return bool(len(self.index.entries)) and (is_crowded or self._has_stale_points())

    def result_is_outdated(self) -> bool:
        return bool(len(self.index.entries)) and (
            self._differs or has_checkpoints(self._path) or self._has_stale_points()
        )

    def write(self, comm: Any, goes_on: bool) -> None:
        """The other ranks of `comm` call `write_result` meanwhile."""
        written = write_result(self._path, self.index, self._kind, comm)
        assert written is not None
        self._adopt(written)
        self._differs = False
        if goes_on:
            self._store(self.header)

    def _has_stale_points(self) -> bool:
        pieces = (read_points(self.index.part(rows)).record for rows in self.index.slices())
        return any(self._kind.stale(self.header, records).any() for records in pieces)

    def _adopt(self, index: SweepIndex) -> None:
        self._index, self._journals = index, {name: source for source, name in enumerate(index.journals)}

    def _store(self, header: Header) -> None:
        self._index = replace(self._index, header=header)
        write_header(parts_folder(self._path), header)
