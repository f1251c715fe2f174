"""The columns that `export` and `interference` make of cross sections."""

from functools import partial

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.kinds.ionization.analysis import derived
from hpc_mpi.kinds.ionization.analysis.against_nature import by_shell
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep
from hpc_mpi.kinds.ionization.extraction.tables import Table
from hpc_mpi.physics.channels import Channel
from hpc_mpi.physics.units import HARTREE_EV, cross_section_in_cm, photon_energy_in_ev
from hpc_mpi.results.arguments import angles
from hpc_mpi.results.columns import Columns, Directions, Options, estimate_columns
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.shells import chosen_shell


def chosen_columns(sweep: TabulatedSweep, table: Table, options: Options) -> tuple[Columns, Array]:
    """With the status of the last quantity among them."""
    columns, status = channel_columns(table) if options.channels else total_columns(sweep, table), table.status
    if options.spectrum:
        raise InputError("--spectrum needs a job with [light.pulse]. In steady light each channel has one energy.")
    _refuse_for_pulses(options, "delay", "n_core", "focus", "resolution", "saturation", "image", "pixels")
    if options.crossings:
        raise InputError('--crossings needs a job with light.scheme = "response".')
    if options.channels and any(options[1:]):
        raise InputError("Rates, yields and delays are of the total: leave out --channels.")
    estimates = {}
    if options.intensity or options.second_intensity or options.duration or options.bandwidth:
        estimates["rate"] = derived.rate(sweep, table.process.name, options.intensity, options.second_intensity)
    if options.duration or options.bandwidth:
        estimates["yield"] = derived.pulse_yield(
            sweep, table.process.name, options.intensity, options.duration, options.bandwidth
        )
    if options.wigner:
        shell = chosen_shell(sweep.layout.job.atom.ion, None, options.shell)
        estimates["wigner_delay_as"] = derived.wigner_delay(sweep, None, np.zeros(()), shell)
    elif options.shell:
        raise InputError("--shell chooses the shell of --wigner. The other columns of each shell are always there.")
    for name, estimate in estimates.items():
        status = estimate.status
        columns |= estimate_columns(name, estimate) | {f"{name}_status": status}
    return columns, status


def _refuse_for_pulses(asked: Options | Directions, *names: str) -> None:
    if given := [name for name in names if getattr(asked, name)]:
        raise InputError(f"--{given[0].replace('_', '-')} needs a job with [light.pulse]. This one has steady light.")


def total_columns(sweep: TabulatedSweep, table: Table) -> Columns:
    photons = table.process.photons
    columns = {
        "photon_eV": photon_energy_in_ev(table.photon_energy),
        "sigma": cross_section_in_cm(table.sigma, photons),
        **{f"sigma_L{L}": cross_section_in_cm(sigma, photons) for L, sigma in table.sigma_by_L.items()},
        **{f"beta{kappa}": beta for kappa, beta in zip(table.kappas, table.beta.T, strict=True)},
        "sigma_error": cross_section_in_cm(table.sigma_error, photons),
        "status": table.status,
        **{f"beta{kappa}_error": error for kappa, error in zip(table.kappas, table.beta_error.T, strict=True)},
        **{f"sigma_L{L}_error": cross_section_in_cm(e, photons) for L, e in table.sigma_error_by_L.items()},
        "sigma_au": table.sigma,
    }
    for suffix, own in {"": table, **{f"_{name}": own for name, own in by_shell(sweep, table).items()}}.items():
        columns |= estimate_columns(f"sigma{suffix}", sigma_estimate(own))
        for kappa, beta in beta_estimates(own).items():
            columns |= estimate_columns(f"beta{kappa}{suffix}", beta)
    return columns


def sigma_estimate(table: Table) -> Estimate:
    in_cm = partial(cross_section_in_cm, photons=table.process.photons)
    of_model = None if table.sigma_model_error is None else in_cm(table.sigma_model_error)
    return Estimate(in_cm(table.sigma), in_cm(table.sigma_error), table.status, of_model)


def beta_estimates(table: Table) -> dict[int, Estimate]:
    of_model = [None] * len(table.kappas) if table.beta_model_error is None else table.beta_model_error.T
    rows = zip(table.kappas, table.beta.T, table.beta_error.T, of_model, strict=True)
    return {kappa: Estimate(value, error, table.status, far) for kappa, value, error, far in rows}


def channel_columns(table: Table) -> Columns:
    photons, is_open = table.process.photons, table.electron_energy > 0
    point, channel = np.nonzero(is_open)
    *named, initial = np.array(table.channels)[channel].T
    return {
        "photon_eV": photon_energy_in_ev(table.photon_energy)[point],
        **dict(zip(Channel._fields, named, strict=False)),
        "sigma": cross_section_in_cm(table.sigma_by_channel[is_open], photons),
        "amplitude_re": table.amplitude.real[is_open],
        "amplitude_im": table.amplitude.imag[is_open],
        "M_initial": initial,
        "electron_eV": table.electron_energy[is_open] * HARTREE_EV,
        "sigma_error": cross_section_in_cm(table.sigma_error_by_channel[is_open], photons),
        "amplitude_error": table.amplitude_error[is_open],
        "phase_error": table.phase_error[is_open],
        "status": table.status_by_channel[is_open],
    }


def interference_columns(sweep: TabulatedSweep, asked: Directions) -> tuple[Columns, Array]:
    """A row for each energy, and for each phase or direction. With the status of each energy."""
    _refuse_for_pulses(asked, "spectrum", "delay")
    if asked.phi and asked.theta is None:
        raise InputError("--phi needs --theta. Without both, the sum is over all directions.")
    axis, estimates = (_of_sideband if sweep.layout.job.light.scheme == "rabbitt" else _of_harmonic)(sweep, asked)
    rows, status = max(map(len, axis.values()), default=1), next(iter(estimates.values())).status
    columns = {"photon_eV": np.repeat(photon_energy_in_ev(sweep.table().photon_energy), rows)}
    columns |= {name: np.tile(values, len(status)) for name, values in axis.items()}
    for name, estimate in estimates.items():
        columns |= estimate_columns(name, estimate)
    return columns | {"status": np.repeat(status, rows)}, status


def _of_sideband(sweep: TabulatedSweep, asked: Directions) -> tuple[Columns, dict[str, Estimate]]:
    if given := [name for name in ("intensity", "second_intensity") if getattr(asked, name)]:
        raise InputError(f'--{given[0].replace("_", "-")} has no meaning for light.scheme = "rabbitt". Leave it out.')
    theta, phi = angles(theta=0.0 if asked.theta is None else asked.theta, phi=asked.phi)
    phase, delay = derived.sideband(sweep, None if asked.theta is None else theta, phi, _shell(sweep, asked))
    return {} if asked.theta is None else {"theta": theta}, {"phase": phase, "delay_as": delay}


def _of_harmonic(sweep: TabulatedSweep, asked: Directions) -> tuple[Columns, dict[str, Estimate]]:
    phases, light = np.linspace(0, 2 * np.pi, asked.phases, endpoint=False), (asked.intensity, asked.second_intensity)
    if asked.theta is None:
        betas = derived.two_colour_beta(sweep, phases, *light, _shell(sweep, asked))
        return {"phase": phases}, {f"beta{kappa}": beta for kappa, beta in betas.items()}
    phase, theta = (grid.ravel() for grid in np.meshgrid(phases, asked.theta, indexing="ij"))
    found = derived.two_colour_distribution(
        sweep, angles(theta=theta, phi=asked.phi, phase=phase), *light, _shell(sweep, asked)
    )
    return {"phase": phase, "theta": theta}, {"rate_per_sr": found}


def _shell(sweep: TabulatedSweep, asked: Directions) -> int | None:
    return chosen_shell(sweep.layout.job.atom.ion, asked.n_core, asked.shell)
