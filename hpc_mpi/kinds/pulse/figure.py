"""The figure of a pulse: the scan in the upper row, and the electrons' energies below."""

from typing import Any

import numpy as np
from matplotlib.colors import LogNorm

from hpc_mpi.arrays import Array
from hpc_mpi.jobfile.quantities import parse_energy
from hpc_mpi.kinds.pulse.records import Spectrum
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.results.curves import draw_estimate, finish, part, title
from hpc_mpi.results.figures import drawing
from hpc_mpi.results.result import FigurePath

_DECADES = 4
_ROWS_OF_MAP = 500


def pulse_overview(result: Any, path: FigurePath, energy: str | None, log_energy: bool | None) -> Any:
    """Against the central energy. With several delays it is against those, at one central energy."""
    ev, delays = result.photon_ev, result.delay_fs
    yields = np.nan_to_num(result.yields.value).reshape(len(ev), -1)
    index = int(
        np.argmax(yields.max(axis=1))
        if energy is None
        else np.argmin(abs(ev - HARTREE_EV * parse_energy(energy, "energy")))
    )
    row: Any
    if len(delays) > 1:
        x, name, row, shown = delays, f"delay (fs), at {ev[index]:.6g} eV", np.s_[index], int(np.argmax(yields[index]))
        spectra, where = [result.spectrum(index, each) for each in range(len(x))], f"{delays[shown]:g} fs"
    else:
        x, name, row, shown = (
            ev,
            "central photon energy (eV)",
            np.s_[:, 0] if result.status.ndim > 1 else np.s_[:],
            index,
        )
        spectra, where = [result.spectrum(each) for each in range(len(x))], f"{ev[index]:.6g} eV"
    with drawing(path, 12, 7.2) as figure:
        title(figure, result.job)
        (total, beta, mean), (picture, density, by_energy) = figure.subplots(2, 3)
        draw_estimate(total, x, part(result.yields, row), "total", color="black")
        for state, estimate in list(states.items())[:6] if len(states := result.yield_by_ion_state) > 1 else ():
            draw_estimate(total, x, part(estimate, row), f"ion in {state}")
        if yields.any() and yields.max() > 30 * yields[yields > 0].min():
            total.set_yscale("log")
        for kappa, estimate in result.beta.items():
            draw_estimate(beta, x, part(estimate, row), rf"$\beta_{{{kappa}}}$")
        draw_estimate(mean, x, part(result.mean_electron_ev, row))
        finish(total, f"Yield by {result.photons} photon{'s' * (result.photons > 1)}", name, "probability")
        finish(beta, "Asymmetry parameters of all electrons", name, "β")
        finish(mean, "Mean energy of the electrons", name, "eV")
        draw_map(picture, x, spectra)
        finish(picture, "Photoelectron spectra", name, "electron energy (eV)")
        _one_spectrum(density, by_energy, spectra[shown], where)
        for axes in (total, beta, mean, picture) if log_energy and len(delays) == 1 else ():
            axes.set_xscale("log")
    return figure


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


def _one_spectrum(density: Any, beta: Any, spectrum: Spectrum, where: str) -> None:
    strong = spectrum.density.value > spectrum.density.value.max(initial=0) / 10**_DECADES
    inside = slice(*np.flatnonzero(strong)[[0, -1]]) if strong.any() else slice(0)
    draw_estimate(density, spectrum.electron_ev[inside], part(spectrum.density, inside), color="black")
    for kappa, estimate in spectrum.beta.items():
        visible = estimate._replace(value=np.where(strong, estimate.value, np.nan))
        draw_estimate(beta, spectrum.electron_ev[inside], part(visible, inside), rf"$\beta_{{{kappa}}}$")
    finish(density, f"Spectrum at {where}", "electron energy (eV)", "electrons per atom and eV")
    finish(beta, f"Asymmetry parameters at {where}", "electron energy (eV)", "β")
