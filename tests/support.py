"""Small jobs, and the command as a user runs it."""

import csv
import io
import os
import subprocess
import sys
import time
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from unittest.mock import patch

import numpy as np

import hpc_mpi
from hpc_mpi.storage.journal import sound_entries

ROOT = Path(__file__).parents[1]
COMMAND = str(Path(sys.executable).with_name("hpc-mpi"))

TINY_HYDROGEN = {"splines": 60, "order": 7, "r0": 40, "r_max": 70}
TINY_HELIUM = {"splines": 36, "order": 5, "l_max": 2, "r0": 20, "r_max": 36, "core_radius": 8}


def sweep(count, start="7.5 eV", stop="9.5 eV"):
    return {"start": start, "stop": stop, "count": count}


def hydrogen(energy=None, light=None, basis=None, **tables):
    light = {"photons": 2, "energy": energy or sweep(6)} | (light or {})
    return hpc_mpi.make_job(atom="H", light=light, basis=TINY_HYDROGEN | (basis or {}), **tables)


def helium(energy=None, light=None, basis=None, state=None, **tables):
    light = {"photons": 2, "energy": energy or sweep(5, "15 eV", "30 eV")} | (light or {})
    atom = {"name": "He", "state": state}
    return hpc_mpi.make_job(atom=atom, light=light, basis=TINY_HELIUM | (basis or {}), **tables)


def solve(job=None, output=None, **tables):
    return hpc_mpi.run(job or hpc_mpi.make_job(**tables), output, quiet=True)


def saved(job, name="job.toml"):
    Path(name).write_text(job.text)
    return name


def launcher(ranks):
    return ["mpirun", "--oversubscribe", "--bind-to", "none", "-n", str(ranks)] if ranks else []


def start(*words, ranks=0, env=None, program=(COMMAND,)):
    return subprocess.Popen(
        [*launcher(ranks), *program, *map(str, words)],
        env=dict(os.environ) | (env or {}),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(process, status=0):
    """Its standard output and error. A process that hangs is ended, and fails the test."""
    try:
        out, err = process.communicate(timeout=300)
    finally:
        process.terminate()
    assert process.returncode == status or status is None, f"exit {process.returncode}\n{out}\n{err}"
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def cli(*words, status=0, **options):
    return finish(start(*words, **options), status)


def python(code, *words, status=0, **options):
    return cli(*words, status=status, program=(sys.executable, "-c", code), **options)


def columns(text):
    header, *rows = csv.reader(io.StringIO(text))
    by_name = {name: np.array([row[index] for row in rows]) for index, name in enumerate(header)}
    return {name: values if name.endswith("status") else values.astype(float) for name, values in by_name.items()}


def journals(output="job.h5"):
    return sorted(Path(f"{output}.parts").glob("*.journal"))


def checkpoints(output="job.h5"):
    """The sound entries of all journals."""
    found = []
    for path in journals(output):
        with suppress(FileNotFoundError):
            found += sound_entries(path, [])
    return found


def is_writing(output="job.h5"):
    return any(Path(f"{output}.parts").glob("result.*.tmp"))


def leave_in_journals(job, output="job.h5"):
    """Solve all points, and die before the result is written."""
    from hpc_mpi.sweep.driver import Sweep

    with patch.object(Sweep, "_must_write", side_effect=KeyboardInterrupt), suppress(KeyboardInterrupt):
        solve(job, output)


def command(*words, status=0):
    """As `cli`, but within this process, which saves seconds."""
    from hpc_mpi.cli.main import main

    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        done = subprocess.CompletedProcess(words, main(list(map(str, words))), out.getvalue(), err.getvalue())
    assert done.returncode == status or status is None, f"exit {done.returncode}\n{done.stdout}\n{done.stderr}"
    return done


def wait_until(condition, seconds=120):
    give_up = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < give_up, "waited in vain"
        time.sleep(0.002)


def assert_close(values, wanted, tolerance):
    """Relatively, with no absolute slack that would swallow a cross section of 1e-50."""
    np.testing.assert_allclose(values, wanted, rtol=tolerance, atol=0, equal_nan=False)


def assert_same_sweep(result, wanted, tolerance=1e-10):
    assert (result.pending, result.channels, list(result.status)) == (0, wanted.channels, list(wanted.status))
    assert_close(result.photon_ev, wanted.photon_ev, 1e-11)
    assert_close(result.sigma, wanted.sigma, tolerance)
    size = np.linalg.norm(wanted.amplitude, axis=1, keepdims=True)
    assert (abs(result.amplitude - wanted.amplitude) <= tolerance * size).all()
