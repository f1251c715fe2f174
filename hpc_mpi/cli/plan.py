"""`hpc-mpi plan`."""

import shlex
from argparse import Namespace
from math import ceil, inf, prod

from hpc_mpi.backend import is_embedded
from hpc_mpi.chain.landmarks import landmarks
from hpc_mpi.job.job import Job
from hpc_mpi.kinds.kind import kind_of
from hpc_mpi.loading import load_job
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.planning.cost import expected_points
from hpc_mpi.planning.machine import node_memory
from hpc_mpi.planning.rank_groups import choose_groups
from hpc_mpi.results.describe import describe_basis, describe_job
from hpc_mpi.sweep.progress import duration

WANTED_SECONDS = 600
FEWEST_POINTS_PER_GROUP = 8
MARGIN = 1.4
RESERVED_SECONDS = 300 + 60 + 60  # the scripts' warning, how early Slurm may send it, and the start


def command(arguments: Namespace) -> None:
    job = load_job(arguments.job)
    ranks = arguments.ranks or _ranks_that_pay(job)
    groups = choose_groups(job, ranks, inf, kind_of(job).cost)
    points = expected_points(job)
    seconds, memory = groups.seconds(points), groups.bytes_per_rank
    script = "many-nodes.sh" if groups.size > 1 else "requeue.sh"
    minutes, megabytes = ceil((MARGIN * seconds + RESERVED_SECONDS) / 60), ceil(MARGIN * memory / 2**20)
    request = f"--ntasks={ranks} --mem-per-cpu={megabytes}M --time={minutes // 60:02d}:{minutes % 60:02d}:00"
    header = kind_of(job).header(job)
    stored = points * (16 * prod(header.functions_shape) + 2 * header.record_type.itemsize)

    print(describe_job(job), f"{describe_basis(job)}; knot spacing {job.basis.spacing:.3g}", sep="\n")
    print(kind_of(job).describe_work(job))
    print(groups.describe(job))
    print(f"Memory: {memory / 1e9:.3g} GB per rank")
    print(f"Time: {duration(seconds)} on {ranks} rank(s), for {points} points on cores like this one")
    print(f"Of that, the operators and the initial state: {duration(groups.cost.setup_seconds)}")
    print(f"Result: {stored / 1e6:.3g} MB, and twice that while it is written")
    print(f"Ask for: {request}")
    print(f"As in: sbatch {request} slurm/{script} {shlex.quote(str(arguments.job))}")
    print("Thresholds, to about 0.01 eV (* within the sweep):")
    for mark in landmarks(job.atom, job.light, job.light.processes[-1].node, job.atom.rough_energy, 3):
        inside = job.energies[0] <= mark.photon_energy <= job.energies[-1]
        if inside or mark.label.endswith(" I") or job.energies[0] / 1.2 < mark.photon_energy < 1.2 * job.energies[-1]:
            print(f"  {mark.photon_energy * HARTREE_EV:9.2f} eV{' *'[inside]} {mark.meaning}")
    notes = kind_of(job).cautions(job)
    if not groups.cost.fits(node_memory(), groups.size):
        notes.append(f"It does not fit in this machine's {node_memory() / 1e9:.3g} GB, so `run` would refuse it here.")
    if groups.cost.solver == "mumps" and is_embedded():
        notes.append("This installation has no MUMPS, so `run` would refuse it here.")
    for note in notes:
        print(f"Note: {note}")


def _ranks_that_pay(job: Job) -> int:
    points, one = expected_points(job), choose_groups(job, job.solver.ranks_per_group, inf, kind_of(job).cost)
    size, groups = one.size, 1
    while one.cost.seconds(points, groups, size) > WANTED_SECONDS and points >= 2 * groups * FEWEST_POINTS_PER_GROUP:
        groups *= 2
    return groups * size
