"""The named, dimensioned arrays of a process, as result files and xarray hold them."""

from collections.abc import Mapping

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.chain.layout import Layout
from hpc_mpi.kinds.ionization.extraction.tables import Table, tabulate
from hpc_mpi.physics.channels import Channel
from hpc_mpi.physics.light import Process
from hpc_mpi.physics.units import cross_section_in_cm, cross_section_unit, photon_energy_in_ev
from hpc_mpi.results.variables import ENERGY, solve_variables
from hpc_mpi.storage.datasets import Group, Variable


def group_path(layout: Layout, process: Process) -> str:
    """The main process is in the root group, and each other one in a group of its name."""
    return "/" if process == layout.job.light.processes[-1] else f"/{process.name}"


def result_groups(layout: Layout, records: Array) -> dict[str, Group]:
    groups = {
        group_path(layout, process): Group(
            table_variables(tabulate(layout, records, process)), {"process": process.name, "photons": process.photons}
        )
        for process in layout.job.light.processes
    }
    groups["/"].variables.update(solve_variables(records))
    groups["/"].attributes.update(initial_energy=layout.initial_energy, initial_energy_units="hartree")
    waves = np.column_stack([layout.step_of_wave, layout.waves])
    restart = {
        "photon_energy": Variable((), records["photon_energy"], "hartree", "photon energy"),
        "seconds": Variable((), records["seconds"], "s", "wall time"),
        "waves": Variable((), waves, "1", "step, n_core, l_core and l of each wave"),
        "breakpoints": Variable((), layout.job.basis.breakpoints, "bohr", "distinct knots"),
    }
    return groups | {"/restart": Group(restart, {})}


def table_variables(table: Table) -> dict[str, Variable]:
    photons, by_L = table.process.photons, table.sigma_by_L
    point, channel, kappa = (ENERGY,), (ENERGY, "channel"), (ENERGY, "kappa")
    variables = {
        ENERGY: Variable(point, photon_energy_in_ev(table.photon_energy), "eV", "photon energy"),
        "L": Variable(("L",), np.array(list(by_L)), "1", "total orbital angular momentum"),
        "kappa": Variable(("kappa",), np.array(table.kappas), "1", "order of the Legendre polynomial"),
        "channel": Variable(("channel",), np.arange(len(table.channels)), "1", "channel number"),
        "photon_au": Variable(point, table.photon_energy, "hartree", "photon energy"),
        "status": Variable(point, table.status.astype("S12"), "1", "ok, or why the point is doubtful"),
        "beta": Variable(kappa, table.beta, "1", "asymmetry parameter about z"),
        "beta_error": Variable(kappa, table.beta_error, "1", "error estimate of beta"),
        "electron_energy": Variable(channel, table.electron_energy, "hartree", "negative if the channel is closed"),
        "amplitude_re": Variable(channel, table.amplitude.real, "a.u.", "real part of the amplitude B"),
        "amplitude_im": Variable(channel, table.amplitude.imag, "a.u.", "imaginary part of the amplitude B"),
        "amplitude_error": Variable(channel, table.amplitude_error, "a.u.", "error estimate of B"),
        "phase_error": Variable(channel, table.phase_error, "rad", "error estimate of arg B"),
    }
    for name, numbers in zip(Channel._fields, np.array(table.channels).T, strict=True):
        variables[f"channel_{name}"] = Variable(("channel",), numbers, "1", f"quantum number {name}")
    for name, dimensions, sigma, meaning in (
        ("sigma", point, table.sigma, "generalized cross section"),
        ("sigma_error", point, table.sigma_error, "error estimate of sigma"),
        ("sigma_L", (ENERGY, "L"), np.array(list(by_L.values())).T, "cross section by L"),
        ("sigma_L_error", (ENERGY, "L"), np.array(list(table.sigma_error_by_L.values())).T, "its error"),
        ("sigma_channel", channel, table.sigma_by_channel, "cross section by channel"),
        ("sigma_channel_error", channel, table.sigma_error_by_channel, "its error"),
    ):
        variables[name] = Variable(
            dimensions, cross_section_in_cm(sigma, photons), cross_section_unit(photons), meaning
        )
        variables[f"{name}_au"] = Variable(dimensions, sigma, "a.u.", meaning)
    return variables


def table_from_variables(process: Process, stored: Mapping[str, Array]) -> Table:
    numbers = np.array([stored[f"channel_{name}"] for name in Channel._fields]).T
    return Table(
        process=process,
        channels=tuple(Channel(*row) for row in numbers.tolist()),
        photon_energy=stored["photon_au"],
        status=stored["status"].astype(str),
        sigma=stored["sigma_au"],
        sigma_error=stored["sigma_error_au"],
        sigma_by_channel=stored["sigma_channel_au"],
        sigma_error_by_channel=stored["sigma_channel_error_au"],
        sigma_error_by_L=dict(zip(stored["L"].tolist(), stored["sigma_L_error_au"].T, strict=True)),
        electron_energy=stored["electron_energy"],
        amplitude=stored["amplitude_re"] + 1j * stored["amplitude_im"],
        amplitude_error=stored["amplitude_error"],
        beta=stored["beta"],
        beta_error=stored["beta_error"],
    )
