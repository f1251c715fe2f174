"""Submitting to the Slurm that scripts/with-private-slurm.sh starts."""

import os
import re
import subprocess
import time
from pathlib import Path

import pytest
from support import COMMAND, wait_until

only_there = pytest.mark.skipif("HPC_MPI_PRIVATE_SLURM" not in os.environ, reason="only on the private Slurm")


def slurm(*words):
    """Its nodes talk by TCP, which the other tests turn off."""
    environment = os.environ | {"PATH": f"{Path(COMMAND).parent}:{os.environ['PATH']}"}
    del environment["OMPI_MCA_btl"], environment["OMPI_MCA_oob_tcp_if_include"]
    return subprocess.run(words, env=environment, capture_output=True, text=True, check=True).stdout.strip()


def submit(*words):
    return slurm("sbatch", "--parsable", "--output=log", *map(str, words))


def outcome(number):
    """The job's exit status and restarts, and its log, once it has ended."""
    wait_until(lambda: time.sleep(0.3) or not slurm("squeue", "--noheader", "--jobs", number), 300)
    shown = slurm("scontrol", "show", "job", number)
    return *(int(re.search(rf"\b{key}=(\d+)", shown)[1]) for key in ("ExitCode", "Restarts")), Path("log").read_text()
