"""The tables of docs/performance.md: `make bench`. It needs two idle cores, 12 GB and a quarter of an hour.

Name parts to run only those, as in `python benchmarks/speed.py kernels box`.
"""

import json
import subprocess
import sys
import time
import timeit
from dataclasses import replace
from pathlib import Path

import numpy as np
from measure import ATI, BTI, COMMAND, SCRATCH, heading, row, run, sweep_job
from threadpoolctl import threadpool_limits

from hpc_mpi.basis.discretize import discretize
from hpc_mpi.basis.settings import splines_for
from hpc_mpi.kinds import kind_of
from hpc_mpi.physics.atom import Symmetry
from hpc_mpi.planning.machine import gemm_speed

SMALL_HYDROGEN = {"splines": 60, "order": 7, "r0": 40, "r_max": 70}


def against_mumps() -> None:
    mumps = json.loads(subprocess.check_output([sys.executable, Path(__file__).with_name("baseline.py")]))
    factorization, assembly = mumps["factorize L=2"], mumps["load L=2"]
    short, long = run(sweep_job(2, 25.5, 32, 25, ATI)), run(sweep_job(2, 13, 24, 500, ATI))
    alone = run(sweep_job(2, 32, 32, 1, ATI | {"core_radius": "full"}, method="krylov"))
    for what, each, target in (
        ("one energy alone, full square", alone, 50),
        ("an energy of 25, from 25.5 to 32 eV", short, 500),
        ("an energy of 500, from 13 to 24 eV", long, 2000),
    ):
        ratio = f"{factorization:.0f} s ÷ {each.per_energy:.3g} s = {factorization / each.per_energy:.0f}"
        row(f"MUMPS factorization ÷ {what}", ratio, f"≥ {target}")
    row(
        "σ at 32 eV in that sweep, against MUMPS",
        f"{abs(short.result.sigma_au[-1] / mumps['sigma_au'] - 1):.0e}",
        "≤ 1e-5",
    )
    row(
        "Assembly ÷ factorization",
        f"{assembly:.1f} s ÷ {factorization:.0f} s = {assembly / factorization:.3f}",
        "≤ 0.1",
    )
    row(
        "Memory of MUMPS; of `krylov`, full square",
        f"{mumps['memory'] / 1e9:.1f} GB; {alone.memory / 1e9:.2f} GB",
        "≤ 16; ≤ 2",
    )
    row("Start-up to the first solve", f"{short.start_up:.1f} s; full square {alone.start_up:.1f} s", "≤ 5 s")


def kernels() -> None:
    job = sweep_job(2, 25.5, 32, 25, ATI)
    block = discretize(job.atom, job.basis).block(Symmetry(2, 0))
    vector, precondition = np.ones(block.size, complex), block.preconditioner(-0.8)
    for what, call, operations in (
        ("Operator", lambda: block.apply(-0.8, vector), block.operator.operations),
        ("Preconditioner", lambda: precondition(vector), block.screened.operations),
    ):
        seconds = np.median(timeit.repeat(call, number=10, repeat=9)) / 10
        speed = f"{operations / seconds / 1e9:.0f} ÷ {gemm_speed() / 1e9:.0f} GFlop/s"
        row(
            f"{what} ({seconds * 1e3:.1f} ms) ÷ complex GEMM",
            f"{speed} = {operations / seconds / gemm_speed():.2f}",
            "0.4",
        )


def box() -> None:
    small, large = (
        run(
            sweep_job(2, 25.5, 32, 6, ATI | {"splines": splines_for(5 / 6, 7, r0, r0 + 35), "r0": r0, "r_max": r0 + 35})
        )
        for r0 in (100, 400)
    )
    ratios = f"{large.per_energy / small.per_energy:.1f}; {large.memory / small.memory:.1f}"
    row("Time; memory for R0 = 400 ÷ R0 = 100", ratios, "≤ 5")


def factorization_reuse() -> None:
    basis = {"splines": 60, "l_max": 3, "r0": 36, "r_max": 60}
    reused, plain = (
        run(sweep_job(2, 27, 27 + 0.01 * (count - 1), count, basis, method="mumps", reuse=reuse))
        for count, reuse in ((64, True), (2, False))
    )
    ratio = f"{plain.per_energy:.1f} s ÷ {reused.per_energy:.2f} s = {plain.per_energy / reused.per_energy:.0f}"
    row("`mumps`, a factorization at each energy ÷ reused", ratio, "≥ 10")


def two_ranks() -> None:
    for what, job in (
        ("200 energies with no reuse", sweep_job(2, 25.5, 32, 200, ATI | {"l_max": 3}, reuse=False)),
        ("500 energies with reuse", sweep_job(2, 13, 24, 500, ATI)),
    ):
        one, two = run(job), run(job, ranks=2)
        row(
            f"Efficiency of 2 ranks, {what}",
            f"{one.seconds:.1f} s ÷ (2 × {two.seconds:.1f} s) = {one.seconds / two.seconds / 2:.2f}",
            "≥ 0.9",
        )


def memory() -> None:
    for what, job, target in (
        ("ATI basis, K = 4, 8.3 to 16 eV", sweep_job(4, 8.3, 16, 30, ATI), 0.7),
        ("ATI basis, K = 4, 17 to 43.5 eV (full square)", sweep_job(4, 17, 43.5, 14, ATI), 0.7),
        ("150-spline basis, K = 4", sweep_job(4, 6.2, 8.1, 30, BTI), 1.5),
    ):
        row(f"Memory per rank, {what}", f"{run(job).memory / 1e9:.2f} GB", f"≤ {target} GB")


def collector() -> None:
    """Rank 0's work for the points of a real sweep: receiving each, then tabulating, writing and checking all."""
    from hpc_mpi.storage.lock import locked
    from hpc_mpi.storage.result_writer import write_result
    from hpc_mpi.storage.saved import read_saved
    from hpc_mpi.sweep.collector import Collector
    from hpc_mpi.sweep.mailbox import TO_COLLECTOR, TO_GROUP, Mailbox
    from hpc_mpi.sweep.output import Output
    from hpc_mpi.sweep.progress import Progress
    from hpc_mpi.sweep.schedule import Schedule
    from hpc_mpi.sweep.world import mpi

    solving = run(sweep_job(2, 25.5, 32, 25, ATI))
    contents, comm = read_saved(solving.path).part(np.arange(4000) % 25), mpi().COMM_SELF
    job, copy = contents.header.job, solving.path.with_name("copy.h5")
    empty, group = Output(copy, kind_of(job), job, False, print), Mailbox(comm, TO_GROUP, TO_COLLECTOR)
    rank_0 = Collector(comm, [0], empty, lambda energies: Schedule(energies * 1000, 1, 1, True), Progress(True))
    started = time.perf_counter()
    for record in contents.records:  # at worst, each point is a slice of its own
        group.send(0, "point", record.tobytes())
        group.send(0, "more")
        rank_0.poll()
        group.receive()
    with locked(copy, print):
        write_result(copy, contents, kind_of(job).groups, comm)
    each = (time.perf_counter() - started) / len(contents.records)
    row(
        "Collecting and storing on rank 0 ÷ solving",
        f"{each * 1e3:.2f} ms ÷ {solving.per_energy:.2f} s = {each / solving.per_energy:.4f}",
        "≤ 0.05",
    )
    row("Ranks at which rank 0 would saturate (a model)", f"{solving.per_energy / each:.0f}", "≥ 500")


def many_points() -> None:
    from hpc_mpi.storage.lock import locked
    from hpc_mpi.storage.result_writer import write_result
    from hpc_mpi.storage.saved import read_saved

    few, many = (run(sweep_job(2, 7, 9.5, count, SMALL_HYDROGEN, atom="H", method="mumps")) for count in (500, 2000))
    ratios = f"{many.per_energy / few.per_energy:.2f}; {many.memory / few.memory:.2f}"
    row("Time per point; memory for 2,000 small points ÷ 500", ratios, "flat")

    # Only the size matters here, so the 2,000 points are repeated.
    contents = read_saved(many.path).part(np.arange(100_000) // 50)
    contents.records["photon_energy"] += np.arange(100_000) % 50 * 1e-9
    job = replace(contents.header.job, energies=tuple(contents.records["photon_energy"]))
    with locked(path := Path(SCRATCH.name, "large.h5"), print):
        write_result(path, replace(contents, header=replace(contents.header, job=job)), kind_of(job).groups)
    seconds = timeit.timeit(lambda: subprocess.check_output([COMMAND, "export", path]), number=1)
    row("`export` of 100,000 points", f"{seconds:.1f} s", "seconds")


PARTS = [against_mumps, kernels, box, factorization_reuse, two_ranks, memory, many_points, collector]

if __name__ == "__main__":
    from hpc_mpi.sweep.world import mpi

    mpi()  # before h5py is imported
    heading("What", "Measured", "Target")
    with threadpool_limits(1):
        for part in PARTS:
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part()
