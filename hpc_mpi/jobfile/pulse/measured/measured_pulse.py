"""The pulse that a measured spectrum describes."""

from dataclasses import replace
from math import ceil
from pathlib import Path

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.pulse.measured.spectrum_file import Spectrum
from hpc_mpi.physics.pulse import Pulse, pulse_of_rows
from hpc_mpi.physics.units import FEMTOSECOND, HARTREE_EV

MOST_ROWS = 4096
LARGEST_ALIASED_SHARE = 3e-3
_DELAYED_ABOVE = 1e-4  # of the peak amplitude: the light that must stay within the period when it is dispersed


def measured_pulse(path: Path, spectrum: Spectrum, intensity: float, dispersion: float = 0.0) -> Pulse:
    """Moved to its mean energy and mean time. `dispersion` adds to the second derivative of the phase."""
    energy, field = _on_even_grid(spectrum.ev / HARTREE_EV, spectrum.amplitude, spectrum.phase)
    pulse, notes = _centred(energy, field, intensity), spectrum.notes
    _check_resolved(path, pulse)
    if dispersion:
        added, before = f"{dispersion / FEMTOSECOND**2:.6g} fs²", pulse.duration / FEMTOSECOND
        pulse = _centred(*_dispersed(*pulse.rows, dispersion), intensity)
        if pulse.aliased_share > LARGEST_ALIASED_SHARE:
            raise InputError(
                f"{added} stretch the pulse of {path} further than {MOST_ROWS} rows of a spectrum can describe. "
                "Check the number and the unit, or use a Gaussian pulse."
            )
        after = pulse.duration / FEMTOSECOND
        notes = [
            *notes,
            f"{added} were added to the phase of {path.name}, so that {before:.4g} fs became {after:.4g} fs.",
        ]
    return replace(pulse, notes="\n".join(notes))


def measured_train(path: Path, spectrum: Spectrum, intensity: float, dispersion: float = 0.0) -> Pulse:
    """It keeps the file's zero of time, and its detunings are the photon energies. Its rows give a peak field of 1."""
    if spectrum.ev[0] <= 0:
        raise InputError(f"{path} is a train, which stays where it is: give its photon energies, not their detunings.")
    energy, field = _on_even_grid(spectrum.ev / HARTREE_EV, spectrum.amplitude, spectrum.phase, keep_time=True)
    if dispersion:
        mean = np.average(energy, weights=abs(field) ** 2)
        detuning, field = _dispersed(energy - mean, field, dispersion)
        energy = mean + detuning
    _check_resolved(path, train := pulse_of_rows(energy, field, intensity))
    notes = [*spectrum.notes, f"{path.name} was taken to be the whole train, and the intensity its highest peak."]
    return replace(pulse_of_rows(energy, field / train.peak_of_rows, intensity), notes="\n".join(notes))


def _check_resolved(path: Path, pulse: Pulse) -> None:
    if pulse.aliased_share > LARGEST_ALIASED_SHARE:
        raise InputError(
            f"{path} is too coarse or too noisy: the pulse that it describes does not end in the time that its steps "
            "can resolve. Give more rows, so that the amplitude and the phase change little from one to the next, "
            "and check the unit of the phase."
        )


def _centred(energy: Array, field: Array, intensity: float) -> Pulse:
    mean = np.average(energy, weights=abs(field) ** 2)
    field *= np.exp(-1j * np.angle(np.vdot(field[:-1], field[1:])) * np.arange(len(field)))
    return pulse_of_rows(energy - mean, field, intensity)


def _dispersed(detuning: Array, field: Array, dispersion: float) -> tuple[Array, Array]:
    """On rows that are as much closer as the longer pulse needs."""
    from scipy.interpolate import make_interp_spline

    delay = abs(dispersion * detuning[abs(field) > _DELAYED_ABOVE * abs(field).max()]).max()
    count = min(MOST_ROWS, len(detuning) + ceil(delay * np.ptp(detuning) / np.pi))
    finer = np.linspace(detuning[0], detuning[-1], count)
    return finer, make_interp_spline(detuning, field, 5)(finer) * np.exp(0.5j * dispersion * finer**2)


def _on_even_grid(energy: Array, amplitude: Array, phase: Array, keep_time: bool = False) -> tuple[Array, Array]:
    """Rows that are even but for their rounding stay as they are."""
    from scipy.interpolate import make_interp_spline

    even = np.linspace(energy[0], energy[-1], len(energy))
    if len(even) <= MOST_ROWS and abs(even - energy).max() < 0.02 * (even[1] - even[0]):
        return even, amplitude * np.exp(1j * phase)
    count = min(MOST_ROWS, round(np.ptp(energy) / np.quantile(np.diff(energy), 0.1)) + 1)
    even, field = np.linspace(energy[0], energy[-1], count), amplitude * np.exp(1j * phase)
    # The slope of the phase only moves the pulse in time, and a spline follows the field better without it.
    slope = np.average(np.diff(np.unwrap(phase)) / np.diff(energy), weights=amplitude[1:] ** 2)
    field = make_interp_spline(energy, field * np.exp(-1j * slope * energy), 5)(even)
    return even, field * np.exp(1j * slope * even) if keep_time else field
