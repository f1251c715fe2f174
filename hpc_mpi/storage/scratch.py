"""Unfinished work on an energy, which a later run may pick up. Losing it costs time, and never a number."""

import io
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.storage.checkpoints import Damaged, point_path, seal, unseal
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.journal import Journal, new_name, sound_entries
from hpc_mpi.version import VERSION

_SUFFIX = ".unfinished"


@dataclass(frozen=True)
class Scratch:
    folder: Path
    header: Header

    @property
    def _mark(self) -> bytes:
        """The order of the unknowns is no part of the format, so another release starts the energy afresh."""
        return f"{VERSION} {self.header.fingerprint} {self.header.job.solver.tolerance!r}\n".encode()

    def _path(self, energy: float) -> Path:
        return point_path(self.folder, energy).with_suffix(_SUFFIX)

    def save(self, energy: float, arrays: dict[str, Array]) -> None:
        seal(self._path(energy), self._mark + _packed(arrays))

    def load(self, energy: float) -> dict[str, Array]:
        with suppress(FileNotFoundError, Damaged):
            if (content := unseal(self._path(energy))[0]).startswith(self._mark):
                return _unpacked(content.removeprefix(self._mark))
        return {}

    def drop(self, energy: float) -> None:
        self._path(energy).unlink(missing_ok=True)

    # A point that consists of many parts keeps them in a journal, since saving all again after each would add up.

    @contextmanager
    def keeping_parts(self, energy: float) -> Iterator[Callable[[int, dict[str, Array]], None]]:
        """Gives a function that keeps a part under its number."""
        path = self._path(energy).with_suffix(f".{new_name(_SUFFIX)}")
        with closing(Journal(path, zlib.crc32(self._mark))) as journal:

            def keep(number: int, arrays: dict[str, Array]) -> None:
                journal.append(b"%d" % number, _packed(arrays))
                if journal.is_sync_due:
                    journal.sync()

            yield keep

    def parts(self, energy: float) -> dict[int, dict[str, Array]]:
        """Those that earlier runs have kept."""
        found: dict[int, dict[str, Array]] = {}
        for path in self._journals(energy):
            with suppress(FileNotFoundError):
                own = (entry for entry in sound_entries(path, []) if entry.fingerprint == zlib.crc32(self._mark))
                found |= {int(entry.record): _unpacked(entry.functions) for entry in own}
        return found

    def drop_parts(self, energy: float) -> None:
        for path in self._journals(energy):
            path.unlink(missing_ok=True)

    def _journals(self, energy: float) -> list[Path]:
        return sorted(self.folder.glob(f"{self._path(energy).stem}.*{_SUFFIX}"))


def _packed(arrays: dict[str, Array]) -> bytes:
    np.savez(buffer := io.BytesIO(), **arrays)  # type: ignore[arg-type, unused-ignore]
    return buffer.getvalue()


def _unpacked(content: bytes) -> dict[str, Array]:
    return dict(np.load(io.BytesIO(content)))


def remove_scratch(folder: Path) -> None:
    for path in folder.glob(f"*{_SUFFIX}"):
        path.unlink(missing_ok=True)
