"""The figure of a response."""

from typing import Any

import numpy as np

from hpc_mpi.results.curves import draw_estimate, finish, title
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.figures import drawing
from hpc_mpi.results.result import FigurePath

_ENERGY = "photon energy (eV)"
_MOST_CROSSINGS = 8


def response_overview(result: Any, path: FigurePath, log_energy: bool | None) -> Any:
    job, ev = result.job, result.photon_ev
    curves = {job.atom.state: result.alpha} | ({"tensor part": result.alpha_tensor} if job.atom.l else {})
    curves |= {job.final_state.state: result.final_alpha} if job.final_state else {}
    for place in result._mixed_places:
        value, error, status = result.eigenstates(final=bool(place)).alpha
        for index in range(value.shape[1]):
            label = f"{result._states[place].state}, eigenstate {index + 1}"
            curves[label] = Estimate(value[:, index], error[:, index], status)
    panels: dict[str, Any] = {"Polarizability, real part": ("Re α (a.u.)", np.real, curves)}
    if any(np.nan_to_num(each.value.imag).any() for each in curves.values()):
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
            if log_energy and not ev[0] and len(ev) > 1:  # it is linear from the static point to the next
                axes.set_xscale("symlog", linthresh=ev[1])
            else:
                axes.set_xscale("log" if log_energy and ev[0] else "linear")
        for crossing in result.crossings[:_MOST_CROSSINGS]:
            first, doubt = figure.axes[0], f" ({crossing.status})" * (crossing.status != "ok")
            first.axvline(crossing.photon_ev, color="red" if doubt else "gray", linestyle=":", linewidth=0.8)
            place = {"transform": first.get_xaxis_transform(), "rotation": 90, "ha": "right", "fontsize": 7}
            first.text(crossing.photon_ev, 0.02, f"{crossing.kind} {crossing.wavelength_nm:.2f} nm{doubt}", **place)
    return figure
