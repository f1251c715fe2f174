"""The tables of docs/validation.md: `make validation`. The runs are kept in results/validation, and restart."""

import sys
import zlib
from pathlib import Path

import numpy as np
import reference
from measure import ATI, heading, row
from paper_curves import on_curve, papers_basis, tables_of

import hpc_mpi
from hpc_mpi.basis.settings import splines_for

HYDROGEN_BASIS = {"splines": 612, "order": 7, "r0": 200, "r_max": 250, "theta": 0.7}
LARGER_BOX = ATI | {"splines": splines_for(5 / 6, 7, 100, 160), "r0": 100, "r_max": 160}


def solve(**tables) -> hpc_mpi.Result:
    """The results of a job are reused whatever its fit, which is redone when it differs."""
    name = zlib.crc32(repr({key: table for key, table in tables.items() if key != "extraction"}).encode())
    return hpc_mpi.run(hpc_mpi.make_job(**tables), Path("results/validation", f"{name:08x}.h5"), quiet=True)


def section(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    heading(*columns)


def percent(value: float, wanted: float) -> str:
    return f"{100 * (value / wanted - 1):+.2f}%"


def hydrogen() -> None:
    section("Hydrogen", "Target", "K", "ω (a.u.)", "σ", "Reference", "Defaults", "Paper's basis", "And paper's fit")
    for (atom, state, polarization, photons, omega), waves in reference.HYDROGEN.items():
        job = {
            "atom": {"name": atom, "state": state},
            "light": {"photons": photons, "energy": f"{omega} au", "polarization": polarization},
        }
        results = [
            solve(**job),
            *(solve(**job, basis=HYDROGEN_BASIS, extraction={"method": m}) for m in ("improved", "paper")),
        ]
        sigma, amplitude = np.array(list(waves.values())).T
        errors = [f"{abs(each.amplitude[0] / amplitude - 1).max():.0e}" for each in results]
        target = f"{atom} {state}" + ", circular" * (polarization == "circular")
        row(target, photons, omega, f"{results[0].sigma[0]:.7e}", f"{sigma.real.sum():.7e}", *errors)


def two_colours() -> None:
    section("Hydrogen in two colours", "XUV (eV)", "Photons of 1.55 eV", "l", "B", "Reference", "Difference")
    for (xuv, photons), waves in reference.TWO_COLOURS.items():
        result = solve(
            atom="H", light={"photons": 1, "energy": f"{xuv} eV", "second": {"energy": "1.55 eV", "photons": photons}}
        )
        for ours, (l, wanted) in zip(result.amplitude[0], waves.items(), strict=True):
            row(xuv, f"{photons:+d}", l, f"{ours:.7f}", f"{wanted:.7f}", f"{abs(ours / wanted - 1):.0e}")


def helium() -> None:
    section("Helium", "State", "l_max", "K", "eV", "σ", "Reference", "Difference", "Worst σ_L", "Worst β")
    for (state, polarization, l_max, photons, energy), (sigma, by_L, beta) in reference.HELIUM.items():
        light = {"photons": photons, "energy": f"{energy} eV", "polarization": polarization}
        result = solve(atom={"name": "He", "state": state}, light=light, basis={"l_max": l_max})
        worst_L = max(abs(result.sigma_by_L[L][0] / wanted - 1) for L, wanted in by_L.items())
        worst_beta = abs(np.hstack(list(result.beta.values())) - beta).max()
        name, ours = state + ", circular" * (polarization == "circular"), result.sigma[0]
        row(
            name,
            l_max,
            photons,
            energy,
            f"{ours:.4e}",
            sigma,
            percent(ours, sigma),
            f"{worst_L:.2%}",
            f"{worst_beta:.4f}",
        )


def exact_helium() -> None:
    section("Two electrons with defaults", "Target", "K", "eV", "σ", "Reference", "Difference", "Error bar")
    found = []
    for (atom, state, photons, energy), (sigma, _) in reference.HELIUM_LIMIT.items():
        result = solve(atom={"name": atom, "state": state}, light={"photons": photons, "energy": f"{energy} eV"})
        found.append((error := result.sigma[0] / sigma - 1, bar := result.sigma_error[0] / sigma))
        row(f"{atom} {state}", photons, energy, f"{result.sigma[0]:.5e}", f"{sigma:.5e}", f"{error:+.0e}", f"{bar:.0e}")
    (error, bar), (worst, _) = np.median(np.abs(found), axis=0), np.abs(found).max(axis=0)
    print(f"\nThe median difference is {error:.0e}, the worst {worst:.0e}, and the median bar {bar:.0e}.")


def published() -> None:
    section("Published values", "Source", "Target", "K", "Photon", "σ", "Published", "Difference")
    for source, atom, polarization, photons, energy, sigma in reference.PUBLISHED:
        result = solve(atom=atom, light={"photons": photons, "energy": energy, "polarization": polarization})
        counted = [channel.n_core <= 1 or "Proulx" not in source for channel in result.channels]
        ours = result.sigma_by_channel[0, counted].sum()
        row(
            source,
            atom + ", circular" * (polarization == "circular"),
            photons,
            energy,
            f"{ours:.4e}",
            sigma,
            percent(ours, sigma),
        )


def energies() -> None:
    section("Energies", "State", "l_max", "Hartree", "Literature", "Difference")

    def compare(atom: str, state: str, basis: dict, wanted: float) -> None:
        result = solve(atom={"name": atom, "state": state}, light={"photons": 1, "energy": "0.2 au"}, basis=basis)
        row(
            f"{atom} {state}",
            result.job.basis.l_max,
            f"{result.initial_energy:.9f}",
            wanted,
            f"{result.initial_energy - wanted:+.1e}",
        )

    for (atom, state), energy in reference.ENERGIES.items():
        compare(atom, state, {}, energy)
    for l_max, limit in list(enumerate(reference.HELIUM_LIMITS_BY_L_MAX))[1:]:
        compare("He", "1s2 1S", {"splines": 130, "l_max": l_max, "r0": 10, "r_max": 17, "core_radius": "full"}, limit)
    [state] = hpc_mpi.resonances(job := hpc_mpi.load_job("jobs/helium-resonances.toml"), "1Po")
    for name, ours, wanted in (
        ("", state.energy, reference.HELIUM_2S2P_ENERGY),
        (", width", state.width, reference.HELIUM_2S2P_WIDTH),
    ):
        row(f"He 2s2p 1P{name}", job.basis.l_max, f"{ours:.7f}", wanted, f"{ours - wanted:+.1e}")


def rabbitt() -> None:
    section("Helium's sideband phase", "Sideband (eV)", "R0", "Phase (rad)", "Error bar", "Change at 1.5 R0")
    for energies in (["27.9 eV", "34.1 eV"], ["61.5 eV", "61.68 eV", "61.72 eV", "61.76 eV", "61.9 eV"]):
        job = {"atom": "He", "light": {"scheme": "rabbitt", "energy": energies, "second": {"energy": "1.55 eV"}}}
        default = solve(**job)
        basis = default.job.basis
        r0 = basis.r0 + basis.spacing * round(basis.r0 / 2 / basis.spacing)
        larger = {"splines": splines_for(basis.spacing, basis.order, r0, 1.7 * r0), "r0": r0, "r_max": 1.7 * r0}
        phase, check = default.sideband().phase, solve(**job, basis=larger).sideband().phase
        for energy, value, error, other in zip(default.photon_ev, phase.value, phase.error, check.value, strict=True):
            row(f"{energy:g}", f"{basis.r0:g}", f"{value:.5f}", f"{error:.0e}", f"{abs(other - value):.0e}")


def paper() -> None:
    section("The paper's curves", "Fig.", "Curve", "eV", "Paper", "Its fit", "Improved fit", "R0 = 100")
    differences = []
    for figure, photons, curve, energy, sigma in reference.PAPER:
        basis, cells = papers_basis(figure, curve), []
        is_small = basis["r0"] < LARGER_BOX["r0"]
        for own, method in [(basis, "paper"), (basis, "improved"), (LARGER_BOX, "improved")][: 2 + is_small]:
            result = solve(**tables_of(photons, curve, energy, own, method))
            ours, error = on_curve(result, curve)
            flag = "" if result.status[0] == "ok" else f" ({result.status[0]})"
            cells.append(
                percent(ours, sigma)
                + f" ± {100 * error / sigma:.1g}%" * bool(error > 1e-4 * sigma and method == "improved")
                + flag
            )
            differences += [abs(ours / sigma - 1)] * (method == "paper")
        row(figure, curve, energy, sigma, *[*cells, ""][:3])
    median, worst = np.median(differences), max(differences)
    print(f"\nWith the paper's fit the median difference is {median:.2%}, and the worst {worst:.1%}.")


if __name__ == "__main__":
    for table in (hydrogen, two_colours, helium, exact_helium, published, energies, paper, rabbitt):
        if table.__name__ in sys.argv[1:] or not sys.argv[1:]:
            table()
