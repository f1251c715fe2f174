"""The channel functions that a result keeps in memory, so that its plot needs no file."""

from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep

MOST_POINTS = 4000
MOST_BYTES = 32e6


class RadialFunctions(NamedTuple):
    """The strongest wave of one process at some `points` of the sweep, with its `coefficients`[point, spline]."""

    points: Array
    waves: Array
    coefficients: Array


def strongest_functions(sweep: TabulatedSweep) -> dict[str, RadialFunctions]:
    """By process, at every point with a cross section. Of a huge sweep, at an even selection of those."""
    layout, kept = sweep.layout, {}
    splines = layout.job.basis.splines
    most = int(np.clip(MOST_BYTES / (16 * splines * len(sweep.tables)), 1, MOST_POINTS))
    for name, table in sweep.tables.items():
        points = np.flatnonzero(table.sigma > 0)
        points = points[np.linspace(0, len(points) - 1, min(len(points), most)).round().astype(int)]
        own = np.isin(layout.step_of_wave, layout.steps_at(table.process.node))
        waves = np.argmax(np.nan_to_num(abs(sweep.saved.records["outgoing"][points])) * own, axis=1)
        kept[name] = RadialFunctions(points, waves, sweep.saved.one_function_each(points, waves))
    return kept
