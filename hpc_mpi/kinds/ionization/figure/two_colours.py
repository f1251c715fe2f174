"""The panels of ω + 2ω: at one energy, how the electrons' directions follow the phase between the colours."""

from dataclasses import replace
from typing import Any

import numpy as np

from hpc_mpi.kinds.ionization.analysis.derived import two_colour_beta
from hpc_mpi.kinds.ionization.analysis.distributions import two_colour_distribution
from hpc_mpi.kinds.ionization.analysis.rates import rate
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep
from hpc_mpi.kinds.ionization.figure.details import point_name, set_title
from hpc_mpi.results.curves import draw_model_band

Intensities = tuple[Any, Any]  # of ω and 2ω as the user gave them, or None
PHASES = np.linspace(0, 2 * np.pi, 49)
WEAK_INTENSITY = 1e6


def phase_panels(beta_axes: Any, map_axes: Any, whole: TabulatedSweep, index: int, intensities: Intensities) -> None:
    sweep, given = _one_point(whole, index), intensities != (None, None)
    first, second = intensities if given else _balanced(sweep)
    betas = two_colour_beta(sweep, PHASES, first, second, None)
    light = f"{first:g} and {second:g} W/cm²" if given else "both paths equally strong"
    where = f"at {point_name(whole.table(), index, betas[1].status[0])}, {light}"

    for kappa, (value, error, _) in betas.items():
        [line] = beta_axes.plot(PHASES, value[0], "-" if kappa % 2 else "--", label=rf"$\beta_{kappa}$")
        beta_axes.fill_between(PHASES, *(value + [[-1], [1]] * error), color=line.get_color(), alpha=0.3, linewidth=0)
        if betas[kappa].is_of_model:
            draw_model_band(beta_axes, PHASES, value[0], betas[kappa].model_error[0], line.get_color())
    beta_axes.set_ylabel(r"$\beta_\kappa$")
    beta_axes.margins(y=0.2)
    beta_axes.legend(fontsize=7, ncol=4, loc="upper center")
    set_title(beta_axes, f"Asymmetry parameters of ω + 2ω\n{where}")

    polarizations = np.array([colour.polarization for colour in sweep.layout.job.light.colours])
    if not polarizations[:, 2].any():
        degrees, label = np.linspace(0, 360, 121), "φ in the xy plane (degrees)"
        theta, phi = np.full((1, 1), np.pi / 2), np.radians(degrees)[:, None]
    else:  # the plane that holds z and most of the field
        along_x, along_y = abs(polarizations[:, :2]).sum(axis=0)
        degrees = np.linspace(-180 if along_x or along_y else 0, 180, 121)
        label = f"θ in the {'yz' if along_y > along_x else 'xz'} plane (degrees)"
        theta, phi = np.radians(degrees)[:, None], np.full((1, 1), np.pi / 2 * (along_y > along_x))
    [rates] = two_colour_distribution(sweep, list(np.broadcast_arrays(theta, phi, PHASES)), first, second, None).value
    shown = rates if given else rates / (rates.max() or 1)
    mesh = map_axes.pcolormesh(PHASES, degrees, shown, shading="gouraud", vmin=0, rasterized=True)
    map_axes.figure.colorbar(mesh, ax=map_axes, pad=0.02, label="rate (1/(s sr))" if given else "relative rate")
    map_axes.set(ylabel=label, yticks=degrees[::30])
    set_title(map_axes, f"Angular distribution of ω + 2ω against the phase\n{where}")
    for axes in (beta_axes, map_axes):
        axes.set(xlabel="phase of 2ω (rad)", xlim=PHASES[[0, -1]])
        axes.set_xticks(PHASES[::12], ["0", "π/2", "π", "3π/2", "2π"])


def _one_point(sweep: TabulatedSweep, index: int) -> TabulatedSweep:
    point, tables = slice(index, index + 1), {}
    for name, table in sweep.tables.items():
        arrays: dict[str, Any] = {key: a[point] for key, a in vars(table).items() if isinstance(a, np.ndarray)}
        tables[name] = replace(table, **arrays)
    return replace(sweep, saved=sweep.saved.part(point), tables=tables)


def _balanced(sweep: TabulatedSweep) -> tuple[float, float]:
    """Intensities at which both paths have one rate, where they interfere most. Only I1²/I2 shapes the picture."""
    two, one = (
        float(rate(sweep, sweep.tables[name], WEAK_INTENSITY, WEAK_INTENSITY).value[0])
        for name in ("photons_2", "harmonic")
    )
    return WEAK_INTENSITY, WEAK_INTENSITY * (two / one if two > 0 and one > 0 else 1)
