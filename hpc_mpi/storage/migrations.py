"""Reading the earlier formats. docs/result-file.md says what each version added."""

import json
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.job.layout import Layout
from hpc_mpi.job.model import Job, job_from_tables, job_to_tables

FORMAT_VERSION = 2

_FIRST_VERSION_OF_FIELD = dict.fromkeys(
    ("step_error", "step_source", "step_size", "step_detuning", "twin_shift", "twin_beyond", "twin_weight"), 2
)


def check_version(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this hpc_mpi reads up to {FORMAT_VERSION}. Upgrade hpc_mpi."
        )


def migrated_header(tables: dict[str, Any], version: int) -> dict[str, Any]:
    if version == 1:  # it had one kind of run, so it did not describe its records
        layout = Layout(job_from_tables(tables, ""), tables["shells"], tables["initial_energy"])
        tables |= {"record_type": layout.record_type.descr, "functions_shape": layout.functions_shape}
        tables["chosen"] += ["cusp", "accuracy", "core_splines"]
    return tables


def stored_type(record_type: np.dtype, version: int) -> np.dtype:
    """The record as a file of this version holds it."""
    return np.dtype([field for field in record_type.descr if _FIRST_VERSION_OF_FIELD.get(field[0], 1) <= version])


def migrated_records(stored: Array, record_type: np.dtype) -> Array:
    """What an earlier version did not measure is NaN."""
    records = np.zeros(stored.shape, record_type)
    for name in record_type.names or ():
        records[name] = stored[name] if name in (stored.dtype.names or ()) else np.nan
    return records


def fingerprint_of_version_1(job: Job, facts: dict[str, Any]) -> int | None:
    """None for a job that version 1 could not hold."""
    tables = job_to_tables(job)
    del tables["basis"]["accuracy"]
    if tables["basis"].pop("cusp") or tables["basis"].pop("core_splines") or tables["atom"].pop("mass"):
        return None
    if job.kind != "ionization":
        return None
    identity = [tables["atom"], tables["light"], tables["basis"], facts.get("shells")]
    return zlib.crc32(json.dumps(identity, sort_keys=True).encode())
