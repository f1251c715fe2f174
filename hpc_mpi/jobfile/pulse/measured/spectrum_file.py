"""A measured spectrum: from the rows of its file to the amplitude and the phase at each photon energy."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, NoReturn

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.number_columns import Table, read_table
from hpc_mpi.jobfile.pulse.measured.column_names import AXES, ENERGY_UNITS, PHASE_UNITS, WAVELENGTH_UNITS, Column
from hpc_mpi.jobfile.pulse.measured.noise_floor import Floor, runs, without_floor
from hpc_mpi.jobfile.pulse.measured.spectrum_heading import STRENGTHS, VOCABULARY, Reading, find_columns, named_columns
from hpc_mpi.jobfile.pulse.measured.spectrum_wings import floor_notes, known_phase
from hpc_mpi.jobfile.values import alternatives
from hpc_mpi.physics.pulse import FAINT
from hpc_mpi.physics.units import HARTREE_EV

FEWEST_ROWS = 16
LARGEST_AT_ENDS, NOTEWORTHY_AT_ENDS = 0.05, 0.002  # of the peak amplitude
_LARGEST_VALUE = 1e70  # its fourth power is still a number
_WANTED = "give the photon energy or the wavelength, the spectrum and any phase on each line, and start comments with #"
_FULL_SCALES = [2**bits - 1 for bits in (12, 14, 16, 18)]  # of a detector's counts
_FEWEST_CLIPPED, _STEEP = 3, 10  # rows, and last digits by which the spectrum falls beside them
_NEAR = 1.25  # the factor within which a spectrum must lie of the job's photons


class Spectrum(NamedTuple):
    """`ev` rises, and the amplitude peaks at 1. `notes` say how the file was read."""

    ev: Array
    amplitude: Array
    phase: Array
    notes: list[str]


def read_spectrum(
    path: Path, central: tuple[float, float], section: str, names: Sequence[str] = (), keep_floor: bool = False
) -> Spectrum:
    """`central` are the lowest and highest energy that it is used at. `names` of the columns override the heading."""
    table = read_table(path, _WANTED)
    if len(table.lines) < FEWEST_ROWS:
        raise InputError(f"{path} is too coarse: give at least {FEWEST_ROWS} rows, and several across the peak.")
    reading = _reading(path, table, central, f"{section}.columns", names)
    axis = reading.columns[reading.place(*AXES) or 0]
    table = _in_order(path, table, reading)
    ev = _in_ev(table.values[reading.place(*AXES)], axis.unit)
    strength, amplitude, intensity, phase = _field(table, reading)
    columns = ", ".join("not used" if each.quantity == "skip" else str(each) for each in reading.columns)
    notes = [f"The columns of {path.name} were read {reading.source}: {columns}. {section}.columns can say otherwise."]
    if not intensity.any():
        raise InputError(f"{path} is empty: every {strength.quantity} is zero. Check which column holds it.")

    digit = table.rounding[reading.place(*STRENGTHS, "real")]
    if strength.quantity == "intensity":
        notes += _flat_top(path, table.values[reading.place("intensity")], digit)
    floor = None if keep_floor else _floor(amplitude, intensity, digit * (strength.quantity == "amplitude"))
    if floor is not None:
        notes += floor_notes(path, floor, section)
        amplitude = np.sqrt(floor.spectrum)
    _check_amplitude(path, strength, amplitude, intensity if floor is None else floor.spectrum, table.lines)
    phase = known_phase(path, ev, amplitude, phase, floor, table.lines, notes)
    if (at_end := abs(amplitude[[0, -1]]).max() / amplitude.max()) > NOTEWORTHY_AT_ENDS:
        notes.append(
            f"{path.name} ends at {at_end:.1%} of its peak amplitude, and no light is counted beyond. "
            "The error bars leave that out. If it is a floor, give more rows on either side, so that it can be found."
        )
    is_counted = strength.quantity in ("intensity", "sqrt(intensity)") and strength.unit != "per energy"
    if strength.unit == "per wavelength" or (axis.quantity == "wavelength" and is_counted):
        if ev[0] <= 0:
            raise InputError(f"{path} is per wavelength, so give its photon energies as they are, not from the centre.")
        amplitude = amplitude / ev
        notes.append(
            f"{path.name} was taken to be per unit of wavelength, and multiplied by the Jacobian λ² to be per unit of "
            'energy. If it already is, call the column "intensity per eV".'
        )
    elif axis.quantity == "wavelength":
        notes.append(f"{path.name} was taken to be per unit of energy already, so it got no Jacobian.")
    if reading.place("phase", "real") is None:
        notes.append(
            f"{path.name} has no phase, so a flat one was assumed. That gives the shortest pulse with this spectrum. "
            f'If yours is longer, give its dispersion, as in {section}.chirp = "100 fs2".'
        )
    lit = slice(None) if floor is None and axis.quantity != "wavelength" else _lit_rows(amplitude)
    return Spectrum(ev[lit], amplitude[lit] / amplitude.max(), phase[lit], notes)


def _reading(path: Path, table: Table, central: tuple[float, float], key: str, names: Sequence[str]) -> Reading:
    """With the units that the heading leaves open filled in."""

    def ask(cause: str) -> NoReturn:
        count = len(table.values)
        example = ['"wavelength (nm)"', '"counts"'] if count == 2 else ['"energy (eV)"', '"intensity"', '"phase (rad)"']
        example += ['"skip"'] * (count - 3)
        raise InputError(
            f"{path} {cause} Say what the columns hold, as in {key} = [{', '.join(example)}]. {VOCABULARY}"
        )

    first = table.values[int(table.is_numbered) :]
    fits = partial(_is_near, first[0], first[1], central)
    reading = named_columns(names, table, key) if names else find_columns(table, fits, ask)
    columns, place = list(reading.columns), reading.place(*AXES) or 0
    axis, values, strength = columns[place], table.values[place], table.values[reading.place(*STRENGTHS, "real")]
    units = [axis.unit] if axis.unit else AXES[axis.quantity]
    near = [unit for unit in units if _is_near(values, strength, central, unit)]
    if len(near) > 1:
        ask(f"does not give the unit of its {axis.quantity}, which may be {alternatives(near)}.")
    if not near:
        if axis.quantity == "wavelength" and not (values > 0).all():
            raise InputError(f"{path}, line {table.lines[~(values > 0)][0]} has no positive wavelength: remove it.")
        others = [unit for unit in ENERGY_UNITS | WAVELENGTH_UNITS if _is_near(values, strength, central, unit)]
        raise InputError(
            f"{path} is centred on {_centre(values, strength):.5g} {units[0]}, far from the photon energies of the "
            f"job. Check light.energy, or give the right unit in {key}"
            + (f": {alternatives(others)} would fit." if others else ". Energies may also be counted from the centre.")
        )
    columns[place] = Column(axis.quantity, near[0])
    return reading._replace(columns=[Column("phase", "rad") if each == Column("phase") else each for each in columns])


def _in_ev(values: Array, unit: str) -> Array:
    return WAVELENGTH_UNITS[unit] / values if unit in WAVELENGTH_UNITS else values * ENERGY_UNITS[unit]


def _centre(values: Array, strength: Array) -> float:
    """Roughly, and whatever floor there is."""
    from scipy.ndimage import median_filter

    sound = np.isfinite(values) & np.isfinite(strength)
    if not sound.any():
        return np.nan
    steady = median_filter(strength[sound], 5)
    weights = (steady - np.median(steady)) ** 2 if np.median(steady) > 0 > steady.min() else steady - steady.min()
    return float(np.average(values[sound], weights=(weights / max(weights.max(), 1e-300)) ** 4 + 1e-300))


def _is_near(values: Array, strength: Array, central: tuple[float, float], unit: str) -> bool:
    if (values < 0).any() and (values > 0).any():  # counted from the centre
        return unit in ENERGY_UNITS
    if unit in WAVELENGTH_UNITS and (values <= 0).any():
        return False
    with np.errstate(divide="ignore"):
        centre = _in_ev(np.array(_centre(values, strength)), unit) / HARTREE_EV
    return bool(central[0] / _NEAR < centre < _NEAR * central[1])


def _in_order(path: Path, table: Table, reading: Reading) -> Table:
    """Of rising energy."""
    used = [place for place, column in enumerate(reading.columns) if column.quantity not in ("skip", "phase")]
    if (bad := ~(abs(table.values[used]) < _LARGEST_VALUE).all(axis=0)).any():
        raise InputError(
            f"{path}, line {table.lines[bad][0]} has a value that is no usable number: correct or remove it."
        )
    place = reading.place(*AXES) or 0
    values, axis = table.values[place], reading.columns[place]
    steps = np.diff(values) * (1 if np.median(np.diff(values)) >= 0 else -1)
    if (bad := steps <= 0).any():
        line = table.lines[1:][bad][0]
        if (steps >= 0).all() and np.ptp(values) < 1.5 * table.rounding[place].max() * len(values):
            raise InputError(
                f"{path} has too few digits: line {line} repeats the {axis.quantity} before it. Save more."
            )
        raise InputError(
            f"{path} is unordered: the {axis.quantity} turns back or repeats at line {line}. "
            "Keep one spectrum in the file, sort its rows, and give each row once."
        )
    order = slice(None, None, 1 if (values[0] < values[-1]) != (axis.quantity == "wavelength") else -1)
    return table._replace(values=table.values[:, order], rounding=table.rounding[:, order], lines=table.lines[order])


def _field(table: Table, reading: Reading) -> tuple[Column, Array, Array, Array]:
    """The column of its strength, and the amplitude, intensity and phase. Noise may make the first two negative."""

    def column(quantity: str) -> Array:
        place = reading.place(quantity)
        return np.zeros(len(table.lines)) if place is None else np.asarray(table.values[place])

    strength = reading.columns[reading.place(*STRENGTHS, "real") or 0]
    values = column(strength.quantity)
    if strength.quantity == "real":
        field = values + 1j * column("imaginary")
        return strength, abs(field), abs(field) ** 2, np.angle(field)
    place = reading.place("phase")
    phase = column("phase") * (1 if place is None else PHASE_UNITS[reading.columns[place].unit])
    if strength.quantity != "intensity":
        return strength, values, values * abs(values), phase
    intensity = 10 ** ((values - values.max()) / 10) if strength.unit == "dB" else values - column("dark")
    return strength, np.sqrt(intensity.clip(0)), intensity, phase


def _floor(amplitude: Array, intensity: Array, digit: Array) -> Floor | None:
    """Noise that makes amplitudes negative was added to them, and not to the intensity. `digit` is their last."""
    if amplitude.min() < 0:
        return without_floor(amplitude, digit, 2)
    return without_floor(intensity, (2 * amplitude + digit) * digit)


def _flat_top(path: Path, counts: Array, digit: Array) -> list[str]:
    """A saturated detector cuts the peak off, and so widens the spectrum and gives it corners."""
    is_top = counts == counts.max()
    beside = ~is_top & (np.roll(is_top, 1) | np.roll(is_top, -1))
    widest = max(stop - start for start, stop in runs(is_top))  # hot pixels stand at the top too, but apart
    if widest < _FEWEST_CLIPPED or not (counts.max() - counts > _STEEP * digit)[beside].any():
        return []
    found = f"{is_top.sum()} rows stand at {counts.max():g}"
    if counts.max() in _FULL_SCALES:
        raise InputError(f"{path} is saturated: {found}, the detector's full scale. Take it again with less light.")
    return [f"{path.name} has a flat top: {found}. If the detector was saturated, the real pulse is another one."]


def _check_amplitude(path: Path, strength: Column, amplitude: Array, intensity: Array, lines: Array) -> None:
    if (bad := intensity < -(LARGEST_AT_ENDS**2) * intensity.max()).any():
        cure = "Give its size, and add π to the phase."
        if strength.quantity == "intensity":
            cure = "If that is noise, give more rows beside the peak. If the column is in dB, say so in its name."
        raise InputError(f"{path}, line {lines[bad][0]} has a negative {strength.quantity}. {cure}")
    if (amplitude > amplitude.max() / 2).sum() < 3:
        raise InputError(f"{path} is too coarse: give at least {FEWEST_ROWS} rows, and several across the peak.")
    if (at_end := amplitude[[0, -1]].max() / amplitude.max()) > LARGEST_AT_ENDS:
        raise InputError(
            f"{path} is cut off at {at_end:.0%} of its peak amplitude. "
            "Give the spectrum out to where it vanishes, or to where it has become a flat floor."
        )


def _lit_rows(amplitude: Array) -> slice:
    """A spectrometer covers far more than the pulse does."""
    first, last = np.flatnonzero(amplitude > FAINT * amplitude.max())[[0, -1]]
    margin = max(2, (FEWEST_ROWS - last + first) // 2 + 1)
    return slice(max(0, first - margin), last + 1 + margin)
