"""The panels that show a quantity against the energy. Each draws on a matplotlib Axes that it is given."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import ticker

from hpc_mpi.arrays import Array
from hpc_mpi.chain.landmarks import landmarks
from hpc_mpi.chain.layout import Layout
from hpc_mpi.kinds.ionization.analysis.columns import beta_estimates
from hpc_mpi.kinds.ionization.analysis.derived import sideband
from hpc_mpi.kinds.ionization.analysis.summary import energy_name, energy_texts, fits_in_cm
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep
from hpc_mpi.kinds.ionization.extraction.tables import Table
from hpc_mpi.physics.channels import Wave
from hpc_mpi.physics.symmetry import ORBITAL_LETTERS
from hpc_mpi.physics.units import HARTREE_EV, cross_section_in_cm
from hpc_mpi.results.curves import draw_model_band
from hpc_mpi.results.flags import SOUND

MOST_CHANNELS = 8
FEWEST_POINTS_WITHOUT_MARKERS = 40
WIDE_SWEEP = 9.999  # the highest energy over the lowest


def draw_curve(
    axes: Any,
    table: Table,
    values: Array,
    label: str,
    errors: Array | None = None,
    far: Array | None = None,
    **style: Any,
) -> None:
    """A line through the sound points, with its error band, and a paler one for how `far` the atom may be.

    Flagged points are crosses on a pale line, or at the foot of the panel if they have no value.
    """
    energy, flagged = table.photon_energy * HARTREE_EV, ~np.isin(table.status, SOUND)
    sound, few = np.where(table.status == "ok", values, np.nan), len(energy) < FEWEST_POINTS_WITHOUT_MARKERS
    [line] = axes.plot(energy, sound, **{"label": label, "linewidth": 1, "marker": "." if few else None} | style)
    colour = line.get_color()
    if errors is not None:
        axes.fill_between(energy, sound - errors, sound + errors, color=colour, alpha=0.3, linewidth=0)
    if far is not None:
        draw_model_band(axes, energy, values, far, colour)
    if flagged.any():
        crosses = {"marker": "x", "markersize": 6 if few else 3.5, "markeredgewidth": 0.8, "linestyle": ""}
        axes.plot(energy, values.copy(), color=colour, alpha=0.35, linewidth=0.6)
        axes.plot(energy[flagged], values[flagged], color=colour, **crosses)
        if len(missing := energy[flagged & np.isnan(table.sigma)]):
            axes.plot(missing, 0 * missing + 0.02, color="gray", transform=axes.get_xaxis_transform(), **crosses)
        if "flagged" not in axes.get_legend_handles_labels()[1]:
            axes.plot([], [], color="gray", label="flagged", **crosses)


def draw_sigma(
    axes: Any, table: Table, sigma: Array, label: str, errors: Array | None = None, in_cm: bool = True, **style: Any
) -> None:
    """`sigma` and `errors` are in atomic units. They are drawn in cm if that is wanted and a double can hold it."""
    photons, factor, unit = table.process.photons, 1.0, "a.u."
    if in_cm and fits_in_cm([table]):
        factor = float(cross_section_in_cm(np.ones(()), photons))
        unit = rf"cm$^{{{2 * photons}}}$" + {1: "", 2: " s"}.get(photons, rf" s$^{{{photons - 1}}}$")
    values = np.where(sigma > 0, sigma * factor, np.nan)
    far = None if errors is None or table.sigma_model_error is None else table.sigma_model_error * factor
    draw_curve(axes, table, values, label, None if errors is None else errors * factor, far, **style)
    if np.isfinite(values).any():
        axes.set_yscale("log")
    axes.set_ylabel(rf"$\sigma^{{({photons})}}$ ({unit})")


def draw_delay(axes: Any, sweep: TabulatedSweep, label: str, shell: int | None = None, **style: Any) -> None:
    """It has flags of its own, since it needs both paths."""
    value, error, status = delay = sideband(sweep, None, np.zeros(()), shell).delay
    far = delay.model_error if delay.is_of_model else None
    draw_curve(axes, replace(sweep.table(), status=status), value, label, error, far, **style)
    axes.set_ylabel("delay (as)")


def energy_axis(axes: Any, what: str, omega: Array, log: bool | None) -> None:
    """Title a panel by `what` it shows at the energies `omega`, and scale its axes."""
    ends = np.unique([omega.min(), omega.max()]) * HARTREE_EV
    axes.set_title(f"{what}, {' to '.join(energy_texts(ends))} eV", fontsize=10)
    span = ends[-1] / ends[0]
    if span > WIDE_SWEEP if log is None else log:
        axes.set_xscale("log")
        if span < 300:  # a tick for each decade would be too few
            axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)) if span > 4 else ticker.AutoLocator())
        axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:.10g}"))
        axes.xaxis.set_minor_formatter(ticker.NullFormatter())
    low, high = axes.get_ylim()
    if axes.get_yscale() == "log" and high < 1.01 * low:  # its ticks would all read the same
        axes.set_ylim(low / 2, high * 2)
    # Energies with no value, such as those below threshold, belong on the axis too.
    axes.update_datalim(np.column_stack([ends, ends]), updatey=False)
    axes.autoscale(axis="x")


def finish_spectrum(axes: Any, layout: Layout, table: Table, **legend: Any) -> None:
    """Mark the thresholds and core transitions in view, and label the energy axis."""
    job, (low, high), labelled = layout.job, axes.get_xlim(), [-np.inf]
    marks = landmarks(job.atom, job.light, table.process.node, layout.initial_energy, 3)
    for mark in sorted(marks, key=lambda mark: mark.rank):
        if low < (energy := mark.photon_energy * HARTREE_EV) < high:
            axes.axvline(energy, color="gray", linestyle=":", linewidth=0.7)
            inches = axes.get_xaxis_transform().transform((energy, 0))[0] / axes.figure.dpi
            if min(abs(inches - other) for other in labelled) > 0.16:  # the room for one label
                place = {"rotation": 90, "va": "top", "ha": "right", "transform": axes.get_xaxis_transform()}
                axes.text(energy, 0.98, mark.label.replace("ω I", "ω threshold"), fontsize=7, color="dimgray", **place)
                labelled.append(inches)
    axes.set_xlabel(f"{energy_name(job.light)} (eV)")
    add_legend(axes, **legend)


def add_legend(axes: Any, **style: Any) -> None:
    lines = sorted(axes.get_legend_handles_labels()[0], key=lambda line: line.get_label() == "flagged")
    axes.legend(handles=lines, **{"fontsize": 7, "framealpha": 0.7} | style)


def sigma_panel(axes: Any, table: Table, shells: dict[str, Table]) -> None:
    draw_sigma(axes, table, table.sigma, "total", table.sigma_error, color="black", zorder=3)
    for name, own in shells.items():
        draw_sigma(axes, table, own.sigma, name)
    for L, sigma in table.sigma_by_L.items() if len(table.sigma_by_L) > 1 and not shells else ():
        draw_sigma(axes, table, sigma, f"L = {L}", color=f"C{L // 2 if table.channels[0].M == 0 else L}")


def beta_panel(axes: Any, table: Table, shells: dict[str, Table] | None = None) -> None:
    for name, own in (shells or {"": table}).items():
        for kappa, beta in beta_estimates(own).items():
            far = beta.model_error if beta.is_of_model else None
            draw_curve(axes, own, beta.value, rf"$\beta_{{{kappa}}}$ {name}".strip(), beta.error, far)
    axes.set_ylabel(r"$\beta_\kappa$")
    limit_beta(axes, table.kappas[-1])


def limit_beta(axes: Any, kappa: int) -> None:
    """Neither the rounding of a constant β nor a huge error band may set the scale."""
    low, high = axes.get_ylim()
    axes.set_ylim(max(low - 0.05, -4), min(high + 0.05, 2 * kappa + 1))


def wave_name(wave: Wave, L: int) -> str:
    electron = f"ε{ORBITAL_LETTERS[wave.l]}" if wave.l < len(ORBITAL_LETTERS) else f"l = {wave.l}"
    return f"{wave.n_core}{ORBITAL_LETTERS[wave.l_core]} {electron}, L = {L}" if wave.n_core else electron


def sigma_by_wave(table: Table) -> dict[tuple[Wave, int], Array]:
    """Summed over M, by wave and L."""
    sums: dict[tuple[Wave, int], Array] = {}
    for channel, sigma in zip(table.channels, table.sigma_by_channel.T, strict=True):
        key = Wave(*channel[:3]), channel.L
        sums[key] = sums.get(key, 0) + sigma
    return sums


def channel_panel(axes: Any, table: Table) -> None:
    """The channels with the largest shares."""
    sums, sound = sigma_by_wave(table), table.sigma > 0
    strongest = sorted(sums, key=lambda key: -(sums[key][sound] / table.sigma[sound]).sum())[:MOST_CHANNELS]
    for key in sorted(strongest):
        draw_sigma(axes, table, sums[key], wave_name(*key))
