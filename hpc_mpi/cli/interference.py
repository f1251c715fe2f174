"""`hpc-mpi interference`."""

import sys
import warnings
from argparse import Namespace

import numpy as np

from hpc_mpi.analysis.export import estimate_columns, write_csv
from hpc_mpi.cli.notes import print_notes
from hpc_mpi.errors import InputError
from hpc_mpi.reading import read_result


def command(arguments: Namespace) -> None:
    result = read_result(arguments.result)
    scheme = result.job.light.scheme
    idle = {"rabbitt": ("intensity", "second_intensity")}.get(scheme, ())
    if given := [name for name in idle if getattr(arguments, name)]:
        raise InputError(f'--{given[0].replace("_", "-")} has no meaning for light.scheme = "{scheme}". Leave it out.')
    if arguments.phi and arguments.theta is None:
        raise InputError("--phi needs --theta. Without both, the sum is over all directions.")
    if scheme == "rabbitt":
        axis = {} if arguments.theta is None else {"theta": np.array(arguments.theta)}
        sideband = result.sideband(arguments.theta, arguments.phi, n_core=arguments.n_core)
        estimates = {"phase": sideband.phase, "delay_as": sideband.delay}
    elif scheme == "omega-2omega":
        axis = {"phase": np.linspace(0, 2 * np.pi, arguments.phases, endpoint=False)}
        intensities = arguments.intensity, arguments.second_intensity
        if arguments.theta is None:
            betas = result.two_colour_beta(axis["phase"], *intensities, n_core=arguments.n_core)
            estimates = {f"beta{kappa}": beta for kappa, beta in betas.items()}
        else:
            phase, theta = (grid.ravel() for grid in np.meshgrid(axis["phase"], arguments.theta, indexing="ij"))
            axis, directions = {"phase": phase, "theta": theta}, (theta, arguments.phi)
            with warnings.catch_warnings(action="ignore"):  # the notes below say it
                rates = result.two_colour_distribution(phase, *intensities, *directions, n_core=arguments.n_core)
            estimates = {"rate_per_sr": rates}
    else:
        raise InputError(
            f'{arguments.result} has no interfering paths: it needs light.scheme = "rabbitt" or "omega-2omega".'
        )

    rows, status = max(map(len, axis.values()), default=1), next(iter(estimates.values())).status
    columns = {"photon_eV": np.repeat(result.photon_ev, rows)}
    columns |= {name: np.tile(values, len(status)) for name, values in axis.items()}
    for name, estimate in estimates.items():
        columns |= estimate_columns(name, estimate)
    write_csv(columns | {"status": np.repeat(status, rows)}, sys.stdout)
    print_notes(result._remarks(status))
