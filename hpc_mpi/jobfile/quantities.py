"""Values with a unit: photon energies and durations."""

import re
import unicodedata
from math import isfinite
from typing import Any, NamedTuple

from hpc_mpi.jobfile.laser_cures import cure_for_pulse_unit
from hpc_mpi.jobfile.values import COMMA_CURE, NUMBER, closest, refusal, tidy
from hpc_mpi.physics.units import HARTREE_EV, HARTREE_NM, HARTREE_PER_CM

MIN_ENERGY, MAX_ENERGY = 1e-5, 1e5


class Unit(NamedTuple):
    """`hartree` is one hartree in this unit."""

    hartree: float
    is_wavelength: bool = False

    def to_hartree(self, number: Any) -> Any:
        return self.hartree / number if self.is_wavelength else number / self.hartree

    def from_hartree(self, energy: float) -> float:
        return self.hartree / energy if self.is_wavelength else energy * self.hartree


class Quantity(NamedTuple):
    number: float
    unit: Unit

    def in_unit(self, unit: Unit) -> float:
        return self.number if unit == self.unit else unit.from_hartree(self.unit.to_hartree(self.number))


HARTREE = Unit(1.0)
_SPELLINGS = {
    "eV electronvolt electronvolts": Unit(HARTREE_EV),
    "meV": Unit(HARTREE_EV * 1e3),
    "keV": Unit(HARTREE_EV / 1e3),
    "au a.u. a.u hartree hartrees Ha Eh E_h": HARTREE,
    "Ry Ryd rydberg rydbergs": Unit(2.0),
    "cm-1 cm^-1 1/cm": Unit(HARTREE_PER_CM),
    "nm": Unit(HARTREE_NM, is_wavelength=True),
    "um μm": Unit(HARTREE_NM / 1e3, is_wavelength=True),
    "Å A angstrom angstroms ångström": Unit(HARTREE_NM * 10, is_wavelength=True),
}
_UNIT_NAMES = [name for names in _SPELLINGS for name in names.split()]
_UNITS = {name.lower(): unit for names, unit in _SPELLINGS.items() for name in names.split()}
_QUANTITY = re.compile(f"({NUMBER})(.*)")
_DAY_HOUR_MINUTE_SECOND = (86400, 3600, 60, 1)


def parse_quantity(value: Any, key: str) -> Quantity:
    """A number of either sign with a unit of energy or wavelength."""
    is_scalar = isinstance(value, str | int | float)
    match = _QUANTITY.fullmatch(tidy(str(value))) if is_scalar else None
    if not match or not isfinite(float(match[1])):
        raise refusal(key, value, 'write one number with its unit, such as "15 eV", "0.6 au" or "80 nm"')
    number, name = match.groups()
    # Only the unit is normalized, or 10² would become 102.
    name = name.replace(" ", "")
    if not name.isascii():
        name = tidy(unicodedata.normalize("NFKC", name))
    if name == "MeV":
        raise refusal(key, value, 'MeV is ambiguous: write "meV" for 0.001 eV, or use "keV"')
    if name.lower() not in _UNITS:
        raise refusal(key, value, cure_for_pulse_unit(value) or _cure_for_unit(number, name))
    return Quantity(float(number), _UNITS[name.lower()])


def parse_photon(value: Any, key: str, may_be_static: bool = False) -> Quantity:
    """A photon's energy or wavelength, in the unit that was typed."""
    photon = parse_quantity(value, key)
    if photon.number == 0 and not photon.unit.is_wavelength:
        if may_be_static:
            return photon._replace(number=0.0)  # and not −0.0
        raise refusal(key, value, 'write a positive number. Only light.scheme = "response" takes 0, a static field')
    if photon.number <= 0:
        raise refusal(key, value, "write a positive number")
    if not MIN_ENERGY <= photon.in_unit(HARTREE) <= MAX_ENERGY:
        limits = f"{MIN_ENERGY:g} to {MAX_ENERGY:g} hartree"
        raise refusal(key, value, f"photon energies are limited to {limits}: check the number and the unit")
    return photon


def parse_energy(value: Any, key: str, may_be_static: bool = False) -> float:
    """A photon energy in hartree."""
    return parse_photon(value, key, may_be_static).in_unit(HARTREE)


def parse_duration(text: str, key: str = "--max-time") -> float:
    """Seconds, from 90s, 30m, 2h, 1h30m, HH:MM:SS or D-HH:MM:SS."""
    typed, forms = tidy(text).lower(), "90s, 30m, 2h, HH:MM:SS or D-HH:MM:SS"
    amount = r"(?:([0-9]+(?:\.[0-9]*)?|\.[0-9]+) ?(?:{}) ?)?"
    in_words = "".join(map(amount.format, ("d|days?", "h|hours?", "m|min|minutes?", "s|sec|seconds?")))
    on_a_clock = "(?:([0-9]+)-)?([0-9]+):([0-5]?[0-9]):([0-5]?[0-9])"
    if re.fullmatch(f"{NUMBER}|[0-9]+:[0-9]+", typed):
        raise refusal(key, text, f"this could be seconds, minutes or hours: write {forms}")
    match = re.fullmatch(on_a_clock, typed) or re.fullmatch(in_words, typed)
    parts = match.groups("0") if match else ()
    seconds = sum(float(part) * size for part, size in zip(parts, _DAY_HOUR_MINUTE_SECOND, strict=False))
    if seconds <= 0 or not isfinite(seconds):
        raise refusal(key, text, f"write a positive duration such as {forms}")
    return seconds


def _cure_for_unit(number: str, name: str) -> str:
    if not name:
        return f'the unit is missing: write "{number} eV", "{number} au" or "{number} nm"'
    if re.match(",[0-9]", name):
        return COMMA_CURE
    if name[0].isdigit() or re.search("[,;]|[0-9][A-Za-z]", name):
        return (
            'write one plain number and its unit, a list such as ["15 eV", "16 eV"], '
            'or a range such as { start = "13 eV", stop = "24 eV", count = 200 }'
        )
    guess = closest(name, _UNIT_NAMES)
    opening = f'did you mean "{number} {guess}"? Use' if guess else "use"
    return f"unknown unit: {opening} eV, meV, keV, au, Ry, cm-1, nm, um or Å"
