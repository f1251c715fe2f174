"""Stored results of format 2 for a model atom, a pulse and dressed atoms. Later releases must read and extend them."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import columns, command, solve

import hpc_mpi

SAMPLES = sorted(Path(__file__).with_name("kinds").glob("*.h5"))


def exported(path):
    return columns(command("export", path).stdout)


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
def test_it_opens_whole_and_goes_on(sample):
    wanted, job = columns(sample.with_suffix(".csv").read_text()), hpc_mpi.open_result(sample).job
    solve(replace(job, energies=(1.01 * job.energies[-1],)), shutil.copy(sample, "copy.h5"))
    for table, added in ((exported(sample), 0), (exported("copy.h5"), 1)):
        assert len(table["status"]) == len(wanted["status"]) + added
        for name, values in wanted.items():
            own = table[name][: len(values)]
            assert list(own) == list(values) if name == "status" else np.allclose(own, values, 1e-10, 0), name
