"""The figure of a Floquet sweep."""

from typing import Any

import numpy as np

from hpc_mpi.results.curves import draw_estimate, finish, part, title
from hpc_mpi.results.figures import drawing
from hpc_mpi.results.result import FigurePath

_MOST_CURVES = 8


def floquet_overview(result: Any, path: FigurePath, log_energy: bool | None) -> Any:
    """Against whichever of the energy and the intensity has more values."""
    ev, intensity = result.photon_ev, result.intensity
    by_intensity = len(intensity) > len(ev)
    x, labels = (
        (intensity, [f"{each:.6g} eV" for each in ev])
        if by_intensity
        else (ev, [f"{each:.3g} W/cm²" for each in intensity])
    )
    apart = (
        {"linestyle": "none", "marker": "."} if (result.weight.value < 0.8).any() else {}
    )  # the shift jumps at a line
    panels = {
        "Ionization rate": ("1/s", result.rate),
        "Shift": ("eV", result.shift_ev),
        "Weight of the initial state": ("", result.weight),
    }
    with drawing(path, 12, 4) as figure:
        title(figure, result.job)
        for axes, (name, (unit, estimate)) in zip(figure.subplots(1, 3), panels.items(), strict=True):
            grid = estimate.mapped(lambda each: each.reshape(len(ev), -1))
            for place in np.unique(np.linspace(0, len(labels) - 1, _MOST_CURVES).round().astype(int)):
                own = part(grid, place if by_intensity else np.s_[:, place])
                draw_estimate(axes, x, own, labels[place], **apart if name == "Shift" else {})
            finish(axes, name, "intensity (W/cm²)" if by_intensity else "photon energy (eV)", unit)
            axes.set_xscale("log" if by_intensity or log_energy else "linear")
        if (result.rate.value > 0).any():
            figure.axes[0].set_yscale("log")
    return figure
