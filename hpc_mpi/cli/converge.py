"""`hpc-mpi converge`."""

from argparse import Namespace
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

import numpy as np

from hpc_mpi.errors import InputError
from hpc_mpi.extraction.tables import Table
from hpc_mpi.job.adequacy import check_job
from hpc_mpi.job.describe import describe_basis, describe_job
from hpc_mpi.job.model import Job
from hpc_mpi.job.reader import load_job
from hpc_mpi.job.toml_writer import toml_document
from hpc_mpi.job.variations import Variation, basis_for, remaining_error
from hpc_mpi.physics.units import HARTREE_EV, cross_section_in_cm
from hpc_mpi.sweep.progress import Progress
from hpc_mpi.sweep.session import started
from hpc_mpi.sweep.world import from_first_rank, world

if TYPE_CHECKING:
    from hpc_mpi.sweep.convergence import Change

MOST_L_MAX = 24


def command(arguments: Namespace) -> None:
    comm = world()
    with started(comm):
        from hpc_mpi.sweep.convergence import study

        job = from_first_rank(comm, lambda: load_job(arguments.job))
        for line in (describe_job(job), describe_basis(job), "Improving one setting at a time"):
            Progress(comm.rank > 0).say(line)
        base, changes = study(comm, job, arguments.points)
    if comm.rank == 0:
        _report(job, base, changes)
        _recommend(job, base, changes, arguments.accuracy)


def _report(job: Job, base: Table, changes: "dict[Variation, Change]") -> None:
    sigma = cross_section_in_cm(base.sigma, base.process.photons)
    for i, omega in enumerate(base.photon_energy):
        print(f"{omega * HARTREE_EV:.6g} eV: sigma = {sigma[i]:.6e} ({base.status[i]})")
        if base.sigma[i] > 0:
            print(f"  {'change in':32} {'sigma':>8} {'beta':>8} {'phase':>8}")
            for variation, change in changes.items():
                old, new = (variation.value(job.basis), variation.value(variation.refine(job.basis, variation.factor)))
                print(f"  {f'{variation.name} {old:.3g} -> {new:.3g}':32}", *(f"{each[i]:8.1e}" for each in change))
            estimates = base.sigma_error[i] / base.sigma[i], base.beta_error[i].max()
            print(f"  {'error bar of a run':32}", *(f"{each:8.1e}" for each in estimates))


def _recommend(job: Job, base: Table, changes: "dict[Variation, Change]", accuracy: float) -> None:
    # No basis cures a point on a resonance.
    usable = (base.sigma > 0) & ~np.isin(base.status, ("resonant", "failed"))
    usable &= np.isfinite([change.sigma for change in changes.values()]).all(axis=0)
    if not usable.any():
        print("\nNone of these energies has a cross section to judge by. Try others, or more with --points.")
        return
    worst = {variation: float(change.sigma[usable].max()) for variation, change in changes.items()}
    error = np.linalg.norm([remaining_error(variation, change) for variation, change in worst.items()])
    print(f"\nThis basis gives sigma to about {error:.1e}.", end=" ")
    basis = job.basis if error <= accuracy else basis_for(job.basis, worst, accuracy)
    print(f"That meets {accuracy:g}:" if error <= accuracy else f"For {accuracy:g}, by extrapolation, take:")
    settings = asdict(basis) | {"core_radius": basis.core_radius or "full"}
    print(f"\n{toml_document({'basis': dict(list(settings.items())[: 5 + job.atom.electrons])})}", end="")
    try:
        if basis.l_max > MOST_L_MAX:
            raise InputError(f"basis.l_max is limited to {MOST_L_MAX}.")
        check_job(replace(job, basis=basis))
    except InputError as refusal:
        print(f"# That is out of reach. {refusal}")
