"""Error estimates against the errors that much larger boxes reveal: `make calibrate`.

Each box is compared with a reference that has the same knots near the nucleus and the same l_max,
since the estimates leave those out. The runs are kept in results/calibration, and restart.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

import hpc_mpi
from hpc_mpi.basis.settings import splines_for

FOLDER = Path("results/calibration")


class Case(NamedTuple):
    atom: str
    photons: int
    low_ev: float
    high_ev: float
    points: int
    boxes: tuple[float, ...]
    reference_box: float
    core_radius: float | None = None


CASES = [
    Case("H", 2, 6.85, 40, 60, (60, 200), 1500),
    Case("H", 4, 3.45, 20, 60, (60, 200), 1500),
    Case("H", 6, 2.3, 10, 40, (100, 300), 2000),
    Case("He", 2, 12.35, 32.5, 60, (50, 90), 400, 25),
    Case("He", 3, 8.25, 21.6, 40, (50, 90), 400, 25),
    Case("He", 4, 6.2, 16.2, 30, (50, 90), 400, 25),
    Case("He", 2, 33, 62, 20, (50, 90), 200),
    Case("He", 4, 17, 43.5, 10, (50, 90), 160),
]


def compute(case: Case, r0: float) -> hpc_mpi.Result:
    is_reference, helium = r0 == case.reference_box, case.atom == "He"
    spacing, order, r_max = (5 / 6, 7, 1.7 * r0) if helium else (0.5, 9, 1.7 * r0)
    basis = {"splines": splines_for(spacing, order, r0, r_max), "order": order, "r0": r0, "r_max": r_max}
    if helium:
        radius = case.core_radius and case.core_radius + 5 * is_reference
        basis |= {"l_max": max(3, case.photons), "core_radius": radius}
    energies = np.random.default_rng(case.photons).uniform(case.low_ev, case.high_ev, case.points)
    job = hpc_mpi.make_job(
        atom=case.atom,
        light={"photons": case.photons, "energy": [f"{energy:.6f} eV" for energy in energies]},
        basis=basis,
        solver={"tolerance": 1e-10 if is_reference else 1e-8},
    )
    return hpc_mpi.run(job, FOLDER / f"{case.atom}-{case.photons}-{case.low_ev}-{r0}.h5", quiet=True)


def deviations(result: hpc_mpi.Result, reference: hpc_mpi.Result) -> dict[str, np.ndarray]:
    """Pairs of error and estimate, where both are `ok` and the reference is the better one."""
    sound = (result.status == "ok") & (reference.status == "ok")
    sound &= reference.sigma_error <= 3 * result.sigma_error
    in_both = [channel for channel in result.channels if channel in reference.channels]
    own, other = ([each.channels.index(channel) for channel in in_both] for each in (result, reference))
    share = result.sigma_by_channel[sound][:, own] / result.sigma[sound, None]
    turn = np.angle(result.amplitude[sound][:, own] * reference.amplitude[sound][:, other].conj())
    # The phase of a spline wave drifts with the size of the box, so here the reference has the larger error.
    drifts = np.hypot(result.phase_error[sound][:, own], reference.phase_error[sound][:, other])
    beta = [[abs(result.beta[k] - reference.beta[k])[sound], result.beta_error[k][sound]] for k in result.beta]
    return {
        "σ": np.array([abs(result.sigma - reference.sigma), result.sigma_error])[:, sound] / result.sigma[sound],
        "β": np.hstack(beta),
        "phase": np.array([abs(turn), drifts])[:, share > 1e-3],
    }


def main() -> None:
    pairs: dict[tuple[str, str], list[np.ndarray]] = {}
    for case in CASES:
        print(case, file=sys.stderr, flush=True)
        reference = compute(case, case.reference_box)
        for r0 in case.boxes:
            for quantity, found in deviations(compute(case, r0), reference).items():
                pairs.setdefault((case.atom, quantity), []).append(found)
    print("| Atom | Quantity | Values | Within 3 estimates | Median error | Median estimate | Worst ÷ estimate |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for (atom, quantity), found in pairs.items():
        error, estimate = np.hstack(found)
        medians = f"{np.median(error):.1e} | {np.median(estimate):.1e}"
        within, worst = np.mean(error <= 3 * estimate), max(error / estimate)
        print(f"| {atom} | {quantity} | {len(error)} | {within:.1%} | {medians} | {worst:.1f} |")


if __name__ == "__main__":
    main()
