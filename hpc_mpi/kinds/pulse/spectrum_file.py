"""A pulse from a measured spectrum: rows of photon energy in eV, amplitude, and phase in radians."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.number_columns import read_columns
from hpc_mpi.physics.pulse import Pulse
from hpc_mpi.physics.units import HARTREE_EV

FEWEST_ROWS, MOST_ROWS = 16, 4096
LARGEST_AT_ENDS = 0.05  # of the peak amplitude
LARGEST_ALIASED_SHARE = 3e-3
_COLUMNS = ("the photon energy in eV", "the amplitude", "the phase in radians")
_MISREAD = {
    r"\bnm\b|wavelength|\bthz\b|hartree": "give photon energies in eV in the first column",
    "intensit|counts|power": "give the amplitude, which is the square root of the intensity",
    r"\bdeg|°": "give the phase in radians",
}


def measured_pulse(path: Path, intensity: float, central: tuple[float, float]) -> Pulse:
    """Moved to its mean energy and mean time. `central` are the lowest and highest energy that it is used at."""
    (ev, amplitude, phase), _, lines, heading = read_columns(path, _COLUMNS)
    for pattern, cure in _MISREAD.items():
        if found := re.search(pattern, heading, re.IGNORECASE):
            raise InputError(f'{path} has "{found[0]}" in its heading: {cure}, and change the heading.')
    order = slice(None, None, -1 if ev[0] > ev[-1] else 1)
    ev, amplitude, phase, lines = ev[order], amplitude[order], phase[order], lines[order]
    _check_rows(path, ev, amplitude, phase, lines)
    energy, field = _on_even_grid(ev / HARTREE_EV, amplitude / amplitude.max(), phase)
    mean = np.average(energy, weights=abs(field) ** 2)
    if not (energy[0] < 0 < energy[-1] or central[0] / 1.25 < mean < 1.25 * central[1]):
        raise InputError(
            f"{path} is centred on {mean * HARTREE_EV:.5g}, far from the photon energies of the job. "
            "Give energies in eV, either as they are or counted from the centre."
        )
    field *= np.exp(-1j * np.angle(np.vdot(field[:-1], field[1:])) * np.arange(len(field)))
    rows = np.column_stack([energy - mean, abs(field), np.angle(field)]).tolist()
    pulse = Pulse("measured", 0.0, intensity, spectrum="\n".join(" ".join(f"{x:.10e}" for x in row) for row in rows))
    if pulse.aliased_share > LARGEST_ALIASED_SHARE:
        raise InputError(
            f"{path} is too coarse or too noisy: the pulse that it describes does not end in the time that its steps "
            "can resolve. Give more rows, so that the amplitude and the phase change little from one to the next, "
            "and check that the phase is in radians."
        )
    return replace(pulse, duration=float(f"{pulse.measured_duration:.6g}"))


def _check_rows(path: Path, ev: Array, amplitude: Array, phase: Array, lines: Array) -> None:
    if (bad := ~np.isfinite([ev, amplitude, phase]).all(axis=0)).any():
        raise InputError(f"{path}, line {lines[bad][0]} has a value that is no number: correct it, or remove it.")
    if (bad := np.diff(ev) <= 0).any():
        raise InputError(
            f"{path} is unordered: the energy does not rise at line {lines[1:][bad][0]}. "
            "Give the energy in the first column, sort the rows by it, and give each energy once."
        )
    if not amplitude.any():
        raise InputError(f"{path} is empty: every amplitude is zero. Check that they are in the second column.")
    if (bad := amplitude < -LARGEST_AT_ENDS * amplitude.max()).any():
        raise InputError(
            f"{path}, line {lines[bad][0]} has a negative amplitude. Give its size, and add π to the phase."
        )
    if len(ev) < FEWEST_ROWS or (amplitude > amplitude.max() / 2).sum() < 3:
        raise InputError(f"{path} is too coarse: give at least {FEWEST_ROWS} rows, and several across the peak.")
    if (at_end := amplitude[[0, -1]].max() / amplitude.max()) > LARGEST_AT_ENDS:
        raise InputError(f"{path} is cut off at {at_end:.0%} of its peak. Give the spectrum out to where it vanishes.")


def _on_even_grid(energy: Array, amplitude: Array, phase: Array) -> tuple[Array, Array]:
    """Rows that are even but for their rounding stay as they are."""
    from scipy.interpolate import make_interp_spline

    even = np.linspace(energy[0], energy[-1], len(energy))
    if len(even) <= MOST_ROWS and abs(even - energy).max() < 0.02 * (even[1] - even[0]):
        return even, amplitude * np.exp(1j * phase)
    count = min(MOST_ROWS, round(np.ptp(energy) / np.quantile(np.diff(energy), 0.1)) + 1)
    even, field = np.linspace(energy[0], energy[-1], count), amplitude * np.exp(1j * phase)
    # The slope of the phase only moves the pulse in time, and a spline follows the field better without it.
    slope = np.average(np.diff(np.unwrap(phase)) / np.diff(energy), weights=amplitude[1:] ** 2)
    return even, make_interp_spline(energy, field * np.exp(-1j * slope * energy), 5)(even)
