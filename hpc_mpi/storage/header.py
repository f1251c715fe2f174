"""What a sweep is, in the form that both checkpoints and result files keep."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hpc_mpi.errors import InputError
from hpc_mpi.extraction.layout import Layout
from hpc_mpi.job.model import job_from_tables, job_to_tables

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Header:
    layout: Layout
    versions: dict[str, str] = field(default_factory=dict)

    def to_json(self) -> str:
        layout = self.layout
        own = {"shells": layout.shells, "initial_energy": layout.initial_energy, "versions": self.versions}
        return json.dumps(job_to_tables(layout.job) | own)

    @staticmethod
    def from_json(resolved: str, typed: str) -> "Header":
        tables: dict[str, Any] = json.loads(resolved)
        layout = Layout(job_from_tables(tables, typed), tables["shells"], tables["initial_energy"])
        return Header(layout, tables["versions"])


def check_version(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this hpc_mpi reads up to {FORMAT_VERSION}. Upgrade hpc_mpi."
        )
