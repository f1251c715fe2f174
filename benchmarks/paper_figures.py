"""Draws Figs. 1 to 6 of Mihelič and Horvat from results/paper into docs/figures: the last step of `make paper`."""

import io
from collections.abc import Callable
from dataclasses import fields, replace
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from hpc_mpi.kinds.ionization.analysis.radial import strongest_functions
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep, tabulated
from hpc_mpi.kinds.ionization.extraction.tables import Table
from hpc_mpi.kinds.ionization.figure import details, panels
from hpc_mpi.kinds.ionization.records import layout_of
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.reading import read_sweep

BELOW_THRESHOLD = {2: ["fig3a"], 3: ["fig3c"], 4: ["fig3e"]}
ABOVE_THRESHOLD = {
    2: ["fig3b-low", "fig3b-high", "fig5"],
    3: ["fig3d-low", "fig3df-high", "fig4-n5"],
    4: ["fig3f-low", "fig3df-high"],
}
RESONANCES_EV = {
    "$sp_2^+$": (60.15, 0.25),
    "$sp_3^-$": (62.76, 0.02),
    "$sp_3^+$": (63.66, 0.06),
    "$2p3d$": (64.12, 0.009),
}


@cache
def stored(name: str) -> TabulatedSweep:
    saved = read_sweep(Path("results/paper", f"{name}.h5"))
    sweep = tabulated(layout_of(saved.header), saved)
    # The figures show the paper's basis, so what that basis lacks gets a band but no cross.
    for table in sweep.tables.values():
        table.status[np.isin(table.status, ["basis", "shells"])] = "ok"
    return sweep


def rows_of(table: Table, rows: np.ndarray) -> Table:
    arrays = {field.name: getattr(table, field.name) for field in fields(table)}
    return replace(table, **{name: a[rows] for name, a in arrays.items() if isinstance(a, np.ndarray)})


def joined(names: list[str], photons: int, highest_ev: float = np.inf) -> Table:
    """Several sweeps as one, on the channels of the one that has the most."""
    tables = [stored(name).table(photons) for name in names]
    widest, merged = max(tables, key=lambda table: len(table.channels)), {}
    for field in fields(Table)[2:]:
        parts = [getattr(table, field.name) for table in tables]
        if parts[0].ndim == 2 and not field.name.startswith("beta"):  # higher shells come last
            parts = [np.pad(part, [(0, 0), (0, len(widest.channels) - part.shape[1])]) for part in parts]
        merged[field.name] = np.concatenate(parts)
    energies, first = np.unique(merged["photon_energy"], return_index=True)
    return rows_of(replace(widest, **merged), first[energies * HARTREE_EV <= highest_ev + 1e-9])


def finish(axes, name: str, table: Table, title: str) -> None:
    if axes.get_yscale() == "log":  # poles and zeros would flatten the rest
        shown = np.concatenate([line.get_ydata() for line in axes.lines if len(line.get_xdata()) > 2])
        low, high = np.nanpercentile(shown, [1, 97])
        axes.set_ylim(low / 2, high * (high / low) ** 0.4)
    axes.set_title(title, fontsize=9, loc="left")
    above = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0, "frameon": False, "ncol": 6}
    panels.finish_spectrum(axes, stored(name).layout, table, handlelength=1.2, columnspacing=0.8, **above)


def by_l(axes, table: Table, letter: str) -> None:
    for L, sigma in table.sigma_by_L.items():
        panels.draw_sigma(axes, table, sigma, f"{letter} = {L}")


def figure_1(figure: Figure) -> None:
    figure.set_size_inches(8, 3)
    sweep, table = stored("fig1"), stored("fig1").table()
    details.radial_panel(figure.subplots(), sweep.layout, table, strongest_functions(sweep)[table.process.name], 0)


def figure_2(figure: Figure) -> None:
    figure.set_size_inches(8, 8)
    for axes, panel in zip(figure.subplots(3), "abc", strict=True):
        table = stored(f"fig2{panel}").table()
        by_l(axes, table, "l")
        finish(axes, f"fig2{panel}", table, f"({panel}) H, {table.process.photons} photons")


def figure_3(figure: Figure) -> None:
    figure.set_size_inches(11, 8.5)
    grid, letters = figure.subplots(3, 2, width_ratios=[1, 2]), iter("abcdef")
    for photons, pair in zip((2, 3, 4), grid, strict=True):
        for axes, names in zip(pair, (BELOW_THRESHOLD[photons], ABOVE_THRESHOLD[photons]), strict=True):
            table = joined(names, photons, 43.5)
            by_l(axes, table, "L")
            finish(axes, names[0], table, f"({next(letters)}) K = {photons}")


def figure_4(figure: Figure) -> None:
    figure.set_size_inches(8, 3.6)
    axes = figure.subplots()
    for n, style in ((5, {"linestyle": "--"}), (10, {"color": "black"})):
        table = stored(f"fig4-n{n}").table()
        panels.draw_sigma(axes, table, table.sigma, f"n ≤ {n}", **style)
    for n in range(4, 11):
        axes.text(
            HARTREE_EV * (1 - 1 / n**2), 0.02, f"{n}", ha="center", fontsize=7, transform=axes.get_xaxis_transform()
        )
    axes.axvline(HARTREE_EV, color="black", linestyle=":", linewidth=0.7, label="1 a.u.")
    finish(axes, "fig4-n5", table, "He, 3 photons. Digits are the ion's transitions 1s → n")


def figure_5(figure: Figure) -> None:
    figure.set_size_inches(11, 8.5)
    table, grid = stored("fig5").table(), figure.add_gridspec(3, 4)
    for row, L in enumerate((0, 2)):
        axes = figure.add_subplot(grid[row, :])
        panels.draw_sigma(axes, table, table.sigma_by_L[L], "all channels", color="black")
        for (wave, own_L), sigma in panels.sigma_by_wave(table).items():
            if own_L == L and wave.n_core <= 2:
                panels.draw_sigma(axes, table, sigma, panels.wave_name(wave, L))
        finish(axes, "fig5", table, f"He, 2 photons, L = {L}")
    for column, (name, (centre, reach)) in enumerate(RESONANCES_EV.items()):
        near = rows_of(table, abs(table.photon_energy * HARTREE_EV - centre) < reach)
        peak, axes = near.photon_energy[np.nanargmax(near.sigma)], figure.add_subplot(grid[2, column])
        width = np.ptp(near.photon_energy[near.sigma > np.nanmax(near.sigma) / 2])
        near = rows_of(table, abs(table.photon_energy - peak) < 4 * width)
        unit, per_ev = ("meV", 1e3) if width * HARTREE_EV > 1e-3 else ("µeV", 1e6)
        panels.draw_sigma(
            axes,
            replace(near, photon_energy=(near.photon_energy - peak) * per_ev),
            near.sigma,
            "total",
            marker=".",
            color="black",
        )
        axes.set(xlabel=f"{unit} from {peak * HARTREE_EV:.4f} eV", title=name)


def figure_6(figure: Figure) -> None:
    figure.set_size_inches(11, 8)
    for axes, photons, letter in zip(figure.subplots(3), (2, 3, 4), "abc", strict=True):
        names = BELOW_THRESHOLD[photons] + ABOVE_THRESHOLD[photons]
        panels.beta_panel(axes, table := joined(names, photons))
        finish(axes, names[0], table, f"({letter}) He, {photons} photons")


def save(draw: Callable[[Figure], None], name: str) -> None:
    """With few colours, which keeps the repository small."""
    draw(drawn := Figure(layout="constrained"))
    drawn.savefig(buffer := io.BytesIO(), dpi=100)
    picture = Image.open(buffer).convert("RGB").quantize(64, Image.Quantize.FASTOCTREE)
    picture.save(path := f"docs/figures/{name}.png", optimize=True)
    print(f"Wrote {path}")


if __name__ == "__main__":
    for number, draw in enumerate((figure_1, figure_2, figure_3, figure_4, figure_5, figure_6), start=1):
        save(draw, f"fig{number}")
