"""The [light.pulse] and [light.second.pulse] tables."""

import os
from dataclasses import replace
from math import sqrt
from pathlib import Path

from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.field_quantities import parse_chirp, parse_intensity, parse_time, read_scan
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.jobfile.values import closest, tidy
from hpc_mpi.kinds.pulse.spectrum_file import measured_pulse
from hpc_mpi.physics.light import Light
from hpc_mpi.physics.pulse import Pulse
from hpc_mpi.physics.units import FEMTOSECOND, HARTREE_EV

_SHAPES = dict.fromkeys(("gaussian", "gauss"), "gaussian") | dict.fromkeys(
    ("sin2", "sin^2", "sin²", "cos2", "cos^2", "cos²"), "sin2"
)
_FAR_FROM_CARRIER, _LARGEST_FAR_SHARE = 0.6, 1e-5  # of the photon's energy, and of the pulse's
_WIDEST_PEAK = 0.2  # of the photon's energy, where the next order has its peak


def read_pulses(table: Section, light: Light, energies: tuple[float, ...], folder: Path) -> tuple[Pulse, ...]:
    """One for each colour."""
    second = Section("light.second", table.get("second", {}))
    if light.second is not None and ("pulse" in table) != ("pulse" in second):
        raise InputError("Only one colour has a pulse: give both [light.pulse] and [light.second.pulse].")
    pulses = [_read(Section("light.pulse", table["pulse"]), (energies[0], energies[-1]), light.order, folder)]
    if light.second is not None:
        own = Section("light.second.pulse", second["pulse"])
        pulse = _read(own, (light.second.energy,) * 2, light.order, folder)
        delay = own.get("delay", 0)
        pulses.append(pulse if delay == 0 else replace(pulse, delays=read_scan(delay, own.path("delay"), parse_time)))
    return tuple(pulses)


def _read(table: Section, central: tuple[float, float], photons: int, folder: Path) -> Pulse:
    intensity = parse_intensity(table.require("intensity", '"1e11 W/cm2"'), table.path("intensity"))
    typed = table.get("shape", "gaussian")
    name = tidy(str(typed)).lower().replace(" ", "")
    if name in _SHAPES:
        duration = parse_time(table.require("duration", '"10 fs"'), table.path("duration"))
        if not 1e-6 < duration / FEMTOSECOND <= 1e7:
            raise table.refusal("duration", "write a positive time of up to 10 ns")
        chirp = parse_chirp(table.get("chirp", 0), table.path("chirp"))
        if abs(chirp) * duration > central[0]:
            raise table.refusal("chirp", "this sweeps the photon's energy through zero: check the number and the unit")
        pulse = Pulse(_SHAPES[name], duration, intensity, chirp)
    else:
        path = folder / os.path.expanduser(str(typed))
        if not (path.suffix or path.exists()):
            guess = f'did you mean "{_SHAPES[guess]}"? Write' if (guess := closest(name, _SHAPES)) else "write"
            raise table.refusal("shape", f'{guess} "gaussian", "sin2", or a file with a spectrum such as "pulse.csv"')
        for key in ("duration", "chirp"):
            if key in table:
                raise table.refusal(key, "the spectrum and phase in the file fix this: remove it")
        pulse = measured_pulse(path, intensity, central)
    _check_carrier(table.name, pulse, central[0], photons)
    return pulse


def _check_carrier(name: str, pulse: Pulse, omega: float, photons: int) -> None:
    detuning, share = pulse.power_spectrum
    is_far = abs(detuning) > _FAR_FROM_CARRIER * omega
    if share[is_far].sum() > _LARGEST_FAR_SHARE or sqrt(photons) * pulse.spread > _WIDEST_PEAK * omega:
        raise InputError(
            f"{name} is too short for photons of {omega * HARTREE_EV:.4g} eV: in {pulse.duration / FEMTOSECOND:.3g} fs "
            f"it has {pulse.duration * omega / 6.283:.2g} cycles, and its spectrum is so wide that absorbing and "
            "emitting cannot be told apart (the rotating-wave form). Make it longer or less chirped, "
            "or use a time-dependent code."
        )
