"""A result at a glance: a few of its rows, and the names and units that its printed form shares with its plots."""

from collections.abc import Iterable

import numpy as np

from hpc_mpi.analysis.tabulated import TabulatedSweep
from hpc_mpi.arrays import Array
from hpc_mpi.extraction.statuses import count_words
from hpc_mpi.extraction.tables import Table
from hpc_mpi.job.describe import describe_job
from hpc_mpi.job.display import Card
from hpc_mpi.physics.light import Light
from hpc_mpi.physics.units import HARTREE_EV, cross_section_in_cm, cross_section_unit

ROWS_AT_EACH_END = 6
MOST_BETAS = 3
_SMALLEST_SHOWN = 1e-270  # it leaves room for the weak channels above the smallest double


def energy_name(light: Light) -> str:
    """What the swept energy is."""
    names = {"rabbitt": "sideband energy", "omega-2omega": "fundamental photon energy"}
    return names.get(light.scheme, "swept photon energy" if light.second else "photon energy")


def energy_texts(ev: Array) -> list[str]:
    """With as many digits as it takes to tell them apart."""
    attempts = ([f"{each:.{digits}g}" for each in ev] for digits in range(6, 18))
    return next(texts for texts in attempts if len(set(texts)) == len(set(ev)))


def fits_in_cm(tables: Iterable[Table]) -> bool:
    """Whether a double can hold these cross sections in cm. At high orders only atomic units will do."""
    return all(
        cross_section_in_cm(table.sigma[table.sigma > 0].min(initial=1), table.process.photons) > _SMALLEST_SHOWN
        for table in tables
    )


def result_card(sweep: TabulatedSweep, table: Table, notes: list[str]) -> Card:
    others = ", ".join(name for name in sweep.tables if name != table.process.name)
    lines = [
        f"Process: {table.process.name}" + f" (also stored: {others})" * bool(others),
        f"Points: {count_words(table.status) or 'none yet'}",
        *(f"Note: {note}" for note in notes),
    ]
    rows = _rows(sweep.layout.job.light, table) if len(table.status) else []
    return Card(f"Result for {describe_job(sweep.layout.job)}", lines, rows)


def _rows(light: Light, table: Table) -> list[list[str]]:
    shown, photons, in_cm = np.arange(len(table.status)), table.process.photons, fits_in_cm([table])
    if abridged := len(shown) > 2 * ROWS_AT_EACH_END + 1:
        shown = np.delete(shown, slice(ROWS_AT_EACH_END, -ROWS_AT_EACH_END))
    sigma = np.array([table.sigma[shown], table.sigma_error[shown]])
    value, error = cross_section_in_cm(sigma, photons) if in_cm else sigma
    columns = {
        f"{energy_name(light)} (eV)": energy_texts(table.photon_energy[shown] * HARTREE_EV),
        f"σ ({cross_section_unit(photons) if in_cm else 'a.u.'})": [f"{each:.4e}" for each in value],
        "error": [f"{each:.1e}" for each in error],
    }
    for kappa, beta in zip(table.kappas[:MOST_BETAS], table.beta[shown].T, strict=False):
        columns[f"β{kappa}"] = [f"{each:.4f}" for each in beta]
    columns["status"] = table.status[shown].tolist()
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    if abridged:
        rows.insert(ROWS_AT_EACH_END, ["…"] * len(columns))
    return [list(columns), *rows]


def abridged_rows(columns: dict[str, Array]) -> list[list[str]]:
    """The heading, and the first and last rows of some columns."""
    count = len(next(iter(columns.values())))
    shown = (
        [row for row in range(count) if min(row, count - 1 - row) < ROWS_AT_EACH_END]
        if count > 2 * ROWS_AT_EACH_END + 1
        else range(count)
    )
    forms = ["s" if name == "status" else ".1e" if name.endswith("_error") else ".7g" for name in columns]
    rows = [[format(values[row], form) for values, form in zip(columns.values(), forms, strict=True)] for row in shown]
    if len(rows) < count:
        rows.insert(ROWS_AT_EACH_END, ["…"] * len(columns))
    return [list(columns), *rows]
