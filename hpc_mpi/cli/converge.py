"""`hpc-mpi converge`."""

from argparse import Namespace
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from hpc_mpi.cli.exits import FAILED_POINTS, FINISHED
from hpc_mpi.errors import InputError
from hpc_mpi.job.job import Job
from hpc_mpi.jobfile.toml_writer import toml_document
from hpc_mpi.kinds.kind import kind_of
from hpc_mpi.loading import load_job
from hpc_mpi.physics.units import HARTREE_EV, cross_section_in_cm
from hpc_mpi.planning.refinements import total_error
from hpc_mpi.results.describe import describe_basis, describe_job
from hpc_mpi.sweep.progress import Progress
from hpc_mpi.sweep.start import started
from hpc_mpi.sweep.world import from_first_rank, world
from hpc_mpi.systems.system import system_of

if TYPE_CHECKING:
    from hpc_mpi.studies.convergence import Study


def command(arguments: Namespace) -> int:
    comm = world()
    with started(comm):
        from hpc_mpi.studies.convergence import advise, at_few_energies, study

        job = from_first_rank(comm, lambda: load_job(arguments.job))
        kind_of(job).require_fit("converge")
        for line in (describe_job(job), describe_basis(job), "Improving one setting at a time"):
            Progress(comm.rank > 0).say(line)
        first = study(comm, at_few_energies(job, arguments.points))
        if comm.rank == 0:
            _report(first)
        basis, checked = advise(comm, first, arguments.accuracy)
    if comm.rank == 0 and first.worst:
        print(f"For {arguments.accuracy:g}, {'as checked' if checked else 'by extrapolation'}, take:\n")
        _print_basis(replace(job, basis=basis))
    return FAILED_POINTS if "failed" in first.table.status else FINISHED


def _report(study: "Study") -> None:
    table, basis = study.table, study.job.basis
    sigma = cross_section_in_cm(table.sigma, table.process.photons)
    for i, omega in enumerate(table.photon_energy):
        print(f"{omega * HARTREE_EV:.8g} eV: sigma = {sigma[i]:.6e} ({table.status[i]})")
        if table.sigma[i] > 0:
            _print_row("change in", "sigma", "beta", "phase")
            for refinement, change in study.changes.items():
                old, new = refinement.value(basis), refinement.value(refinement.refine(basis, refinement.factor))
                _print_row(f"{refinement.name} {old:.3g} -> {new:.3g}", *(f"{each[i]:.1e}" for each in change))
            estimates = table.sigma_error[i] / table.sigma[i], table.beta_error[i].max()
            _print_row("error bar of a run", *(f"{each:.1e}" for each in estimates))
    if study.worst:
        print(f"\nThis basis gives sigma to about {total_error(study.worst):.1e}.", flush=True)
    else:
        print("\nNone of these energies has a cross section to judge by. Try more with --points.")


def _print_row(name: str, *cells: str) -> None:
    print(f"  {name:28}", *(cell.rjust(8) for cell in cells))


def _print_basis(job: Job) -> None:
    settings = asdict(job.basis) | {"core_radius": job.basis.core_radius or "full"}
    for name in {"accuracy", "core_radius", "cusp", *["core_splines"] * (not job.basis.core_splines)} - set(
        system_of(job.atom).own_settings
    ):
        del settings[name]
    print(toml_document({"basis": settings}), end="")
    try:
        system_of(job.atom).check(job)
    except InputError as refusal:
        print(f"# That is out of reach. {refusal}")
