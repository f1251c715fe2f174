"""What a sweep is, in the form that both checkpoints and result files keep."""

import json
import zlib
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from hpc_mpi.job.model import Job, job_from_tables, job_to_tables
from hpc_mpi.storage.migrations import migrated_header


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
        used = [{key: value for key, value in tables[name].items() if value} for name in ("atom", "light", "basis")]
        for pulse in tables["pulses"]:
            pulse.pop("notes")
        used += [pulse | {"intensity": 0} for pulse in tables["pulses"]]  # any intensity is served
        used += [tables["final_state"]] * bool(self.job.final_state) + [{"at": tables["intensities"]}] * (
            self.job.kind == "floquet"
        )
        return zlib.crc32(json.dumps([used, self.functions_shape], sort_keys=True).encode())

    def to_json(self) -> str:
        shapes = {"record_type": self.record_type.descr, "functions_shape": self.functions_shape}
        return json.dumps(job_to_tables(self.job) | self.facts | shapes | {"versions": self.versions})

    @staticmethod
    def from_json(resolved: str, typed: str, version: int) -> "Header":
        tables = migrated_header(json.loads(resolved), version)
        record_type = np.dtype([(name, kind, *map(tuple, shape)) for name, kind, *shape in tables.pop("record_type")])
        shape, versions = tuple(tables.pop("functions_shape")), tables.pop("versions")
        facts = {name: tables[name] for name in tables.keys() - {each.name for each in fields(Job)}}
        return Header(job_from_tables(tables, typed), facts, record_type, shape, versions)
