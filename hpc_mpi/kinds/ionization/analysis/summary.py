"""A result at a glance: a few of its rows, and the names and units that its printed form shares with its plots."""

from collections.abc import Iterable

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.kinds.ionization.extraction.tables import Table
from hpc_mpi.physics.light import Light
from hpc_mpi.physics.units import HARTREE_EV, cross_section_in_cm, cross_section_unit

MOST_BETAS = 3
_SMALLEST_SHOWN = 1e-270  # it leaves room for the weak channels above the smallest double


def energy_name(light: Light) -> str:
    """What the swept energy is."""
    names = {"rabbitt": "sideband energy", "omega-2omega": "fundamental photon energy"}
    return names.get(light.scheme, "swept photon energy" if light.second else "photon energy")


def energy_texts(ev: Array) -> list[str]:
    """With as many digits as it takes to tell them apart."""
    attempts = ([f"{each:.{digits}g}" for each in ev] for digits in range(6, 18))
    return next(texts for texts in attempts if len(set(texts)) == len(set(ev)))


def fits_in_cm(tables: Iterable[Table]) -> bool:
    """Whether a double can hold these cross sections in cm. At high orders only atomic units will do."""
    return all(
        cross_section_in_cm(table.sigma[table.sigma > 0].min(initial=1), table.process.photons) > _SMALLEST_SHOWN
        for table in tables
    )


def printed_columns(light: Light, table: Table, shown: Array) -> dict[str, list[str]]:
    photons, in_cm = table.process.photons, fits_in_cm([table])
    sigma = np.array([table.sigma[shown], table.sigma_error[shown]])
    value, error = cross_section_in_cm(sigma, photons) if in_cm else sigma
    columns = {
        f"{energy_name(light)} (eV)": energy_texts(table.photon_energy[shown] * HARTREE_EV),
        f"σ ({cross_section_unit(photons) if in_cm else 'a.u.'})": [f"{each:.4e}" for each in value],
        "error": [f"{each:.1e}" for each in error],
    }
    if table.sigma_model_error is not None:
        far = cross_section_in_cm(table.sigma_model_error[shown], photons) if in_cm else table.sigma_model_error[shown]
        columns["model error"] = [f"{each:.1e}" for each in far]
    for kappa, beta in zip(table.kappas[:MOST_BETAS], table.beta[shown].T, strict=False):
        columns[f"β{kappa}"] = [f"{each:.4f}" for each in beta]
    return columns | {"status": table.status[shown].tolist()}
