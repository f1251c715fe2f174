"""Named columns of a result, and their text as CSV or as a table to read."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TextIO

import numpy as np

from hpc_mpi.analysis import rates
from hpc_mpi.analysis.estimate import Estimate
from hpc_mpi.analysis.tabulated import TabulatedSweep
from hpc_mpi.analysis.wigner import wigner_delay
from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.extraction.tables import Table
from hpc_mpi.physics.channels import Channel
from hpc_mpi.physics.units import HARTREE_EV, cross_section_in_cm, photon_energy_in_ev

Columns = dict[str, Array]

_ROWS_PER_WRITE = 10_000


class Options(NamedTuple):
    """The flags of `hpc-mpi export` that choose columns."""

    channels: bool = False
    intensity: Any = None
    second_intensity: Any = None
    duration: Any = None
    bandwidth: Any = None
    wigner: bool = False
    spectrum: bool = False
    crossings: bool = False


def chosen_columns(sweep: TabulatedSweep, table: Table, options: Options) -> tuple[Columns, Array]:
    """With the status of the last quantity among them."""
    columns, status = channel_columns(table) if options.channels else total_columns(table), table.status
    if options.spectrum:
        raise InputError("--spectrum needs a job with [light.pulse]. In steady light each channel has one energy.")
    if options.crossings:
        raise InputError('--crossings needs a job with light.scheme = "response".')
    if options.channels and any(options[1:]):
        raise InputError("Rates, yields and delays are of the total: leave out --channels.")
    estimates = {}
    if options.intensity or options.second_intensity or options.duration or options.bandwidth:
        estimates["rate"] = rates.rate(sweep, table, options.intensity, options.second_intensity)
    if options.duration or options.bandwidth:
        estimates["yield"] = rates.pulse_yield(sweep, table, options.intensity, options.duration, options.bandwidth)
    if options.wigner:
        estimates["wigner_delay_as"] = wigner_delay(sweep, None, np.zeros(()), None)
    for name, estimate in estimates.items():
        status = estimate.status
        columns |= estimate_columns(name, estimate) | {f"{name}_status": status}
    return columns, status


def total_columns(table: Table) -> Columns:
    photons = table.process.photons
    return {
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


def estimate_columns(name: str, estimate: Estimate) -> Columns:
    return {name: estimate.value.ravel(), f"{name}_error": estimate.error.ravel()}


def write_csv(columns: Columns, file: TextIO) -> None:
    file.write(",".join(columns) + "\n")
    line = ",".join("%.12e" if values.dtype.kind == "f" else "%s" for values in columns.values()) + "\n"
    for rows in _chunks(columns):
        file.write("".join([line % row for row in rows]))


def write_table(columns: Columns, file: TextIO) -> None:
    """Of the errors, only that of the leading quantity is shown."""
    errors = [name for name in columns if name.endswith("_error")]
    columns = {name: values for name, values in columns.items() if name not in (*errors[1:], "sigma_au")}
    shapes = {"f": (11, ".5g"), "i": (2, "d")}
    digits = _digits_to_tell_apart(columns["photon_eV"])
    special = dict.fromkeys(errors, (9, ".1e")) | {n: (digits + 6, f".{digits}g") for n in columns if n.endswith("_eV")}
    forms = [special.get(name) or shapes.get(values.dtype.kind, (10, "s")) for name, values in columns.items()]
    widths = [max(len(name), width) for name, (width, _) in zip(columns, forms, strict=True)]
    file.write(" ".join(name.rjust(width) for name, width in zip(columns, widths, strict=True)) + "\n")
    line = " ".join(f"%{width}{form}" for width, (_, form) in zip(widths, forms, strict=True)) + "\n"
    for rows in _chunks(columns):
        file.write("".join([line % row for row in rows]))


def _digits_to_tell_apart(energies: Array) -> int:
    """One more than it takes, so that even steps look even."""
    distinct = np.unique(energies)
    finest = np.max(distinct[1:] / np.diff(distinct), initial=1)
    return int(np.clip(np.ceil(np.log10(finest)) + 2, 5, 13))


def _chunks(columns: Columns) -> Iterator[Iterator[tuple[object, ...]]]:
    for start in range(0, len(next(iter(columns.values()))), _ROWS_PER_WRITE):
        yield zip(*(values[start : start + _ROWS_PER_WRITE].tolist() for values in columns.values()), strict=True)
