"""Times, intensities and chirps with their units, alone or as the values of a scan."""

import re
import unicodedata
from collections.abc import Callable
from math import isfinite, pi
from typing import Any

import numpy as np

from hpc_mpi.jobfile.laser_cures import cure_for_duration, cure_for_pulse_unit
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.jobfile.values import COMMA_CURE, NUMBER, refusal, tidy
from hpc_mpi.physics.units import FEMTOSECOND, HARTREE_EV, HARTREE_NM, HARTREE_PER_CM, field_strength

MAX_SCAN = 1000

_TIMES = {"as": 1e-3, "fs": 1.0, "ps": 1e3, "ns": 1e6, "s": 1e15, "au": 1 / FEMTOSECOND, "a.u.": 1 / FEMTOSECOND}
_TIMES |= {f"{prefix}second{s}": fs for prefix, fs in (("atto", 1e-3), ("femto", 1), ("pico", 1e3)) for s in ("", "s")}
_ANGLES = dict.fromkeys(("deg", "degree", "degrees", "°"), pi / 180) | dict.fromkeys(("pi", "π"), pi)
_ANGLES |= dict.fromkeys(("rad", "radian", "radians"), 1.0)
_PREFIXES = {"": 1.0, "k": 1e3, "M": 1e6, "G": 1e9, "g": 1e9, "T": 1e12, "t": 1e12, "P": 1e15}
_SMALL_PREFIXES = {"": 1.0, "c": 1e-2, "m": 1e-3, "n": 1e-9, "p": 1e-12, "f": 1e-15} | dict.fromkeys("uµμ", 1e-6)
_WIDTHS = {"ev": 1 / HARTREE_EV, "mev": 1e-3 / HARTREE_EV, "au": 1.0, "a.u.": 1.0, "cm-1": 1 / HARTREE_PER_CM}
_WIDTHS["thz"] = 2e-3 * np.pi / FEMTOSECOND
_INTENSITY = re.compile(r"([kMGgTtP]?)[Ww](?:/(c?m)\^?(?:2|\*\*2)|[*·.]?(c?m)\^?-2)")
_POWER_OF_TEN = re.compile(rf"(?:({NUMBER}) ?[x×*·] ?)?10(?:\^|\*\*)\(?([+-]?[0-9]+)\)?")
_SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")


def parse_time(value: Any, key: str) -> float:
    """In atomic units, of either sign."""
    number, unit = _number_and_unit(value, key, "10 fs")
    if unit.lower() not in _TIMES:
        raise refusal(key, value, cure_for_duration(unit) or "unknown unit of time: use as, fs, ps, ns, s or au")
    return number * _TIMES[unit.lower()] * FEMTOSECOND


def parse_intensity(value: Any, key: str) -> float:
    """In W/cm²."""
    number, unit = _number_and_unit(value, key, "1e12 W/cm2")
    if unit.lower() in ("au", "a.u."):  # that of a field of amplitude 1
        number /= float(field_strength(np.ones(()))) ** 2
    elif match := _INTENSITY.fullmatch(unit.replace("CM", "cm")):
        number *= _PREFIXES[match[1]] * (1e-4 if "m" in match.groups()[1:] else 1)
    else:
        known = "unknown unit of intensity: use W/cm2, MW/cm2, GW/cm2, TW/cm2, PW/cm2, W/m2 or au"
        raise refusal(key, value, cure_for_pulse_unit(value) or known)
    if not 0 < number <= 1e25:
        raise refusal(key, value, "write a positive intensity of up to 1e25 W/cm2")
    return number


def parse_dispersion(value: Any, key: str) -> float | None:
    """The group delay dispersion d²φ/dω² in atomic units, or None if the unit is not that of one."""
    if value in (0, "0"):
        return None
    number, unit = _number_and_unit(value, key, "100 fs2")
    if squared := re.fullmatch(r"(as|fs|ps|s)(?:\^|\*\*)?2(?:/rad)?", unit.lower()):
        return number * (_TIMES[squared[1]] * FEMTOSECOND) ** 2
    if per_energy := re.fullmatch(r"(as|fs|ps)/ev", unit.lower()):  # as the chirp of harmonics is given
        return number * _TIMES[per_energy[1]] * FEMTOSECOND * HARTREE_EV
    return None


def parse_chirp(value: Any, key: str) -> float:
    """How fast the photon's energy rises, in atomic units."""
    if value in (0, "0"):
        return 0.0
    number, unit = _number_and_unit(value, key, "0.03 eV/fs")
    if unit.lower() in ("au", "a.u."):
        return number
    if unit.lower() in ("rad/fs2", "rad/fs^2", "fs-2", "fs^-2", "1/fs2", "1/fs^2"):
        return number / FEMTOSECOND**2
    energy, _, time = unit.partition("/")
    if (ev := {"eV": 1.0, "ev": 1.0, "meV": 1e-3, "mev": 1e-3}.get(energy)) is None or time.lower() not in _TIMES:
        raise refusal(
            key,
            value,
            "give how fast the photon's energy rises, in eV/fs, meV/fs, rad/fs2 or au, "
            "or the group delay dispersion, in fs2, as2, ps2 or as/eV",
        )
    return number * ev / HARTREE_EV / (_TIMES[time.lower()] * FEMTOSECOND)


def parse_phase(value: Any, key: str) -> float:
    """In radians."""
    if value in (0, "0"):
        return 0.0
    number, unit = _number_and_unit(value, key, "90 deg")
    if unit.lower() not in _ANGLES:
        raise refusal(key, value, "unknown unit of angle: use deg, rad or pi")
    return number * _ANGLES[unit.lower()]


def parse_bandwidth(value: Any, key: str, central: float | None = None) -> float:
    """A full width in hartree. About one `central` energy it may be in nm, or in percent."""
    number, unit = _number_and_unit(value, key, "50 meV")
    units = _WIDTHS | ({"nm": central**2 / HARTREE_NM, "%": central / 100} if central else {})
    if (size := units.get(unit.lower().replace("^", ""))) is None:
        raise refusal(
            key, value, "write a width in eV, meV, THz, cm-1 or au. nm and % need a pulse with one central energy"
        )
    if not 1e-12 < number * size < 1e4:
        raise refusal(key, value, "write a positive width")
    return number * size


def parse_joules(value: Any, key: str) -> float:
    cure = "this is the energy of the whole pulse, in J, mJ, uJ, nJ or pJ. That of its photons belongs under [light]"
    return _with_prefix(value, key, "10 uJ", "J", cure)


def parse_metres(value: Any, key: str) -> float:
    return _with_prefix(value, key, "20 um", "m", "write a length in nm, um, mm or cm")


def _with_prefix(value: Any, key: str, example: str, base: str, cure: str) -> float:
    number, unit = _number_and_unit(value, key, example)
    if not (unit.endswith(base) and unit[:-1] in _SMALL_PREFIXES):
        raise refusal(key, value, cure)
    if not 1e-30 < number < 1e30:
        raise refusal(key, value, "write a positive number")
    return number * _SMALL_PREFIXES[unit[:-1]]


def read_scan(typed: Any, key: str, parse: Callable[[Any, str], float], space: Any = np.linspace) -> tuple[float, ...]:
    """One value, a list, or { start, stop, count }, as rising and distinct numbers."""
    if isinstance(typed, dict):
        table = Section(key, typed, ("start", "stop", "count"))
        ends = [parse(table.require(end, '"…"'), table.path(end)) for end in ("start", "stop")]
        table.require("count", "21")
        values = space(*ends, table.integer("count", 2, MAX_SCAN)).tolist()
    else:
        values = [parse(each, key) for each in (typed if isinstance(typed, list) else [typed])]
    if not 0 < len(values) <= MAX_SCAN:
        raise refusal(key, typed, f"give from 1 to {MAX_SCAN} values")
    return tuple(sorted(set(values)))


def _number_and_unit(value: Any, key: str, example: str) -> tuple[float, str]:
    raised = _SUPERSCRIPT.sub(lambda match: "^" + unicodedata.normalize("NFKC", match[0]), str(value))
    text = _POWER_OF_TEN.sub(lambda match: f"{match[1] or 1}e{match[2]}", tidy(raised), count=1)
    match = re.fullmatch(f"({NUMBER})(.*)", text) if isinstance(value, str | int | float) else None
    if not match or not isfinite(float(match[1])):
        raise refusal(key, value, f'write one number with its unit, such as "{example}"')
    if not match[2]:
        raise refusal(key, value, f'the unit is missing: write "{float(match[1]):g} {example.split()[1]}"')
    if re.match(",[0-9]", match[2]):
        raise refusal(key, value, COMMA_CURE)
    return float(match[1]), match[2].replace(" ", "")
