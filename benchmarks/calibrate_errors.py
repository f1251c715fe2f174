"""Error bars against true errors, on random jobs: `make calibrate`.

The references take over an hour of one core, and 10 GB. They are kept in results/calibration for later runs.
Arguments such as `models` or `floquet` choose rows of the table.
"""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from measure import heading, row
from random_jobs import converged, converged_one_electron, draw, draw_model, draw_one_electron
from random_scans import converged_scan, draw_floquet, draw_pulse, draw_response, scan_deviations

import hpc_mpi

FOLDER = Path("results/calibration")
SEEDS = range(1000, 1075)  # the constants were set on seeds below 1000
NEAR_THE_ION_LINE = {"atom": {"name": "He"}, "light": {"photons": 4, "energy": "40.5 eV"}}
BASES = {"defaults": {}, "`accuracy = 1e-2`": {"accuracy": 1e-2}, "`l_max = 4`, no cusp": {"l_max": 4}}


class Case(NamedTuple):
    name: str
    tables: dict[str, Any]
    improve: Callable[[dict[str, Any]], hpc_mpi.Job]

    def reference(self) -> hpc_mpi.Result:
        if (path := FOLDER / f"{self.name}.h5").exists():
            return hpc_mpi.open_result(path)
        print(f"Reference {self.name}: {self.tables}", file=sys.stderr, flush=True)
        return hpc_mpi.run(self.improve(self.tables), path, quiet=True)


ONE_ELECTRON = [Case(f"one-{seed}", draw_one_electron(seed), converged_one_electron) for seed in SEEDS]
MODEL_ATOMS = [Case(f"model-{seed}", draw_model(seed), converged_one_electron) for seed in SEEDS]
TWO_ELECTRONS = [Case(f"two-{seed}", draw(seed), converged) for seed in SEEDS]
TWO_ELECTRONS.append(Case("ion-line", NEAR_THE_ION_LINE, converged))
PULSES, RESPONSES, FLOQUET_STATES = (
    [Case(f"{name}-{seed}", drawn(seed), converged_scan) for seed in SEEDS[:48]]
    for name, drawn in (("pulse", draw_pulse), ("response", draw_response), ("floquet", draw_floquet))
)
ROWS = {
    "one": [("One electron", ONE_ELECTRON, {})],
    "models": [("Model atoms", MODEL_ATOMS, {})],
    "two": [(f"Two electrons, {label}", TWO_ELECTRONS, basis) for label, basis in BASES.items()],
    "pulses": [("Pulses", PULSES, {})],
    "responses": [("Responses", RESPONSES, {})],
    "floquet": [("Floquet states", FLOQUET_STATES, {})],
}


def deviations(result: hpc_mpi.Result, reference: hpc_mpi.Result) -> dict[str, np.ndarray]:
    """[error, bar] of each value. Those of σ are relative, and phases are of channels with over 0.1% of σ."""
    strong = abs(result.amplitude[0]) ** 2 > 1e-3 * np.sum(abs(result.amplitude[0]) ** 2)
    bar = result.to_xarray().sigma_error_au.values  # in cm, those of many photons underflow
    own = np.flatnonzero(strong & [channel in reference.channels for channel in result.channels])
    other = [reference.channels.index(result.channels[index]) for index in own]
    turn = np.angle(result.amplitude[0, own] * reference.amplitude[0, other].conj())
    beta = [[abs(result.beta[k] - reference.beta[k])[0], result.beta_error[k][0]] for k in result.beta]
    return {
        "σ": np.array([abs(result.sigma_au - reference.sigma_au), bar]) / reference.sigma_au,
        "β": np.transpose([pair for pair in beta if max(pair) > 1e-14]).reshape(2, -1),  # symmetry fixes the rest
        "phase": np.array([abs(turn), result.phase_error[0, own]]),
    }


def compared(cases: list[Case], basis: dict[str, Any]) -> Iterator[dict[str, np.ndarray]]:
    """The cases that are `ok`. Each that is flagged, refused or beyond three bars is named."""
    for case in cases:
        try:
            result = hpc_mpi.run(hpc_mpi.make_job(**case.tables, basis=basis), quiet=True)
        except hpc_mpi.InputError:
            print(f"{case.name} is refused", file=sys.stderr)
            continue
        if result.status[0] != "ok":
            print(f"{case.name} is {result.status[0]}", file=sys.stderr)
            continue
        found = (deviations if isinstance(result, hpc_mpi.Result) else scan_deviations)(result, case.reference())
        for quantity, (error, bar) in found.items():
            if (error > 3 * bar).any():
                print(f"{case.name}: {quantity} is {max(error / bar):.1f} bars off, {case.tables}", file=sys.stderr)
        yield found


def report(name: str, cases: list[Case], basis: dict[str, Any]) -> None:
    found = list(compared(cases, basis))
    for quantity in found[0]:
        error, bar = np.hstack([each[quantity] for each in found])
        figures = f"{np.mean(error <= 3 * bar):.1%}", f"{np.median(error):.0e}", f"{np.median(bar):.0e}"
        row(name, f"{len(found)} of {len(cases)}", quantity, len(error), *figures, f"{max(error / bar):.1f}")


if __name__ == "__main__":
    heading("Jobs", "`ok`", "Quantity", "Values", "Within 3 bars", "Median error", "Median bar", "Worst ÷ bar")
    for chosen in sys.argv[1:] or ROWS:
        for each in ROWS[chosen]:
            report(*each)
