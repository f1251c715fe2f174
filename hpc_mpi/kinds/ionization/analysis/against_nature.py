"""The model errors of σ and β, of all electrons and shell by shell, and the status that they give."""

from dataclasses import replace

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.ion import Orbital
from hpc_mpi.errors import InputError
from hpc_mpi.kinds.ionization.analysis.shells import of_shell
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep
from hpc_mpi.kinds.ionization.extraction.tables import Table
from hpc_mpi.results.nature import WIDEST_BETA, passes_split_line
from hpc_mpi.results.shells import shell_of_hole
from hpc_mpi.systems.system import system_of

_LARGEST_OF_ONE_SHELL = 0.6  # what is more than this lies in other states of the ion
_SHARE_OF_TOTAL = 0.02  # what the model lacks fills in the minimum of a weak shell
_BETA_PER_FLOOR = 1.5  # for several photons
_BETA_PER_SIGMA = 0.3  # spin and orbit bend β most where σ is least certain, as at a minimum


def judged(sweep: TabulatedSweep, table: Table, hole: Orbital | None = None) -> Table:
    """`table` is of all electrons, or of those that leave this `hole`."""
    if (nature := sweep.nature) is None:
        return table
    job, name, floor = sweep.layout.job, table.process.name, floor_of(sweep, table, hole)
    own = hole or job.atom.hole

    def sigma_in(rival: TabulatedSweep) -> Array:
        # A model of the outermost shell stands for the whole atom.
        shell = shell_in(rival, own)
        return table_in(rival, name, shell if hole or shell != 1 else None).sigma

    least, best = _SHARE_OF_TOTAL * sweep.tables[name].sigma * bool(hole), _with_shells(sweep, name)
    if best is not None and table.process.node == (1,) and not hole and shell_in(best, own) in (None, 1):
        least = system_of(best.layout.job.atom).least_sigma(table.photon_energy)
    sigma = nature.of_size(sigma_in, table.sigma, floor, least * (table.sigma > 0))
    with np.errstate(invalid="ignore", divide="ignore"):
        of_beta = np.hypot(
            (_BETA_PER_FLOOR if table.process.photons > 1 else 1) * np.minimum(floor, 1),
            _BETA_PER_SIGMA * np.fmin(1, sigma.error / table.sigma),
        )
    beta = nature.of_value(
        lambda rival: table_in(rival, name, shell_in(rival, own)).beta, table.beta, of_beta, WIDEST_BETA
    )
    status = nature.status(table.status, sigma.is_far, passes_split_line(job, table.photon_energy, table.process.node))
    return replace(table, status=status, sigma_model_error=sigma.error, beta_model_error=beta)


def by_shell(sweep: TabulatedSweep, table: Table) -> dict[str, Table]:
    """By their names, if they have any."""
    ion, whole = sweep.layout.job.atom.ion, sweep.tables[table.process.name]
    shells = ion.shells_with_series if ion.has_named_shells else []
    return {ion.name_of(each): judged(sweep, of_shell(ion, whole, each), ion.states(each)[0]) for each in shells}


def floor_of(sweep: TabulatedSweep, table: Table, hole: Orbital | None) -> Array:
    """Relative, and with no `hole` that of all electrons. It is twice as large for an inner shell, which relaxes."""
    assert sweep.nature is not None
    floor, inner = sweep.nature.floor(table.process.node), np.zeros(len(table.sigma))
    best = _with_shells(sweep, table.process.name)
    if best is not None and (shell := shell_in(best, hole or sweep.layout.job.atom.hole)) != 1 and shell:
        inner += 1
    elif best is not None and hole is None:
        whole, outer = (table_in(best, table.process.name, each).sigma for each in (None, 1))
        inner = np.nan_to_num(np.divide(whole - outer, whole, out=inner, where=whole > 0))
    return np.asarray(np.minimum(floor, _LARGEST_OF_ONE_SHELL if hole else np.inf) * (1 + inner))


def _with_shells(sweep: TabulatedSweep, process: str) -> TabulatedSweep | None:
    """The sweep or the better model of it, if either has all the atom's electrons."""
    assert sweep.nature is not None
    models = (each for each in (sweep, *sweep.nature.better) if process in each.tables)
    return next((each for each in models if each.layout.job.atom.ion.has_named_shells), None)


def shell_in(sweep: TabulatedSweep, hole: Orbital | None) -> int | None:
    return shell_of_hole(sweep.layout.job.atom.ion, hole)


def table_in(sweep: TabulatedSweep, process: str, shell: int | None) -> Table:
    if (table := sweep.tables.get(process)) is None:
        raise InputError("This model stops at fewer photons.")
    return table if shell is None else of_shell(sweep.layout.job.atom.ion, table, shell)
