"""The table of docs/nature.md: model errors against measurements, other theories and exact helium. `make calibrate`."""

import warnings

import numpy as np
import reference
from measure import heading, row

import hpc_mpi

HELIUM_TUNED = {2: [12.6, 13.5, 15, 17, 19, 20.3, 22, 23.5, 26, 28, 33, 36], 3: [8.4, 9, 9.7, 11, 12.8, 14, 16, 18]}
HELIUM_BLIND = {
    2: [14.2, 17.7, 19.8, 21.6, 22.9, 25.5, 27.4, 34.5],
    3: [8.55, 9.35, 11.3, 13.7, 17],
    4: [6.55, 7.5, 8.3, 9.1],
}
HEADING = "Data", "Model", "Median error", "Within two bars", "Median bar ÷ median error"
RPAE = {"model": "rpae"}


def solved(name: str, keys: dict, photons: int, energies, **basis) -> hpc_mpi.Result:
    light = {"photons": photons, "energy": [f"{each} eV" for each in energies]}
    return hpc_mpi.run(hpc_mpi.make_job(atom={"name": name, **keys}, light=light, basis=basis), quiet=True)


def report(data: str, model: str, triples: list, is_relative: bool = True) -> None:
    """Each of the `triples` has values, their model errors, and the true ones."""
    value, bar, true = (np.concatenate([np.atleast_1d(each) for each in part]) for part in zip(*triples, strict=True))
    scale, error = true if is_relative else 1, abs(value - true)
    typical, form = np.median(error / scale), ".1%" if is_relative else ".2f"
    within, wider = np.sum(error <= 2 * bar), np.median(bar / scale) / typical
    row(data, model, f"{typical:{form}}", f"{within} of {len(true)}", f"{wider:.1f}")


def cross_sections(data: str, cases: dict) -> None:
    for model, keys in (("Potentials", {}), ("RPAE", RPAE)):
        results = [(solved(name, keys, k, points), list(points.values())) for (name, k), points in cases.items()]
        report(data, model, [(each.sigma, each.sigma_model_error, true) for each, true in results])


def helium(data: str, energies: dict) -> None:
    exact = {k: solved("He", {}, k, ev, accuracy=1e-2) for k, ev in energies.items()}
    for model, keys in (("Potential", {"model": "tong-lin"}), ("RPAE", RPAE)):
        pairs = [(solved("He", keys, k, ev), exact[k]) for k, ev in energies.items()]
        report(f"{data}, σ", model, [(own.sigma, own.sigma_model_error, true.sigma) for own, true in pairs])
        report(
            f"{data}, β2", model, [(own.beta[2], own.beta_model_error[2], true.beta[2]) for own, true in pairs], False
        )


def polarizabilities(names: str, model: str, keys: dict) -> None:
    jobs = (
        hpc_mpi.make_job(atom={"name": name, **keys}, light={"scheme": "response", "energy": "0 eV"})
        for name in names.split()
    )
    alphas = {job.atom.name: hpc_mpi.run(job, quiet=True).alpha for job in jobs}
    triples = [
        (each.value.real, each.model_error, reference.MEASURED_POLARIZABILITIES[name]) for name, each in alphas.items()
    ]
    report(f"Static α of {', '.join(alphas)}", model, triples)


if __name__ == "__main__":
    warnings.simplefilter("ignore", hpc_mpi.ResultWarning)
    heading(*HEADING)
    for gases in (("Ne", "Ar"), ("Kr", "Xe")):
        measured = {
            (name, 1): {ev: 1e-18 * mb for ev, mb in reference.MEASURED_ONE_PHOTON[name].items()} for name in gases
        }
        cross_sections(f"Measured one-photon σ of {' and '.join(gases)}", measured)
    helium("Exact He, K = 2 and 3", HELIUM_TUNED)
    cross_sections("R-matrix σ of Ne and Ar, K = 2 and 3", reference.R_MATRIX)
    print("\nThese set none of the constants:\n")
    heading(*HEADING)
    helium("Exact He at other energies, K = 2 to 4", HELIUM_BLIND)
    polarizabilities("Ne Ar Kr Xe Li Na K Rb Cs", "Potentials", {})
    polarizabilities("He Ne Ar Kr Xe Be Mg Ca Sr Zn Cd", "RPAE", RPAE)
