"""A run's dealings with what is stored at its output. Only rank 0 has one, and it holds the lock meanwhile."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from hpc_mpi.extraction.layout import Layout, shells_to_store
from hpc_mpi.job.model import Job
from hpc_mpi.job.resume import continued
from hpc_mpi.storage.checkpoints import write_header
from hpc_mpi.storage.contents import Contents, has_checkpoints, read_checkpoints, read_contents, remove_checkpoints
from hpc_mpi.storage.files import parts_folder
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.refit import refitted, relabelled
from hpc_mpi.storage.result_file import refuse_foreign_file


class Ledger:
    """`contents` are under the job as it goes on. Nothing changes on disk before `begin`."""

    def __init__(self, path: Path, job: Job, fresh: bool, say: Callable[[str], None]) -> None:
        refuse_foreign_file(path)
        self._path, self._fresh, self._say = path, fresh, say
        stored = None if fresh else read_contents(path, verify=True)
        self.is_new = stored is None
        if stored is None:
            self.contents = Contents.empty(path, Header(Layout(job, shells_to_store(job), job.atom.rough_energy)))
            return
        layout = stored.header.layout
        self.contents = refitted(stored, relabelled(layout, continued(job, layout.job, str(path))))
        if job.basis != layout.job.basis:
            say("Keeping the stored basis. On their own, these energies would get another one.")
        if job.extraction != layout.job.extraction:
            say(f"The stored points were fitted with {layout.job.extraction}. They get this job's settings instead.")
        for line in stored.damage:
            say(f"{line} What it held will be made again.")

    @property
    def layout(self) -> Layout:
        return self.contents.header.layout

    def begin(self, initial_energy: float, versions: dict[str, str]) -> None:
        """Once the job is known to be sound, and there are points to solve."""
        if self._fresh:
            self._path.unlink(missing_ok=True)
            remove_checkpoints(self._path)
        layout = replace(self.layout, initial_energy=initial_energy) if self.is_new else self.layout
        self.contents = replace(self.contents, header=Header(layout, versions))
        if self.is_new and has_checkpoints(self._path):
            damage = ["The header of the checkpoints is damaged or missing, and is made again."]
            orphans = read_checkpoints(self._path, layout, damage)
            self.contents = refitted(self.contents.with_checkpoints(orphans), layout)
            self._say(" ".join(damage))
        write_header(parts_folder(self._path), self.contents.header)

    def result_is_outdated(self) -> bool:
        if has_checkpoints(self._path) or (on_disk := read_contents(self._path)) is None:
            return bool(len(self.contents.records))
        refit = any(on_disk.records["fit_key"] != self.layout.fit_key)
        return refit or bool(on_disk.damage) or on_disk.header.layout.job != self.layout.job
