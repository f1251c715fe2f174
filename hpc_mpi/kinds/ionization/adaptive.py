"""Where an adaptive sweep puts its next points: in bends of σ, and on the poles of the amplitudes."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.chain.layout import Layout
from hpc_mpi.job.job import SAME_ENERGY
from hpc_mpi.kinds.ionization.extraction.tables import Table, tabulate
from hpc_mpi.kinds.ionization.poles import rational_poles

FINEST_STEP = 2e-9  # of the photon energy. A 64th of it is still another energy
# Where the method fails, σ may diverge or jump, and no grid would follow it.
FAILING = ("closed", "resonant", "rydberg", "slow", "failed")
FINEST_STEP_NEAR_FAILURE = 5e-4  # of the range
POINTS_PER_POLE_SEARCH = 32


def wanted_energies(layout: Layout, records: Array) -> list[float]:
    """The most urgent first, and at most one in each interval."""
    job, omega = layout.job, records["photon_energy"]
    assert job.adaptive is not None
    low, high = job.energies[0] * (1 - SAME_ENERGY), job.energies[-1] * (1 + SAME_ENERGY)
    records = records[(omega >= low) & (omega <= high)]
    tables = [tabulate(layout, records, process, rough=True) for process in job.light.processes]
    omega, failing = records["photon_energy"], np.isin(tables[-1].status, FAILING)
    gaps = np.diff(omega)

    places, urgency = omega[:-1] + gaps / 2, _bend(tables[-1], job.adaptive.tolerance)
    urgency[np.diff(np.isnan(tables[-1].sigma))] = 2  # beside a point with no number, a bend cannot show
    for pole in np.concatenate([_poles(table) for table in tables]):
        i = np.searchsorted(omega, pole.real) - 1
        if 2 * abs(pole.imag) < gaps[i]:
            margin = max(abs(pole.imag), gaps[i] / 64)
            places[i], urgency[i] = np.clip(pole.real, omega[i] + margin, omega[i + 1] - margin), np.inf
    finest = np.where(failing[:-1] | failing[1:], FINEST_STEP_NEAR_FAILURE * (high - low), 0)
    urgency[gaps < np.maximum(finest, FINEST_STEP * omega[1:])] = 0
    return [float(places[i]) for i in np.argsort(-urgency, kind="stable") if urgency[i] > 1]


def _bend(table: Table, tolerance: float) -> Array:
    """How far σ leaves the straight line in each interval, over how far it may."""
    omega, sigma = table.photon_energy, table.sigma
    gaps = np.diff(omega)
    curvature = np.pad(abs(np.diff(np.diff(sigma) / gaps)) / (gaps[:-1] + gaps[1:]), 1, mode="edge")
    departure = np.fmax(curvature[:-1], curvature[1:]) * gaps**2 / 4
    # The floor keeps the relative tolerance from chasing a zero of σ.
    middle, reach = omega[:-1] + gaps / 2, (omega[-1] - omega[0]) / 32
    around = np.minimum(*(np.interp(middle + side * reach, omega, sigma) for side in (-1, 1)))
    level = np.fmax((sigma[:-1] + sigma[1:]) / 2, 1e-3 * around)
    allowed = np.maximum(tolerance * level, np.minimum(table.sigma_error[:-1], table.sigma_error[1:]))
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.nan_to_num(departure / allowed)


def _poles(table: Table) -> Array:
    """From overlapping runs of sound points that have the same channels open."""
    kind = np.where(np.isin(table.status, FAILING), 0, (table.electron_energy > 0).sum(axis=1))
    found = [np.zeros(0, complex)]
    for run in np.split(np.arange(len(kind)), np.flatnonzero(np.diff(kind)) + 1):
        if not kind[run[0]] or len(run) < 9:
            continue
        stride = POINTS_PER_POLE_SEARCH // 2
        for start in range(0, max(1, len(run) - stride), stride):
            own = run[max(0, min(start, len(run) - POINTS_PER_POLE_SEARCH)) :][:POINTS_PER_POLE_SEARCH]
            omega = table.photon_energy[own]
            poles = rational_poles(omega, table.amplitude[own], np.linalg.norm(table.amplitude_error[own], axis=1))
            found.append(poles[(poles.real > omega[0]) & (poles.real < omega[-1])])
    return np.concatenate(found)
