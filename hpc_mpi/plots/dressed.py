"""The figures of a response and of a Floquet sweep."""

from typing import TYPE_CHECKING, Any

import numpy as np

from hpc_mpi.analysis.estimate import Estimate
from hpc_mpi.plots.figures import FigurePath, drawing
from hpc_mpi.plots.scans import draw_estimate, finish, part, title

if TYPE_CHECKING:
    from hpc_mpi.scans.floquet import FloquetResult
    from hpc_mpi.scans.response import ResponseResult

_ENERGY = "photon energy (eV)"
_MOST_CURVES = 8


def response_overview(result: "ResponseResult", path: FigurePath, log_energy: bool | None) -> Any:
    job, ev = result.job, result.photon_ev
    curves = {job.atom.state: result.alpha} | ({"tensor part": result.alpha_tensor} if job.atom.l else {})
    curves |= {job.final_state.state: result.final_alpha} if job.final_state else {}
    panels: dict[str, Any] = {"Polarizability, real part": ("Re α (a.u.)", np.real, curves)}
    if any(each.value.imag.any() for each in curves.values()):
        panels["Imaginary part"] = "Im α (a.u.)", np.imag, curves
    if job.final_state and result.element.value.any():
        panels["Two-photon element"] = "Re M (a.u.)", np.real, {f"to {job.final_state.state}": result.element}
    with drawing(path, max(8, 4.4 * len(panels)), 4) as figure:
        title(figure, job)
        for axes, (name, (unit, take, own)) in zip(
            figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
        ):
            for label, (value, error, status) in own.items():
                draw_estimate(axes, ev, Estimate(take(value), error, status), label)
            # Poles would flatten the rest.
            low, high = np.nanpercentile([take(each.value) for each in own.values()], [5, 95])
            if len(ev) > 20 and high > low:
                axes.set_ylim(
                    max(axes.get_ylim()[0], 1.5 * low - 0.5 * high), min(axes.get_ylim()[1], 1.5 * high - 0.5 * low)
                )
            finish(axes, name, _ENERGY, unit)
            axes.set_xscale("log" if log_energy else "linear")
        for crossing in result.crossings[:_MOST_CURVES]:
            first = figure.axes[0]
            first.axvline(crossing.photon_ev, color="gray", linestyle=":", linewidth=0.8)
            place = {"transform": first.get_xaxis_transform(), "rotation": 90, "ha": "right", "fontsize": 7}
            first.text(crossing.photon_ev, 0.02, f"{crossing.kind} {crossing.wavelength_nm:.2f} nm", **place)
    return figure


def floquet_overview(result: "FloquetResult", path: FigurePath, log_energy: bool | None) -> Any:
    """Against whichever of the energy and the intensity has more values."""
    ev, intensity = result.photon_ev, result.intensity
    by_intensity = len(intensity) > len(ev)
    x, labels = (
        (intensity, [f"{each:.6g} eV" for each in ev])
        if by_intensity
        else (ev, [f"{each:.3g} W/cm²" for each in intensity])
    )
    apart = {"linestyle": "none", "marker": "."} if (result.weight < 0.8).any() else {}  # the shift jumps at a line
    weight = Estimate(result.weight, 0 * result.weight, result.status)
    panels = {
        "Ionization rate": ("1/s", result.rate),
        "Shift": ("eV", result.shift_ev),
        "Weight of the initial state": ("", weight),
    }
    with drawing(path, 12, 4) as figure:
        title(figure, result.job)
        for axes, (name, (unit, estimate)) in zip(figure.subplots(1, 3), panels.items(), strict=True):
            grid = Estimate._make(each.reshape(len(ev), -1) for each in estimate)
            for place in np.unique(np.linspace(0, len(labels) - 1, _MOST_CURVES).round().astype(int)):
                own = part(grid, place if by_intensity else np.s_[:, place])
                draw_estimate(axes, x, own, labels[place], **apart if name == "Shift" else {})
            finish(axes, name, "intensity (W/cm²)" if by_intensity else _ENERGY, unit)
            axes.set_xscale("log" if by_intensity or log_energy else "linear")
        if (result.rate.value > 0).any():
            figure.axes[0].set_yscale("log")
    return figure
