"""A job from a file or from Python tables, checked and with every setting decided."""

import os
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from hpc_mpi.basis.settings import Basis
from hpc_mpi.errors import InputError
from hpc_mpi.job.model import Extraction, Job
from hpc_mpi.jobfile.atom_table import read_atom
from hpc_mpi.jobfile.energies import read_energies
from hpc_mpi.jobfile.light_table import read_dressing, read_light
from hpc_mpi.jobfile.pulse_table import read_pulses
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.jobfile.settings_tables import check_window, read_extraction_settings, read_given_basis, read_solver
from hpc_mpi.jobfile.text import parse_tables, read_text
from hpc_mpi.jobfile.toml_writer import plain, toml_document
from hpc_mpi.physics.light import DRESSED
from hpc_mpi.planning.defaults import complete_basis, default_shells, with_wings
from hpc_mpi.planning.dressing import dressed_basis
from hpc_mpi.planning.limits import check_job

__all__ = ["load_job", "make_job", "read_atom", "read_extraction"]


def load_job(path: str | os.PathLike[str]) -> Job:
    """Read a job file. Anything wrong or ambiguous raises `InputError`."""
    text = read_text(path)
    return replace(_read_job(parse_tables(text, os.fspath(path)), Path(os.path.expanduser(path)).parent), text=text)


def make_job(
    *,
    atom: str | dict[str, Any],
    light: dict[str, Any],
    basis: dict[str, Any] | None = None,
    extraction: dict[str, Any] | None = None,
    solver: dict[str, Any] | None = None,
) -> Job:
    """The job of a file with these tables. None leaves a key open, but is "full" for `core_radius`."""
    if isinstance(atom, str):
        atom = {"name": atom}
    if isinstance(basis, dict) and basis.get("core_radius", "") is None:
        basis = basis | {"core_radius": "full"}
    tables = plain({"atom": atom, "light": light, "basis": basis, "extraction": extraction, "solver": solver})
    return replace(_read_job(tables, Path()), text=toml_document(tables))


def read_extraction(table: dict[str, Any], basis: Basis, base: Extraction) -> Extraction:
    """`base` with the settings of an [extraction] table laid over it."""
    extraction = read_extraction_settings(Section("extraction", plain(table)), base)
    check_window(extraction.window, basis)
    return extraction


def _read_job(typed: dict[str, Any], folder: Path) -> Job:
    """Other files that the job names are looked for in `folder`."""
    document = Section("", typed)
    # Unknown keys are reported first: a key that seems to be missing is often misspelt or misplaced.
    tables = {name: Section(name, document.get(name, {})) for name in document.keys}
    atom = read_atom(document.get("atom", {}), folder)
    energies, adaptive = read_energies(tables["light"].require("energy", '"15 eV"'))
    light = read_light(tables["light"], energies[0], atom)
    pulses = read_pulses(tables["light"], light, energies, folder)
    final_state, intensities = read_dressing(tables["light"], light, atom)
    if adaptive and (pulses or light.scheme in DRESSED):
        raise InputError(
            "light.energy.tolerance: only cross sections are swept adaptively. Give count or step instead."
        )
    given, reached = read_given_basis(tables["basis"], atom), with_wings(energies, light, pulses)
    extraction = read_extraction_settings(tables["extraction"], Extraction(default_shells(atom, light, reached, given)))
    solver = read_solver(tables["solver"])

    if light.scheme in DRESSED:
        basis = dressed_basis(atom, light, energies, final_state, intensities, given)
    else:
        basis = complete_basis(atom, light, reached, extraction.n_max, given, pulses)
    chosen = tuple(field.name for field in fields(Basis) if field.name not in given)
    chosen += tuple(key for key, name in (("n_max", "extraction"), ("tolerance", "solver")) if key not in tables[name])
    job = Job(atom, light, energies, basis, extraction, solver, adaptive, chosen, "", pulses, final_state, intensities)
    if job.kind != "ionization" and (extraction.window or extraction.method == "paper"):
        raise InputError(
            "extraction.method and extraction.window belong to the fit, and this job has none. Remove them."
        )
    check_job(job)
    check_window(extraction.window, basis)
    return job
