"""How often the bars of a strong pulse cover its distance from a better basis.

`python benchmarks/calibrate_strong.py COUNT SEED` takes from seconds to minutes for each random job.
"""

import sys
import time
from collections import defaultdict

import numpy as np
from measure import heading, row
from scipy.interpolate import CubicSpline

import hpc_mpi
from hpc_mpi.kinds.kind import kind_of

ATOMS = [
    ("H", 13.6),
    ("H", 13.6),
    ("He+", 54.4),
    ({"name": "H", "state": "2p", "m": 1}, 3.4),
    ({"name": "Ne", "model": "tong-lin", "m": 0}, 21.6),
    ({"name": "Li", "model": "marinescu"}, 5.39),
]


def random_tables(random: np.random.Generator) -> dict:
    """From one to five photons, in two to sixty cycles, at up to 5% of the binding energy as ponderomotive energy."""
    atom, binding = ATOMS[random.integers(len(ATOMS))]
    photon = binding * np.exp(random.uniform(np.log(0.22), np.log(1.6)))
    ponderomotive = binding * 10 ** random.uniform(-3.5, -1.3)
    duration = 4.136 / photon * 2 * 30 ** random.uniform()
    pulse = {
        "order": "all",
        "duration": f"{duration:.4g} fs",
        "intensity": f"{6.97e12 * ponderomotive * photon**2:.3g} W/cm2",
        "shape": str(random.choice(["gaussian", "gaussian", "sin2"])),
        "phase": f"{random.uniform(0, 360):.0f} deg",
        "chirp": f"{random.choice([0, 3]) / duration**2:.3g} eV/fs",
    }
    polarization = ["linear", "linear", "circular", {"ellipticity": 0.5}][random.integers(4)]
    return {"atom": atom, "light": {"energy": f"{photon:.5g} eV", "polarization": polarization, "pulse": pulse}}


def misses(own, better) -> dict[str, np.ndarray]:
    """In units of the bars."""

    def of(first, second) -> np.ndarray:
        return abs(first.value - second.value) / first.error

    (ev, density, beta), (other_ev, other, other_beta) = own.spectrum(), better.spectrum()
    rows = (density.status == "ok") & (other_ev[0] < ev) & (ev < other_ev[-1])
    at_rows = CubicSpline(other_ev, np.nan_to_num([other.value, other.value * other_beta[2].value]), axis=1)(ev[rows])
    return {
        "yield": of(own.yields, better.yields),
        "survival": of(own.survival, better.survival),
        "excited": of(own.excited, better.excited),
        "populations": np.concatenate([of(each, better.populations[n]) for n, each in own.populations.items()]),
        "beta2": of(own.beta[2], better.beta[2]),
        "mean_electron_eV": of(own.mean_electron_ev, better.mean_electron_ev),
        "density, by row": abs(density.value[rows] - at_rows[0]) / density.error[rows],
        "beta2, by row": abs(beta[2].value[rows] - at_rows[1] / at_rows[0]) / beta[2].error[rows],
    }


def main(count: int = 40, seed: int = 0) -> None:
    random, found = np.random.default_rng(seed), defaultdict(list)
    for _ in range(count):
        job, started = hpc_mpi.make_job(**(tables := random_tables(random))), time.process_time()
        own = hpc_mpi.run(job, quiet=True)
        seconds, planned = time.process_time() - started, kind_of(job).full_cost(job, "krylov").seconds(1)
        line = f"{tables}\n  {own.status[0]}, {own.yields.value[0]:.3e} ± {own.yields.error[0]:.0e}"
        print(f"{line}, {seconds:.1f} s where plan says {planned:.1f}", file=sys.stderr)
        if own.status[0] == "ok":
            ratios = misses(own, hpc_mpi.run(hpc_mpi.make_job(**tables, basis={"accuracy": 1e-5}), quiet=True))
            print("  worst:", *(f"{each.max(initial=0):.2g}" for each in ratios.values()), file=sys.stderr)
            for name, each in ratios.items():
                found[name].extend(each)
    heading("Quantity", "Numbers that are `ok`", "Within one bar", "Worst, in bars")
    for name, each in found.items():
        row(f"`{name}`", len(each), f"{np.mean(np.array(each) <= 1):.1%}", f"{max(each):.2g}")


if __name__ == "__main__":
    from hpc_mpi.sweep.world import mpi, start_stack

    start_stack(mpi().COMM_SELF)  # before h5py is imported
    main(*map(int, sys.argv[1:]))
