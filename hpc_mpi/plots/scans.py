"""Curves of pulses and dressed atoms: a line with its band, and crosses where it is flagged."""

from typing import Any

import numpy as np

from hpc_mpi.analysis.estimate import Estimate
from hpc_mpi.arrays import Array
from hpc_mpi.extraction.statuses import SOUND
from hpc_mpi.job.describe import describe_job
from hpc_mpi.job.model import Job
from hpc_mpi.plots.figures import name_models

FEW_POINTS = 15


def title(figure: Any, job: Job) -> None:
    figure.suptitle(describe_job(job), wrap=True)
    name_models(figure, [job.atom])


def draw_estimate(axes: Any, x: Array, estimate: Estimate, label: str | None = None, **style: Any) -> None:
    value, error, status = estimate
    value = np.where(status == "closed", np.nan, value)
    sound = np.where(np.isin(status, SOUND), value, np.nan)
    [line] = axes.plot(x, sound, label=label, **{"marker": "." if len(x) < FEW_POINTS else None} | style)
    colour = line.get_color()
    axes.fill_between(x, sound - error, sound + error, color=colour, alpha=0.3, linewidth=0)
    if (flagged := ~np.isin(status, SOUND)).any():
        axes.plot(x, value, color=colour, alpha=0.3, linewidth=0.8)
        axes.plot(x[flagged], value[flagged], "x", color=colour, markersize=4, markevery=max(1, flagged.sum() // 40))


def part(estimate: Estimate, place: Any) -> Estimate:
    return Estimate(*(each[place] for each in estimate))


def finish(axes: Any, name: str, xlabel: str, ylabel: str) -> None:
    axes.set(xlabel=xlabel, ylabel=ylabel)
    axes.set_title(name, fontsize=10)
    if axes.get_legend_handles_labels()[1]:
        axes.legend(fontsize=7)
