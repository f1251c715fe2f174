"""The parts of speed.py that are about very many points. Their times are CPU seconds."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

import numpy as np
from measure import heading, row, run, sweep_job

import hpc_mpi
from hpc_mpi.kinds.kind import kind_of

MODEL_POINTS = 100_000


def scaling() -> None:
    """A model of 100,000 energies from 13 to 24 eV. The start is really run, and so is one rank in the middle."""
    whole = sweep_job(2, 13, 24, MODEL_POINTS, {})
    basis = {name: getattr(whole.basis, name) for name in ("splines", "order", "l_max", "r0", "r_max", "core_radius")}
    start = run(whole, only_start=True).cpu_seconds
    print()
    heading(
        "Ranks", "The start (s)", "A rank's stretch (s)", "Rank 0, collecting (s)", "Rank 0 alone (s)", "In all (s)"
    )
    for ranks in (100, 1000):
        job = sweep_job(2, 18, 18 + 11 / ranks, MODEL_POINTS // ranks, basis)
        stretch = (solved := run(job)).cpu_seconds - run(job, only_start=True).cpu_seconds
        collecting, alone = _work_of_rank_0(whole, ranks, solved.path, stretch)
        row(
            ranks,
            *(f"{each:.1f}" for each in (start, stretch, collecting, alone, start + max(stretch, collecting) + alone)),
        )


def _work_of_rank_0(job: hpc_mpi.Job, ranks: int, sample: Path, seconds: float) -> tuple[float, float]:
    """While the groups solve for so many `seconds`, it answers them. Then they wait for its index and its layout."""
    from hpc_mpi.reading import read_index
    from hpc_mpi.storage.index import ENTRY
    from hpc_mpi.storage.journal import SECONDS_BETWEEN_SYNCS
    from hpc_mpi.storage.pieces import Pieces
    from hpc_mpi.storage.result_layout import lay_out
    from hpc_mpi.sweep.collector import Collector
    from hpc_mpi.sweep.logbook import Report
    from hpc_mpi.sweep.mailbox import TO_COLLECTOR, TO_GROUP, Mailbox
    from hpc_mpi.sweep.output import Output
    from hpc_mpi.sweep.progress import Progress
    from hpc_mpi.sweep.schedule import Schedule
    from hpc_mpi.sweep.world import mpi

    class InTurn(Schedule):
        """One rank stands for all groups."""

        turn = 0

        def take(self, group: int) -> list[float]:
            self.turn += 1
            return super().take(self.turn % ranks)

    stored, comm, kind, entries = read_index(sample), mpi().COMM_SELF, kind_of(job), np.zeros(len(job.energies), ENTRY)
    entries["energy"], folder = job.energies, Path(tempfile.mkdtemp(dir=sample.parent))
    reports = np.array_split(entries, ranks * int(1 + seconds / SECONDS_BETWEEN_SYNCS))
    output, group = Output(folder / "job.h5", kind, job, False, print), Mailbox(comm, TO_GROUP, TO_COLLECTOR)
    rank_0 = Collector(comm, [0], output, lambda todo: InTurn(todo, ranks, 1024, False), Progress(True), print)
    started = time.process_time()  # the groups' half of each message is counted too
    while group.receive():
        group.send(0, "more")
        rank_0.poll()
    for number, each in enumerate(reports):
        group.send(0, "points", Report(f"{number % ranks}.journal", each.tobytes(), []))
        rank_0.poll()
        group.receive()
    collecting = time.process_time() - started

    pieces = Pieces(stored, kind)
    pieces.header, pieces.count = replace(stored.header, job=job), len(entries)
    for number in range(ranks):
        (folder / f"{number}.journal").write_bytes(b"some")
    started = time.process_time()
    for _ in ("to write", "to sum up", "for the outcome"):
        assert not len(output.index.remainder.pending)
    for share in np.array_split(output.index.entries, ranks):
        comm.sendrecv(share, 0, source=0)
    lay_out(folder / "result.tmp", pieces)
    for path in folder.iterdir():
        path.unlink()
    return collecting, time.process_time() - started


def million(plugin: str = "") -> None:
    """Most are below threshold, which makes them cheap to solve but no cheaper to keep. It takes half an hour."""
    count = int(os.environ.get("POINTS", 1_000_000))
    job = sweep_job(1, 5, 16, 2, {"splines": 36, "order": 6, "r0": 30, "r_max": 60}, atom="H")
    print()
    heading("Work", "Seconds", "GB")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("job.toml").write_text(job.text.replace("count = 2", f"count = {count}"))  # a child inherits our peak
        first = _started("run job.toml", plugin)
        while not any(Path().glob("job.h5.parts/result.*.tmp")) and not Path("job.h5").exists():
            assert not os.waitid(os.P_PID, first.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT), "the run has failed"
            time.sleep(0.1)
        subprocess.run(["cp", "-lr", "job.h5.parts", "killed.h5.parts"], check=True)  # links, which take no time
        _measure("`run`", first)
        for what, line in {
            "`status` of the result": "status job.h5",
            "`export` of the result": "export job.h5",
            "`status` of the journal": "status killed.h5",
            "`export` of the journal": "export killed.h5",
            "`run` after a kill in the final write": "run job.toml -o killed.h5",
        }.items():
            _measure(what, _started(line))
        print(f"\n{count:,} points take {Path('job.h5').stat().st_size / 1e9:.1f} GB.")


def copied_million() -> None:
    million("copied_points")


def _started(line: str, plugin: str = "") -> subprocess.Popen:
    variables = {"OPENBLAS_NUM_THREADS": "1", "HPC_MPI_PLUGINS": plugin, "PYTHONPATH": str(Path(__file__).parent)}
    with Path("log").open("w") as log:
        command = [sys.executable, "-m", "hpc_mpi", *line.split()]
        return subprocess.Popen(command, env=os.environ | variables, stdout=subprocess.DEVNULL, stderr=log)


def _measure(what: str, process: subprocess.Popen) -> None:
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(Path("log").read_text())
    row(what, f"{usage.ru_utime + usage.ru_stime:.0f}", f"{1024 * usage.ru_maxrss / 1e9:.2f}")
