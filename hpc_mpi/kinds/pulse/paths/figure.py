"""The figure of paths in pulses: what the detector records, and what is read off it."""

from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.kinds.pulse.figure import shown_index
from hpc_mpi.kinds.pulse.paths.light import is_rabbitt
from hpc_mpi.physics.units import FEMTOSECOND
from hpc_mpi.results.curves import draw_estimate, finish, part, title
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.figures import drawing
from hpc_mpi.results.result import FigurePath

_SHOWN = 2e-3  # of the largest density
_CYCLES, _COLUMNS = 0.75, 61  # of the laser, to either side, in the map
_ELECTRON = "electron energy (eV)"


def path_overview(result: Any, path: FigurePath, energy: str | None, log_energy: bool | None) -> Any:
    ev, index = result.photon_ev, shown_index(result, energy)
    with drawing(path, 12, 7.2) as figure:
        title(figure, result.job)
        panels = figure.subplots(2, 3).ravel()
        (_rabbitt if is_rabbitt(result.job.light) else _harmonic)(panels, result, index, f"{ev[index]:.6g} eV")
        panels[-1].set_xscale("log" if log_energy else "linear")
    return figure


def _rabbitt(panels: Any, result: Any, index: int, where: str) -> None:
    picture, phase, contrast, density, by_angle, by_energy = panels
    half = _CYCLES * 2 * np.pi / result.job.light.second.energy / FEMTOSECOND
    delays = (result.delay_fs[[0, -1]].mean() + np.linspace(-half, half, _COLUMNS)).clip(
        -result.reach_fs, result.reach_fs
    )
    trace, rainbow = result.at_delay(delays).trace(index), result.rainbow(index)
    inside = _lit(rainbow.density.value)
    _draw_map(picture, trace.delay_fs, trace.electron_ev[inside], trace.density.value[inside])
    finish(picture, f"The trace at {where}", "delay (fs)", _ELECTRON)
    for axes, estimate, name, unit in (
        (phase, _unwrapped(part(rainbow.phase, inside)), "Phase", "rad"),
        (contrast, part(rainbow.contrast, inside), "Contrast", ""),
        (density, part(rainbow.density, inside), "Mean spectrum", "electrons per atom and eV"),
    ):
        draw_estimate(axes, rainbow.electron_ev[inside], estimate, color="black")
        finish(axes, f"{name} at {where}", _ELECTRON, unit)
    theta = np.linspace(0, np.pi / 2, 46)[:-1]
    draw_estimate(by_angle, np.degrees(theta), _unwrapped(part(result.sideband(theta).phase, index)), color="black")
    finish(by_angle, f"Phase by direction at {where}", "θ (degrees)", "rad")
    draw_estimate(by_energy, result.photon_ev, result.sideband().phase, color="black")
    finish(by_energy, "Phase of the whole sideband", "sideband energy (eV)", "rad")


def _harmonic(panels: Any, result: Any, index: int, where: str) -> None:
    picture, by_phase, pattern, density, by_electron, by_energy = panels
    phases, theta = np.linspace(0, 2 * np.pi, 25), np.linspace(0, np.pi, 37)
    betas, spectrum = result.two_colour_beta(phases), result.spectrum(index, len(result.delay_fs) // 2)
    inside = _lit(spectrum.density.value)
    upward = result._by_phase(index, phases, (np.zeros(1), np.zeros(1)))["electrons"].value[inside, :, 0]
    _draw_map(picture, phases, spectrum.electron_ev[inside], upward)
    finish(picture, f"Electrons along z at {where}", "phase (rad)", _ELECTRON)
    _draw_map(
        pattern,
        phases,
        np.degrees(theta),
        result._by_phase(None, phases, (theta, 0 * theta))["electrons"].value[index].T,
    )
    finish(pattern, f"Electrons by direction at {where}", "phase (rad)", "θ (degrees)")
    draw_estimate(density, spectrum.electron_ev[inside], part(spectrum.density, inside), color="black")
    finish(density, f"Spectrum at {where}", _ELECTRON, "electrons per atom and eV")
    for kappa, beta in betas.items():
        label = rf"$\beta_{{{kappa}}}$"
        draw_estimate(by_phase, phases, part(beta, index), label)
        draw_estimate(by_electron, spectrum.electron_ev[inside], part(spectrum.beta[kappa], inside), label)
        draw_estimate(by_energy, result.photon_ev, part(beta, np.s_[:, 0]), label)
    finish(by_phase, f"Asymmetry parameters at {where}", "phase (rad)", "β")
    finish(by_electron, f"At {where} and the phase 0", _ELECTRON, "β")
    finish(by_energy, "At the phase 0", "fundamental photon energy (eV)", "β")


def _lit(density: Array) -> slice:
    strong = np.flatnonzero(density > _SHOWN * density.max(initial=0))
    return slice(strong[0], strong[-1] + 1) if len(strong) else slice(0)


def _unwrapped(phase: Estimate) -> Estimate:
    return phase._replace(value=np.unwrap(phase.value)) if np.isfinite(phase.value).all() else phase


def _draw_map(axes: Any, x: Array, y: Array, values: Array) -> None:
    if values.size and np.isfinite(values).all():
        mesh = axes.pcolormesh(x, y, values, shading="gouraud", vmin=0, rasterized=True)
        axes.figure.colorbar(mesh, ax=axes, pad=0.02)
