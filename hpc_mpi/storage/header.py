"""What a sweep is, in the form that both checkpoints and result files keep."""

import json
import zlib
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from hpc_mpi.job.job import Job
from hpc_mpi.job.tables import job_from_tables, job_to_tables
from hpc_mpi.storage.migrations import FORMAT_VERSION, migrated_header, without_implied_tag


@dataclass(frozen=True, eq=False)
class Header:
    """`facts` are what the kind of run settles once for all points, such as the initial energy."""

    job: Job
    facts: dict[str, Any]
    record_type: np.dtype
    functions_shape: tuple[int, ...]
    versions: dict[str, str] = field(default_factory=dict)

    @cached_property
    def fingerprint(self) -> int:
        """Equal for sweeps whose points may be mixed. Settings that are off do not count, so new ones can be added."""
        tables = job_to_tables(self.job)
        tables["basis"].pop("accuracy")
        atom, light, basis, run = (
            {key: value for key, value in without_implied_tag(tables[name]).items() if value}
            for name in ("atom", "light", "basis", "run")
        )
        used = [atom, light, basis, *self.job.run.identity(self.job), *filter(None, [run])]
        return zlib.crc32(json.dumps([used, self.functions_shape], sort_keys=True).encode())

    def to_json(self) -> str:
        shapes = {"record_type": self.record_type.descr, "functions_shape": self.functions_shape}
        return json.dumps(job_to_tables(self.job) | self.facts | shapes | {"versions": self.versions})

    @staticmethod
    def from_json(resolved: str, typed: str, version: int) -> "Header":
        tables = migrated_header(json.loads(resolved), version)
        described, shape, versions = (tables.pop(name, None) for name in ("record_type", "functions_shape", "versions"))
        job = job_from_tables(tables, typed)
        facts = {name: tables[name] for name in sorted(tables.keys() - {each.name for each in fields(Job)})}
        if version < FORMAT_VERSION:  # its records are read into today's
            return Header(job, facts, *job.run.stored_shapes(job, facts), versions)
        record_type = np.dtype([(name, kind, *map(tuple, axes)) for name, kind, *axes in described])
        return Header(job, facts, record_type, tuple(shape), versions)
