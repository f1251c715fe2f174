"""The library as a guest in its user's process. Each test needs a process in which MPI has not started."""

import json
from pathlib import Path

import pytest
from support import helium, hydrogen, launcher, python, saved


def test_a_run_leaves_the_process_as_it_found_it():
    code = """
import faulthandler, json, os, re, signal, subprocess, sys
import hpc_mpi

def state():
    caught = int(re.search(r"SigCgt:\\s*(\\w+)", open("/proc/self/status").read())[1], 16)
    return {
        "python": dict(os.environ),
        "c": sorted(subprocess.check_output(["env"], text=True).splitlines()),
        "handlers": [(repr(signal.getsignal(number)), caught >> number - 1 & 1) for number in range(1, 32)],
        "files": os.listdir("temporary"),
    }

faulthandler.register(signal.SIGUSR1)  # a handler that the signal module does not know of
before = state()
hpc_mpi.run(hpc_mpi.load_job("job.toml"), quiet=True)
print(json.dumps([before, state(), subprocess.run([*sys.argv[1:], "true"]).returncode]))
"""
    saved(hydrogen("9 eV"))
    Path("temporary").mkdir()
    before, after, status = json.loads(python(code, *launcher(2), env={"TMPDIR": "temporary"}).stdout)
    assert after == before
    assert status == 0


def test_threads_take_turns():
    code = """
from concurrent.futures import ThreadPoolExecutor
import hpc_mpi

def compute(index):
    if index == 0:
        return round(hpc_mpi.resonances(hpc_mpi.load_job("helium.toml"), "1S", "57.8 eV")[0].energy, 2)
    output = "shared.h5" if index % 2 else None
    return hpc_mpi.run(hpc_mpi.load_job("job.toml"), output, quiet=True).sigma_au[0].round(6)

with ThreadPoolExecutor(4) as pool:
    print(*pool.map(compute, range(4)))
"""
    saved(hydrogen("9 eV"))
    saved(helium(basis={"l_max": 1}, light={"photons": 1}), "helium.toml")
    level, *sigmas = map(float, python(code).stdout.split())
    assert (level, len(sigmas), len(set(sigmas))) == (pytest.approx(-0.78, abs=0.02), 3, 1)
