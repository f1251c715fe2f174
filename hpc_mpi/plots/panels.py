"""The panels of a plot. Each draws on a matplotlib Axes that it is given."""

from typing import Any

import numpy as np

from hpc_mpi.analysis.tabulated import TabulatedSweep
from hpc_mpi.arrays import Array
from hpc_mpi.basis.splines import Splines
from hpc_mpi.extraction.published_fit import PublishedFit
from hpc_mpi.extraction.statuses import SOUND
from hpc_mpi.extraction.tables import Table
from hpc_mpi.job.layout import Layout
from hpc_mpi.physics.atom import ORBITAL_LETTERS
from hpc_mpi.physics.channels import Wave
from hpc_mpi.physics.coulomb import outgoing_waves
from hpc_mpi.physics.landmarks import landmarks
from hpc_mpi.physics.observables import emission_amplitudes
from hpc_mpi.physics.units import HARTREE_EV, cross_section_in_cm

MOST_CHANNELS = 8
FEWEST_POINTS_WITHOUT_MARKERS = 40


def draw_curve(axes: Any, table: Table, values: Array, label: str, errors: Array | None = None, **style: Any) -> None:
    """A line through the sound points, with its error band. Flagged points are crosses on a pale line."""
    energy, flagged = table.photon_energy * HARTREE_EV, ~np.isin(table.status, SOUND)
    sound = np.where(table.status == "ok", values, np.nan)
    marker = "." if len(energy) < FEWEST_POINTS_WITHOUT_MARKERS else None
    [line] = axes.plot(energy, sound, **{"label": label, "linewidth": 1, "marker": marker} | style)
    if errors is not None:
        axes.fill_between(energy, sound - errors, sound + errors, color=line.get_color(), alpha=0.3, linewidth=0)
    if flagged.any():
        crosses = {"marker": "x", "markersize": 3, "markeredgewidth": 0.6, "linestyle": ""}
        axes.plot(energy, values, color=line.get_color(), alpha=0.35, linewidth=0.6)
        axes.plot(energy[flagged], values[flagged], color=line.get_color(), alpha=0.6, **crosses)
        if "flagged" not in axes.get_legend_handles_labels()[1]:
            axes.plot([], [], color="gray", label="flagged", **crosses)


def draw_sigma(axes: Any, table: Table, sigma: Array, label: str, errors: Array | None = None, **style: Any) -> None:
    """`sigma` and `errors` are in atomic units. They are drawn in cm where a double can hold that."""
    photons = table.process.photons
    unit = rf"cm$^{{{2 * photons}}}$" + {1: "", 2: " s"}.get(photons, rf" s$^{{{photons - 1}}}$")
    factor = float(cross_section_in_cm(np.ones(()), photons))
    factor, unit = (factor, unit) if factor > 1e-290 else (1, "a.u.")
    values = np.where(sigma > 0, sigma * factor, np.nan)
    draw_curve(axes, table, values, label, None if errors is None else errors * factor, **style)
    if np.isfinite(values).any():
        axes.set_yscale("log")
    axes.set_ylabel(rf"$\sigma^{{({photons})}}$ ({unit})")


def finish_spectrum(axes: Any, layout: Layout, table: Table, **legend: Any) -> None:
    """Mark the thresholds and core transitions in view, and label the energy axis."""
    job, (low, high), labelled = layout.job, axes.get_xlim(), [-np.inf]
    room = 0.16 * (high - low) / (axes.get_position().width * axes.figure.get_figwidth())  # of one label
    marks = landmarks(job.atom, job.light, table.process.node, layout.initial_energy, 3)
    for mark in sorted(marks, key=lambda mark: mark.rank):
        if low < (energy := mark.photon_energy * HARTREE_EV) < high:
            axes.axvline(energy, color="gray", linestyle=":", linewidth=0.7)
            if min(abs(energy - other) for other in labelled) > room:
                place = {"rotation": 90, "va": "top", "ha": "right", "transform": axes.get_xaxis_transform()}
                axes.text(energy, 0.98, mark.label, fontsize=7, color="dimgray", **place)
                labelled.append(energy)
    axes.set_xlabel("photon energy (eV)")
    axes.legend(**{"fontsize": 7, "framealpha": 0.7} | legend)


def sigma_panel(axes: Any, table: Table) -> None:
    draw_sigma(axes, table, table.sigma, "total", table.sigma_error, color="black", zorder=3)
    for L, sigma in table.sigma_by_L.items() if len(table.sigma_by_L) > 1 else ():
        draw_sigma(axes, table, sigma, f"L = {L}", color=f"C{L // 2 if table.channels[0].M == 0 else L}")


def beta_panel(axes: Any, table: Table) -> None:
    for index, kappa in enumerate(table.kappas):
        draw_curve(axes, table, table.beta[:, index], rf"$\beta_{{{kappa}}}$", table.beta_error[:, index])
    low, high = axes.get_ylim()
    axes.set(ylabel=r"$\beta_\kappa$", ylim=(max(low - 0.05, -4), min(high + 0.05, 2 * table.kappas[-1] + 1)))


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


def angular_panel(axes: Any, table: Table, index: int) -> None:
    """On polar axes, in the planes xz and yz, relative to the largest value."""
    theta, point = np.linspace(-np.pi, np.pi, 361), slice(index, index + 1)
    directions = np.tile(theta, 2), np.repeat([0, np.pi / 2], len(theta))
    [(emitted, _)] = emission_amplitudes(
        table.channels, table.amplitude[point], table.amplitude_error[point], *directions
    )
    xz, yz = (abs(emitted) ** 2).sum(axis=0).reshape(2, -1)
    axes.plot(theta, xz / max(*xz, *yz), label="xz plane")
    if not np.allclose(xz, yz, rtol=0, atol=1e-6 * xz.max()):
        axes.plot(theta, yz / max(*xz, *yz), "--", label="yz plane")
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_rticks([0.5, 1])
    axes.legend(fontsize=7, loc="lower right")


def radial_panel(axes: Any, sweep: TabulatedSweep, table: Table, index: int) -> None:
    """The strongest channel function, and the sum of Coulomb waves that the published fit finds in it."""
    layout, record = sweep.layout, sweep.saved.records[index]
    job, functions = layout.job, next(sweep.saved.part(slice(index, index + 1)).functions())
    here = np.isin(layout.step_of_wave, layout.steps_at(table.process.node))
    row = int(np.nanargmax(abs(record["outgoing"]) * here))
    splines, wave = Splines(job.basis), layout.waves[row]
    k, [coefficients] = PublishedFit(layout, splines)(float(record["photon_energy"]), np.array([row]), functions)

    start = max(0, job.basis.r0 - 60 * np.pi / k[0])
    r = np.linspace(start, min(job.basis.r_max, job.basis.r0 + 0.25 * (job.basis.r0 - start)), 1500)
    outer = r[r > max(2, wave.l) / k[0]]
    values = splines.sample(r)[0] @ functions[row]
    fitted = (
        coefficients @ outgoing_waves(k, np.full(len(k), wave.l * (wave.l + 1)), job.atom.residual_charge, outer)[0]
    )
    for part, name in ((np.real, "Re P"), (np.imag, "Im P")):
        axes.plot(r, part(values), linewidth=1.2, label=name)
        axes.plot(outer, part(fitted), "k--", linewidth=0.6, label="Coulomb fit" if part is np.imag else None)
    axes.axvline(job.basis.r0, color="gray", linestyle=":", label="$R_0$")
    limit = 1.4 * abs(values).max()
    name = wave_name(wave, layout.steps[layout.step_of_wave[row]].symmetry.L)
    axes.set(xlabel="r (bohr)", ylabel=f"P(r) of {name} (a.u.)", ylim=(-limit, limit))
    axes.legend(fontsize=7, ncol=4, loc="upper center")
