"""What a run and `hpc-mpi status` say of the points and their error bars."""

from collections.abc import Iterator

import numpy as np

from hpc_mpi.analysis.tabulated import TabulatedSweep
from hpc_mpi.arrays import Array
from hpc_mpi.extraction.error_budget import ErrorBudget
from hpc_mpi.extraction.statuses import MEANINGS, SOUND, count_words
from hpc_mpi.extraction.tables import Table
from hpc_mpi.job.layout import Layout
from hpc_mpi.physics.units import HARTREE_EV

MOST_STRETCHES = 6


def closing_lines(layout: Layout, records: Array) -> list[str]:
    budget = ErrorBudget(layout, records, layout.job.light.processes[-1].node)
    return [f"Points: {count_words(budget.status())}"]


def status_lines(sweep: TabulatedSweep) -> Iterator[str]:
    records, table = sweep.saved.records, sweep.table()
    failed, flagged = records["failed"] != 0, ~np.isin(table.status, SOUND)
    counts = f"{sum(~failed)} done, {sum(flagged & ~failed)} flagged, {sum(failed)} failed"
    yield f"Points: {counts}, {len(sweep.saved.pending)} left"
    for name, each in sweep.tables.items() if len(records) else ():
        yield f"  {name}: {count_words(each.status)}"
    for word in sorted(set(table.status) - {"ok"}):
        places = np.flatnonzero(table.status == word)
        stretches = np.split(table.photon_energy[places] * HARTREE_EV, np.flatnonzero(np.diff(places) > 1) + 1)
        spans = [f"{part[0]:.6g}" + f" to {part[-1]:.6g}" * (len(part) > 1) for part in stretches[:MOST_STRETCHES]]
        yield f"{word} at {', '.join(spans)}{', …' * (len(stretches) > MOST_STRETCHES)} eV: {MEANINGS.get(word, '')}"
    if failed.any():
        yield f"First failure: {records['message'][failed][0].decode(errors='replace')}"


def gaps_in_the_bars(sweep: TabulatedSweep) -> list[str]:
    return []


def underflow(table: Table) -> list[str]:
    return []
