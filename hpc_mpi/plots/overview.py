"""The figure of `hpc-mpi plot`: the sweep in the upper row, and one of its energies in the lower."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import pyplot

from hpc_mpi.analysis.interference import sideband
from hpc_mpi.analysis.tabulated import TabulatedSweep
from hpc_mpi.errors import InputError
from hpc_mpi.extraction.tables import Table
from hpc_mpi.job.describe import describe_job
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.plots import panels


def overview(sweep: TabulatedSweep, table: Table, omega: float | None, path: Path | None) -> Any:
    if not len(table.status):
        raise InputError(f"{sweep.saved.path} has no finished point yet. Wait for one, or run the job again.")
    figure = pyplot.figure(figsize=(12, 7), layout="constrained")
    grid, light = figure.add_gridspec(2, 3), sweep.layout.job.light
    figure.suptitle(f"{describe_job(sweep.layout.job)} ({table.process.name})")
    spectra = [figure.add_subplot(grid[0, column]) for column in range(3)]
    panels.sigma_panel(spectra[0], table)
    panels.beta_panel(spectra[1], table)
    if light.scheme == "rabbitt":
        delay = sideband(sweep, None, np.zeros(()), None).delay
        panels.draw_curve(spectra[2], table, delay.value, "all directions", delay.error)
        spectra[2].set_ylabel("sideband delay (as)")
    else:
        panels.channel_panel(spectra[2], table)
    for axes in spectra:
        panels.finish_spectrum(axes, sweep.layout, table)

    if (index := _point_to_show(table, omega)) is not None:
        where = f"{table.photon_energy[index] * HARTREE_EV:.6g} eV ({table.status[index]})"
        polar = figure.add_subplot(grid[1, 0], projection="polar", title=f"dσ/dΩ at {where}, z up")
        panels.angular_panel(polar, table, index)
        panels.radial_panel(figure.add_subplot(grid[1, 1:], title=f"Radial fit at {where}"), sweep, table, index)
    if path is not None:
        try:
            figure.savefig(path, dpi=110)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot write the figure {path}: {error}. Give a name such as plot.png.") from None
    return figure


def _point_to_show(table: Table, omega: float | None) -> int | None:
    """The nearest to `omega` that has a cross section, or else the middle one of the sound points."""
    usable = np.flatnonzero(table.sigma > 0)
    if not len(usable):
        return None
    if omega is not None:
        return int(usable[np.argmin(abs(table.photon_energy[usable] - omega))])
    sound = usable[table.status[usable] == "ok"]
    return int(sound[len(sound) // 2] if len(sound) else usable[len(usable) // 2])
