"""What a run and `hpc-mpi status` say of the points and their error bars."""

from collections.abc import Iterator

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.chain.layout import Layout
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep
from hpc_mpi.kinds.ionization.extraction.error_budget import ErrorBudget
from hpc_mpi.kinds.ionization.extraction.tables import Table
from hpc_mpi.physics.units import HARTREE_EV, cross_section_in_cm
from hpc_mpi.results.flags import FLAGS, count_words


def closing_lines(layout: Layout, records: Array) -> list[str]:
    budget = ErrorBudget(layout, records, layout.job.light.processes[-1].node)
    status = budget.status()
    return [f"Points: {count_words(status)}", *_accuracy_lines(layout, records, budget, status, with_cure=False)]


def _accuracy_lines(layout: Layout, records: Array, budget: ErrorBudget, status: Array, with_cure: bool) -> list[str]:
    """The bars of the sound points and what leads them. The cure comes too if the accuracy asked for is missed."""
    if not len(sound := np.flatnonzero(status == "ok")):
        return []
    errors, causes = budget.total_error[sound], budget.leading_cause()[sound]
    words, counts = np.unique(causes, return_counts=True)
    usual, worst = words[np.argmax(counts)], np.argmax(errors)
    lines = [f"Error of σ: {np.median(errors):.1e} in the median, led by {FLAGS[usual].part}"]
    if len(sound) > 1:
        at = records["photon_energy"][sound[worst]] * HARTREE_EV
        lines[0] += f"; at most {errors[worst]:.1e}, at {at:.8g} eV, led by {FLAGS[causes[worst]].part}"
    job = layout.job
    if "accuracy" not in job.chosen and (missed := errors > job.basis.accuracy).any():
        lines.append(f"Note: basis.accuracy = {job.basis.accuracy:g} is not reached at {missed.sum()} of these points.")
        with_cure = True
    cures = (f"For {FLAGS[word].part}: {FLAGS[word].cure}" for word in dict.fromkeys([usual, causes[worst]]))
    return [*lines, *cures] if with_cure else lines


def accuracy_report(sweep: TabulatedSweep) -> Iterator[str]:
    records, table = sweep.saved.records, sweep.table()
    for name, each in sweep.tables.items() if len(records) else ():
        yield f"  {name}: {count_words(each.status)}"
    if len(records) and not gaps_in_the_bars(sweep):
        budget = ErrorBudget(sweep.layout, records, table.process.node)
        yield from _accuracy_lines(sweep.layout, records, budget, table.status, with_cure=True)


def gaps_in_the_bars(sweep: TabulatedSweep) -> list[str]:
    """Format 1 had no twin, and only hydrogen and its ions need none."""
    unchecked = int(np.isnan(sweep.saved.records["twin_weight"]).sum())
    if not unchecked or sweep.layout.job.atom.has_exact_levels:
        return []
    return [
        f"The error bars of {unchecked} points, stored by release 1.0.0, leave out l_max and the knots: about 1% of σ, "
        "and far more near a resonance. For full bars, run the job to another file."
    ]


def underflow(table: Table) -> list[str]:
    """Below the smallest normal double, a number loses its digits one by one."""
    in_cm = cross_section_in_cm(np.minimum(table.sigma, table.sigma_error), table.process.photons)
    if not (lost := (table.sigma > 0) & (in_cm < np.finfo(float).tiny)).any():
        return []
    return [
        f"At {lost.sum()} points σ or its error is too small for a double in cm units, and may read 0. Use sigma_au."
    ]
