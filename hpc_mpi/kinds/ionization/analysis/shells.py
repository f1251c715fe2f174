"""The electrons that leave the ion in one of its shells."""

from dataclasses import replace

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.ion import Ion
from hpc_mpi.kinds.ionization.extraction.tables import Table
from hpc_mpi.physics.observables import asymmetry
from hpc_mpi.results.flags import LARGEST_TRUSTED_ERROR, OF_THE_MODEL

_BY_CHANNEL = "sigma_by_channel", "sigma_error_by_channel", "electron_energy", "amplitude", "amplitude_error"


def shell_columns(ion: Ion, table: Table, shell: int | None) -> Array:
    """The places of its channels. There are none if it is closed throughout the sweep."""
    shells = np.array([ion.shell_of(*channel[:2]) for channel in table.channels])
    return np.flatnonzero(shells == (shells.min() if shell is None else shell))


def of_shell(ion: Ion, table: Table, shell: int) -> Table:
    """Its σ and β, as if there were no other."""
    own = shell_columns(ion, table, shell)
    channels, (beta, beta_error) = tuple(table.channels[each] for each in own), np.full((2, *table.beta.shape), np.nan)
    by_channel = {name: getattr(table, name)[:, own] for name in _BY_CHANNEL}
    for place, kappa in enumerate(table.kappas if channels else ()):
        beta[:, place], beta_error[:, place] = asymmetry(
            channels, kappa, table.amplitude[:, own], table.amplitude_error[:, own]
        )
    sigma, error = (by_channel[name].sum(axis=1) for name in _BY_CHANNEL[:2])
    words = np.where(
        np.isin(table.status, ("ok", *OF_THE_MODEL)) & (error > LARGEST_TRUSTED_ERROR * sigma), "weak", table.status
    )
    status = np.where(sigma == 0, "closed", words)
    return replace(
        table,
        channels=channels,
        status=status,
        sigma=sigma,
        sigma_error=error,
        beta=beta,
        beta_error=beta_error,
        **by_channel,
    )
