"""The figure of `hpc-mpi plot`: the sweep in the upper row, and one of its energies below."""

from typing import Any

from hpc_mpi.errors import InputError
from hpc_mpi.kinds.ionization.analysis.against_nature import by_shell
from hpc_mpi.kinds.ionization.analysis.radial import RadialFunctions
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep
from hpc_mpi.kinds.ionization.extraction.tables import Table
from hpc_mpi.kinds.ionization.figure import details, panels
from hpc_mpi.kinds.ionization.figure.two_colours import Intensities, phase_panels
from hpc_mpi.results.describe import describe_job
from hpc_mpi.results.figures import drawing, name_models
from hpc_mpi.results.result import FigurePath
from hpc_mpi.results.shells import chosen_shell


def require_points(sweep: TabulatedSweep) -> None:
    if not len(sweep.saved.records):
        raise InputError(f"{sweep.saved.path} has no finished point yet. Wait for one, or run the job again.")


def overview(
    sweep: TabulatedSweep,
    table: Table,
    radial: RadialFunctions,
    path: FigurePath,
    omega: float | None,
    log_energy: bool | None,
    intensities: Intensities,
) -> Any:
    require_points(sweep)
    job, index = sweep.layout.job, details.point_to_show(table, omega)
    two_paths = job.light.scheme == "omega-2omega"
    if intensities != (None, None) and not two_paths:
        raise InputError('Only the plot of light.scheme = "omega-2omega" depends on the intensities. Leave them out.')
    rows = 1 if index is None else 2 + two_paths
    with drawing(path, 12, 0.4 + 3.4 * rows) as figure:
        figure.suptitle(f"{describe_job(job)} ({table.process.name})", wrap=True)
        name_models(figure, [job.atom])
        grid = figure.add_gridspec(rows, 3)
        _spectra([figure.add_subplot(grid[0, column]) for column in range(3)], sweep, table, log_energy)
        if index is not None:
            alone = f", {table.process.name} alone" * (job.light.scheme != "direct")
            details.angular_panel(figure.add_subplot(grid[1, 0], projection="polar"), table, index, alone)
            if off_axis := any(any(colour.polarization[:2]) for colour in job.light.colours):
                details.xy_panel(figure.add_subplot(grid[1, 1], projection="polar"), table, index, alone)
            details.radial_panel(figure.add_subplot(grid[1, 1 + off_axis :]), sweep.layout, table, radial, index)
            if two_paths:
                phase_panels(figure.add_subplot(grid[2, 0]), figure.add_subplot(grid[2, 1:]), sweep, index, intensities)
    return figure


def _spectra(row: list[Any], sweep: TabulatedSweep, table: Table, log_energy: bool | None) -> None:
    shells = {name: own for name, own in by_shell(sweep, table).items() if own.channels}
    shells = shells if len(shells) > 1 else {}
    panels.sigma_panel(row[0], table, shells)
    panels.beta_panel(row[1], table, shells)
    if rabbitt := sweep.layout.job.light.scheme == "rabbitt":
        for name in shells or [None]:
            shell = chosen_shell(sweep.layout.job.atom.ion, None, name)
            panels.draw_delay(row[2], sweep, name or "all directions", shell)
    else:
        panels.channel_panel(row[2], table)
    titles = "Cross section", "Asymmetry parameters", "Sideband delay" if rabbitt else "Strongest channels"
    for axes, title in zip(row, titles, strict=True):
        panels.energy_axis(axes, title, table.photon_energy, log_energy)
        panels.finish_spectrum(axes, sweep.layout, table)
