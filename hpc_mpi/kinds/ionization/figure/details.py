"""The panels that show one energy of a sweep."""

from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.splines import Splines
from hpc_mpi.chain.layout import Layout
from hpc_mpi.kinds.ionization.analysis.radial import RadialFunctions
from hpc_mpi.kinds.ionization.analysis.summary import energy_texts
from hpc_mpi.kinds.ionization.extraction.published_fit import PublishedFit
from hpc_mpi.kinds.ionization.extraction.tables import Table
from hpc_mpi.kinds.ionization.figure.panels import wave_name
from hpc_mpi.physics.coulomb import outgoing_waves
from hpc_mpi.physics.observables import emission_amplitudes
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.results.flags import SOUND

TURN = np.linspace(-np.pi, np.pi, 361)
PLANES = {"xz": (TURN, 0 * TURN), "yz": (TURN, 0 * TURN + np.pi / 2), "xy": (0 * TURN + np.pi / 2, TURN)}  # θ and φ


def point_to_show(table: Table, omega: float | None) -> int | None:
    """The nearest to `omega` that has a cross section, or else the middle one of the sound points."""
    usable = np.flatnonzero(table.sigma > 0)
    if not len(usable):
        return None
    if omega is not None:
        return int(usable[np.argmin(abs(table.photon_energy[usable] - omega))])
    sound = usable[table.status[usable] == "ok"]
    return int(sound[len(sound) // 2] if len(sound) else usable[len(usable) // 2])


def point_name(table: Table, index: int, status: str | None = None) -> str:
    """Its energy, told apart from its neighbours', and its flag. `status` replaces that of the table."""
    first, status = max(0, index - 1), status or table.status[index]
    energy = energy_texts(table.photon_energy[first : index + 2] * HARTREE_EV)[index - first]
    return f"{energy} eV" + f" (flagged: {status})" * (status not in SOUND)


def set_title(axes: Any, title: str) -> None:
    axes.set_title(title, fontsize=10, **{"color": "firebrick"} if "flagged" in title else {})


def cuts(table: Table, index: int) -> dict[str, Array]:
    """dσ/dΩ once round each plane, relative to the largest value in any of them."""
    point, directions = slice(index, index + 1), np.hstack(list(PLANES.values()))
    [(emitted, _)] = emission_amplitudes(
        table.channels, table.amplitude[point], table.amplitude_error[point], *directions
    )
    values = (abs(emitted) ** 2).sum(axis=0).reshape(len(PLANES), -1)
    return dict(zip(PLANES, values / values.max(), strict=True))


def polar_axes(axes: Any, right: str, up: str) -> None:
    """Name the directions. An angle counts from z if that is in the plane, and otherwise from x towards y."""
    names = [right, up, "", ""]
    if up == "z":
        axes.set(theta_zero_location="N", theta_direction=-1)
        names = [up, right, "", ""]
    axes.set_thetagrids([0, 90, 180, 270], names)
    axes.set_rgrids([0.5, 1], ["0.5", "1"], angle=45, fontsize=7, color="dimgray")
    axes.set_rlim(0, 1.05)
    axes.spines["polar"].set_visible(False)


def angular_panel(axes: Any, table: Table, index: int, remark: str) -> None:
    """On polar axes, in the planes xz and yz. `remark` ends the title."""
    cut = cuts(table, index)
    axes.plot(TURN, cut["xz"], label="xz plane")
    if differ := not np.allclose(cut["xz"], cut["yz"], rtol=0, atol=1e-6):
        axes.plot(TURN, cut["yz"], "--", label="yz plane")
        axes.legend(fontsize=7, loc="upper left", bbox_to_anchor=(0.87, 0.12))
    polar_axes(axes, "x, y" if differ else "x", "z")
    planes = "xz and yz planes" if differ else "xz plane"
    set_title(axes, f"Relative dσ/dΩ in the {planes}\nat {point_name(table, index)}{remark}")


def xy_panel(axes: Any, table: Table, index: int, remark: str) -> None:
    """On polar axes, in the plane in which circular and elliptical light turn."""
    axes.plot(TURN, cuts(table, index)["xy"], color="C2", label="xy plane")
    polar_axes(axes, "x", "y")
    set_title(axes, f"Relative dσ/dΩ in the xy plane\nat {point_name(table, index)}{remark}")


def radial_panel(axes: Any, layout: Layout, table: Table, radial: RadialFunctions, index: int) -> None:
    """The strongest channel function, and the sum of Coulomb waves that the published fit finds in it."""
    kept = np.argmin(abs(radial.points - index))  # of a huge sweep, not every point's is kept
    job, index, row = layout.job, int(radial.points[kept]), int(radial.waves[kept])
    splines, wave, functions = Splines(job.basis), layout.waves[row], np.zeros(layout.functions_shape, complex)
    functions[row] = radial.coefficients[kept]
    k, [coefficients] = PublishedFit(layout, splines)(float(table.photon_energy[index]), np.array([row]), functions)

    wavelengths = 30 if axes.get_position().width * axes.figure.get_figwidth() > 4 else 7  # as many as can be seen
    start = max(0, job.basis.r0 - wavelengths * 2 * np.pi / k[0])
    r = np.linspace(start, min(job.basis.r_max, job.basis.r0 + 0.25 * (job.basis.r0 - start)), 1500)
    outer = r[r > max(2, wave.l) / k[0]]
    values = splines.sample(r)[0] @ functions[row]
    fitted = (
        coefficients @ outgoing_waves(k, np.full(len(k), wave.l * (wave.l + 1)), job.atom.residual_charge, outer)[0]
    )
    for part, name in ((np.real, "Re P"), (np.imag, "Im P")):
        axes.plot(r, part(values), linewidth=1.2, label=name)
        if len(k) == 1 or job.light.gauge != "length":  # its echoes grow with r, and pure waves do not fit those
            axes.plot(outer, part(fitted), "k--", linewidth=0.6, label="Coulomb fit" if part is np.imag else None)
    axes.axvline(job.basis.r0, color="gray", linestyle=":", label="$R_0$")
    limit = 1.5 * abs(values).max()
    name = wave_name(wave, layout.steps[layout.step_of_wave[row]].symmetry.L)
    axes.set(xlabel="r (bohr)", ylabel="P(r) (a.u.)", ylim=(-limit, limit))
    axes.legend(fontsize=7, ncol=4, columnspacing=0.8, handlelength=1.2, loc="upper center")
    set_title(axes, f"Radial function of the strongest wave, {name}\nat {point_name(table, index)}")
