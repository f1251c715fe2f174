"""A polarization by name, by angles or as a vector."""

import re
from cmath import isfinite
from contextlib import suppress
from math import cos, hypot, radians, sin, sqrt, tau
from typing import Any

from hpc_mpi.jobfile.sections import Section
from hpc_mpi.jobfile.values import COMMA_CURE, parse_choice, parse_number, refusal, tidy
from hpc_mpi.physics.light import CIRCULAR, LINEAR, Polarization

NAMED: dict[str, Polarization] = {
    "linear": LINEAR,
    "z": LINEAR,
    "x": (1 + 0j, 0j, 0j),
    "y": (0j, 1 + 0j, 0j),
    "circular": CIRCULAR,
    "circular+": CIRCULAR,
    "circular-": (sqrt(0.5) + 0j, -sqrt(0.5) * 1j, 0j),
}

_FORMS = ("angle", "ellipticity", "vector")
_EXAMPLES = "{ angle = 0.5 }, { ellipticity = 0.5 } or { vector = [1, 0, 1] }"
_ROUNDING = 1e-15


def read_polarization(typed: Any, key: str) -> Polarization:
    if isinstance(typed, list):
        return _from_vector(typed, key)
    if not isinstance(typed, dict):
        return NAMED[parse_choice(typed, key, tuple(NAMED), f", or one of {_EXAMPLES}")]
    table = Section(key, typed, (*_FORMS, "azimuth"))
    if sum(form in table for form in _FORMS) != 1:
        raise refusal(key, typed, f"give exactly one of {_EXAMPLES}")
    if "vector" in table:
        if "azimuth" in table:
            raise table.refusal("azimuth", "a vector already fixes the direction: remove the azimuth")
        return _from_vector(table["vector"], table.path("vector"))
    azimuth = _read_angle(table, "azimuth")
    c, s = cos(azimuth), sin(azimuth)
    if "angle" in table:
        tilt = _read_angle(table, "angle")
        return _normalized(sin(tilt) * c, sin(tilt) * s, cos(tilt))
    e = table.number("ellipticity", -1, 1)
    scale = -sqrt(1 / (1 + e**2))
    return _normalized(scale * (c - 1j * e * s), scale * (s + 1j * e * c), 0)


def _read_angle(table: Section, key: str) -> float:
    angle = parse_number(table.get(key, 0), table.path(key), "an angle in radians, as a plain number")
    if abs(angle) > tau:
        raise table.refusal(key, f"this looks like degrees, but angles are in radians: write {radians(angle)!r}")
    return angle


def _from_vector(typed: Any, key: str) -> Polarization:
    if not isinstance(typed, list) or len(typed) != 3:
        raise refusal(key, typed, 'write the three components [x, y, z], such as [1, "1j", 0]')
    vector = [_read_component(item, f"{key}[{index}]") for index, item in enumerate(typed)]
    if not any(vector):
        raise refusal(key, typed, "a zero vector has no direction: make one component non-zero")
    return _normalized(*vector)


def _read_component(typed: Any, key: str) -> complex:
    expected = 'a number, or a complex one in quotes such as "0.5+0.2i"'
    if not isinstance(typed, str):
        return parse_number(typed, key, expected)
    with suppress(ValueError):
        component = complex(re.sub(" ?([+j-]) ?", r"\1", tidy(typed).lower().replace("i", "j")))
        if isfinite(component):
            return component
    raise refusal(key, typed, COMMA_CURE if "," in typed else f"write {expected}")


def _normalized(*vector: complex) -> Polarization:
    parts = [part for component in vector for part in (component.real, component.imag)]
    if abs(hypot(*parts) - 1) > _ROUNDING:
        largest = max(map(abs, parts))
        length = hypot(*(part / largest for part in parts))
        parts = [part / largest / length for part in parts]
    # cos(π/2) is 6e-17, and a component that small would still open channels of another M.
    parts = [part if abs(part) > _ROUNDING else 0.0 for part in parts]
    x, y, z = map(complex, parts[::2], parts[1::2])
    return x, y, z
