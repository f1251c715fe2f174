"""Unfinished work on an energy, which a later run may pick up. Losing it costs time, and never a number."""

import io
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.storage.checkpoints import Damaged, point_path, seal, unseal
from hpc_mpi.storage.header import Header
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
        np.savez(buffer := io.BytesIO(), **arrays)  # type: ignore[arg-type, unused-ignore]
        seal(self._path(energy), self._mark + buffer.getvalue())

    def load(self, energy: float) -> dict[str, Array]:
        with suppress(FileNotFoundError, Damaged):
            if (content := unseal(self._path(energy))[0]).startswith(self._mark):
                return dict(np.load(io.BytesIO(content.removeprefix(self._mark))))
        return {}

    def drop(self, energy: float) -> None:
        self._path(energy).unlink(missing_ok=True)


def remove_scratch(folder: Path) -> None:
    for path in folder.glob(f"*{_SUFFIX}"):
        path.unlink(missing_ok=True)
