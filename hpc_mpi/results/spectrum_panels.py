"""Panels that show photoelectron spectra: a map of many, and one with its asymmetry parameters."""

from typing import Any

import numpy as np
from matplotlib.colors import LogNorm

from hpc_mpi.arrays import Array
from hpc_mpi.results.curves import draw_estimate, finish, part
from hpc_mpi.results.spectrum import Spectrum

_DECADES = 4
_ROWS_OF_MAP = 500


def draw_map(axes: Any, x: Array, spectra: list[Spectrum]) -> None:
    if not (top := max(each.density.value.max(initial=0) for each in spectra)):
        return
    seen = np.concatenate([each.electron_ev[each.density.value > top / 10**_DECADES] for each in spectra])
    edges = np.linspace(seen.min(), seen.max(), _ROWS_OF_MAP + 1)
    means = np.zeros((_ROWS_OF_MAP, len(x)))
    for column, (ev, (value, _, _), _) in enumerate(spectra):  # by area, so that no narrow line falls between the rows
        if len(ev):
            below = np.append(0, np.cumsum(np.diff(ev) * (value[1:] + value[:-1]) / 2))
            means[:, column] = np.diff(np.interp(edges, ev, below)) / np.diff(edges)
    middles = (x[1:] + x[:-1]) / 2
    sides = (
        np.array([2 * x[0] - middles[0], *middles, 2 * x[-1] - middles[-1]])
        if len(x) > 1
        else x[0] + np.array([-0.01, 0.01])
    )
    floor = means.max() / 10**_DECADES
    mesh = axes.pcolormesh(sides, edges, means.clip(floor), norm=LogNorm(floor, means.max()), rasterized=True)
    axes.figure.colorbar(mesh, ax=axes, pad=0.02, label="electrons per atom and eV")


def draw_spectrum(density: Any, beta: Any, spectrum: Spectrum, where: str) -> None:
    strong = spectrum.density.value > spectrum.density.value.max(initial=0) / 10**_DECADES
    inside = slice(*np.flatnonzero(strong)[[0, -1]]) if strong.any() else slice(0)
    draw_estimate(density, spectrum.electron_ev[inside], part(spectrum.density, inside), color="black")
    for kappa, estimate in spectrum.beta.items():
        visible = estimate._replace(value=np.where(strong, estimate.value, np.nan))
        draw_estimate(beta, spectrum.electron_ev[inside], part(visible, inside), rf"$\beta_{{{kappa}}}$")
    finish(density, f"Spectrum at {where}", "electron energy (eV)", "electrons per atom and eV")
    finish(beta, f"Asymmetry parameters at {where}", "electron energy (eV)", "β")
