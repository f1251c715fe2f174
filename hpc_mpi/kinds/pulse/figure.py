"""The figure of a pulse: the scan in the upper row, and the electrons' energies below."""

from typing import Any

import numpy as np

from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.quantities import parse_energy
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.results.curves import draw_estimate, finish, part, title
from hpc_mpi.results.figures import drawing
from hpc_mpi.results.image_figure import image_overview
from hpc_mpi.results.result import FigurePath
from hpc_mpi.results.spectrum_panels import draw_map, draw_spectrum


def shown_index(result: Any, energy: str | None) -> int:
    """Of the nearest swept energy, or of that with the largest yield."""
    if not len(ev := result.photon_ev):
        raise InputError("This sweep has no finished point yet. Wait for one, or run the job again.")
    if energy is None:
        return int(np.argmax(np.nan_to_num(result.yields.value).reshape(len(ev), -1).max(axis=1)))
    return int(np.argmin(abs(ev - HARTREE_EV * parse_energy(energy, "energy"))))


def image_at(result: Any, path: FigurePath, energy: str | None, resolution: str | None) -> Any:
    index = shown_index(result, energy)
    delay = int(np.argmax(np.nan_to_num(result.yields.value[index])))
    where = f"{result.photon_ev[index]:.6g} eV" + f" and {result.delay_fs[delay]:g} fs" * (len(result.delay_fs) > 1)
    image, spectrum = (each(index, delay, resolution=resolution) for each in (result.image, result.spectrum))
    return image_overview(result.job, image, spectrum, where, path)


def pulse_overview(result: Any, path: FigurePath, energy: str | None, log_energy: bool | None) -> Any:
    """Against the central energy. With several delays it is against those, at one central energy."""
    ev, delays = result.photon_ev, result.delay_fs
    yields = np.nan_to_num(result.yields.value).reshape(len(ev), -1)
    index = shown_index(result, energy)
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
        draw_spectrum(density, by_energy, spectra[shown], where)
        for axes in (total, beta, mean, picture) if log_energy and len(delays) == 1 else ():
            axes.set_xscale("log")
    return figure
