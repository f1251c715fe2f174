"""Several results on one figure, each in a colour of its own."""

from typing import Any, NamedTuple

import numpy as np

from hpc_mpi.kinds.ionization.analysis.summary import energy_name, fits_in_cm
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep
from hpc_mpi.kinds.ionization.extraction.tables import Table
from hpc_mpi.kinds.ionization.figure import details, panels
from hpc_mpi.kinds.ionization.figure.overview import require_points
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.results.describe import describe_job
from hpc_mpi.results.figures import drawing, keep_as_typed, name_models
from hpc_mpi.results.result import FigurePath

COLUMNS = 3
DASHES = ("-", "--", "-.", ":")  # results that agree would otherwise hide each other


class _Entry(NamedTuple):
    sweep: TabulatedSweep
    table: Table
    label: str
    style: dict[str, Any]


def comparison(
    results: list[tuple[TabulatedSweep, Table]],
    labels: list[str] | None,
    path: FigurePath,
    omega: float | None,
    log_energy: bool | None,
) -> Any:
    """Each order has its own panel of σ, since the units differ."""
    # matplotlib passes over a label that starts with an underscore, as a file's name may.
    entries = [
        _Entry(
            *result,
            " " * label.startswith("_") + label,
            {"color": f"C{place}", "linestyle": DASHES[place % len(DASHES)]},
        )
        for place, (result, label) in enumerate(zip(results, labels or _labels(results), strict=True))
    ]
    for entry in entries:
        require_points(entry.sweep)
    orders = sorted({entry.table.process.photons for entry in entries})
    rabbitt = [entry for entry in entries if entry.sweep.layout.job.light.scheme == "rabbitt"]
    count = len(orders) + 1 + bool(rabbitt) + (omega is not None)
    columns = 2 if count == 4 else min(count, COLUMNS)
    rows = -(-count // columns)
    with drawing(path, 4.4 * columns, 3.8 * rows) as figure:
        name_models(figure, (entry.sweep.layout.job.atom for entry in entries))
        grid = figure.add_gridspec(rows, columns)
        places = (grid[place] for place in range(count))
        for photons in orders:
            axes, own = figure.add_subplot(next(places)), [e for e in entries if e.table.process.photons == photons]
            in_cm = fits_in_cm(entry.table for entry in own)
            for _, table, label, style in own:
                panels.draw_sigma(axes, table, table.sigma, label, table.sigma_error, in_cm, **style)
            _finish(axes, f"{photons}-photon cross section", own, log_energy)

        axes = figure.add_subplot(next(places), ylabel=r"$\beta_2$")
        for _, table, label, style in entries:
            far = None if table.beta_model_error is None else table.beta_model_error[:, 0]
            panels.draw_curve(axes, table, table.beta[:, 0], label, table.beta_error[:, 0], far, **style)
        panels.limit_beta(axes, 2)
        _finish(axes, "Asymmetry parameter β₂", entries, log_energy)

        if rabbitt:
            axes = figure.add_subplot(next(places))
            for sweep, _, label, style in rabbitt:
                panels.draw_delay(axes, sweep, label, **style)
            _finish(axes, "Sideband delay", rabbitt, log_energy)
        if omega is not None:
            _distributions(figure.add_subplot(next(places), projection="polar"), entries, omega)
    return figure


def _labels(results: list[tuple[TabulatedSweep, Table]]) -> list[str]:
    """The atom and the light. A number tells apart what is left."""
    labels = []
    for sweep, table in results:
        light = sweep.layout.job.light
        process = f" ({table.process.name})" * (table.process != light.processes[-1])
        labels.append(describe_job(sweep.layout.job).partition(";")[0] + process)
    return labels if len(set(labels)) == len(labels) else [f"{n}. {label}" for n, label in enumerate(labels, 1)]


def _finish(axes: Any, what: str, entries: list[_Entry], log_energy: bool | None) -> None:
    panels.energy_axis(axes, what, np.concatenate([entry.table.photon_energy for entry in entries]), log_energy)
    names = sorted({energy_name(entry.sweep.layout.job.light) for entry in entries})
    axes.set_xlabel(f"{' or '.join(names)} (eV)")
    panels.add_legend(axes)
    keep_as_typed(axes.get_legend())


def _distributions(axes: Any, entries: list[_Entry], omega: float) -> None:
    """In the plane xy if all the light lies in it, and otherwise in xz."""
    along_z = any(colour.polarization[2] for entry in entries for colour in entry.sweep.layout.job.light.colours)
    plane, energies = "xz" if along_z else "xy", set()
    for _, table, label, style in entries:
        if (index := details.point_to_show(table, omega)) is not None:
            energies.add(name := details.point_name(table, index))
            axes.plot(details.TURN, details.cuts(table, index)[plane], label=f"{label}, at {name}", **style)
    details.polar_axes(axes, plane[0], plane[1])
    where = f"at {min(energies)}" if len(energies) == 1 else f"near {omega * HARTREE_EV:.6g} eV"
    details.set_title(axes, f"Relative dσ/dΩ in the {plane} plane\n{where}")
    if energies:
        keep_as_typed(axes.legend(fontsize=7, loc="upper center", bbox_to_anchor=(0.5, -0.1)))
