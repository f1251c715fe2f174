"""What the name of a spectrum's column says. A name is understood only if every word of it is in this vocabulary."""

import re
import unicodedata
from itertools import pairwise
from math import pi
from typing import NamedTuple

from hpc_mpi.physics.units import FEMTOSECOND, HARTREE_EV, HARTREE_NM, HARTREE_PER_CM

_HBAR = HARTREE_EV / FEMTOSECOND  # in eV fs
_HC = HARTREE_EV * HARTREE_NM  # in eV nm

ENERGY_UNITS = {
    "eV": 1.0,
    "meV": 1e-3,
    "keV": 1e3,
    "au": HARTREE_EV,
    "Ry": HARTREE_EV / 2,
    "cm-1": HARTREE_EV / HARTREE_PER_CM,
    "rad/fs": _HBAR,
    "rad/ps": _HBAR / 1e3,
    "rad/s": _HBAR / 1e15,
    "PHz": 2 * pi * _HBAR,
    "THz": 2 * pi * _HBAR / 1e3,
    "Hz": 2 * pi * _HBAR / 1e15,
}
"""One of each, in eV."""
WAVELENGTH_UNITS = {"nm": _HC, "um": _HC / 1e3, "Å": _HC * 10, "m": _HC / 1e9}
"""The photon's energy in eV at a wavelength of one."""
PHASE_UNITS = {"rad": 1.0, "mrad": 1e-3, "deg": pi / 180, "pi": pi, "cycles": 2 * pi}

AXES = {
    "energy": ("eV",),
    "wavelength": tuple(WAVELENGTH_UNITS),
    "frequency": ("eV", "au", "rad/fs", "rad/s", "PHz", "THz", "Hz"),
    "wavenumber": ("cm-1",),
}
"""The units that each may have where the heading gives none."""


class Column(NamedTuple):
    """`unit` is "" where the name gives none. That of an intensity is "dB", "per energy" or "per wavelength"."""

    quantity: str
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.quantity} ({self.unit})" if self.unit else self.quantity


def _by_word(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


# Where a name has several, as in "phase error" or "power spectrum", the first of this list counts.
_QUANTITIES = _by_word(
    {
        "skip": "skip ignore unused error err std stdev uncertainty reference ref index idx unnamed pixel pixels pix "
        "row column frame roi channel transmittance reflectance absorbance",
        "dark": "dark background bg baseline",
        "real": "real re",
        "imaginary": "imaginary imag im",
        "phase": "phase phases phi φ ϕ arg angle",
        "amplitude": "amplitude amplitudes amp ampl magnitude mag modulus abs",
        "intensity": "intensity intensities intens int counts count cts cps power psd irradiance flux photons "
        "density signal sample scope yield",
        "group delay": "gd gdd",
        "time": "time t delay",
        "wavelength": "wavelength wavelengths wave lambda λ wl wvl",
        "wavenumber": "wavenumber wavenumbers",
        "frequency": "frequency frequencies freq f omega ω w nu ν",
        "energy": "energy energies e hv hν hw ħω eph detuning",
    }
)
_ALONE = _by_word({"amplitude": "a field efield", "intensity": "i s spectrum spec"})  # they yield to any other word
_AXIS_UNITS = {unit.lower().replace("/", "per").replace("-", ""): unit for unit in ENERGY_UNITS | WAVELENGTH_UNITS}
_AXIS_UNITS |= _by_word(
    {
        "eV": "electronvolt electronvolts",
        "au": "hartree ha",
        "Ry": "rydberg",
        "nm": "nanometer nanometers nanometre nanometres",
        "um": "μm micron microns",
        "Å": "angstrom angstroms",
    }
)
_PHASE_UNITS = _by_word(
    {
        "rad": "rad rads radian radians",
        "mrad": "mrad",
        "deg": "deg degree degrees °",
        "pi": "pi π",
        "cycles": "cycles waves",
    }
)
_PLAIN_WORDS = (
    "the of in and spectral photon angular electric optical measured retrieved reconstructed normalized normalised "
    "norm relative rel mean average averaged raw corrected calibrated smoothed unwrapped wrapped part value values "
    "data unit units air vac vacuum xuv laser pulse linear"
)
_SCALE_WORDS = "au arb arbitrary adu % per v mv w mw uw μw nw j mj uj μj nj s sec ms m cm2 m2 sr dbm db"
_PLAIN, _SCALES = set(_PLAIN_WORDS.split()), set(_SCALE_WORDS.split())
_PHRASES = {
    r"\bcm ?\^?\(?-1\)?|\b1 ?/ ?cm\b": " cm1 ",
    r"\brad ?(?:/| per |[ _.]) ?(fs|ps|s)\b(?: ?\^?-1)?": r" radper\1 ",
    r"\b(?:a|arb)\. ?u\b\.?|\barb u\b|\batomic units?\b": " au ",
    r"\b(c?m) ?\^ ?2": r"\g<1>2",
    r"√|\bsquare root\b|(?:\^|\*\*) ?\(?(?:0?\.5|1/2)\)?": " sqrt ",
    r"(?:\^|\*\*) ?2|\bsquare\b": " squared ",
    r"\|([^|]*)\|": r" abs \1 ",
    r"\be[ -]field\b": " field ",
    r"\b(?:spectral )?energy density\b": " density ",
    r"\bgroup delay(?: dispersion)?\b": " gd ",
    r"\b(?:corrected for|minus) (?:dark|background)\b|\b(?:dark|background)[ -](?:corrected|subtracted)\b": " ",
    r"\b2 ?(?:pi|π)\b": " cycles ",
    "/": " per ",
}


def words_of(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", text.replace("²", "^2")).replace("\u2212", "-")
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text).lower().replace("_", " ")
    for phrase, word in _PHRASES.items():
        text = re.sub(phrase, word, text)
    return re.findall(r"[^\W_]+|[°%]", text)


def understood(name: str) -> Column | None:
    words = [word for word in words_of(name) if word not in _PLAIN]
    if not re.search(r"\w|°", name):
        return Column("skip")
    named = [each for each in dict.fromkeys(_QUANTITIES.values()) if each in map(_QUANTITIES.get, words)]
    if not named or named[0] in AXES:
        first = [word for word in words if word != "sqrt"][:1]
        named = [_ALONE[word] for word in first if word in _ALONE] + named
    quantity = named[0] if named else _implied(words)
    if quantity in ("skip", "group delay", "time"):
        return Column(quantity)
    rest = [word for word in words if _QUANTITIES.get(word) != quantity]
    if quantity in AXES:
        return _axis(quantity, rest)
    if _QUANTITIES.get(words[0] if words else "") in AXES and words[0] != "e":
        return None  # such as "energy intensity", which is two names
    rest = [word for word in rest if word not in _ALONE and _QUANTITIES.get(word) not in AXES]  # as in I(ω)
    if quantity == "phase":
        units = [_PHASE_UNITS.get(word) for word in rest if word != "per"]
        return (
            None if None in units or len({*units} - {"rad"}) > 1 else Column("phase", min(map(str, units), default=""))
        )
    return _strength(quantity, rest) if quantity else None


def mentioned(prose: str) -> list[tuple[str, Column]]:
    """The words of a sentence that can only name a quantity or a unit, but for those that go with a number."""
    prose = re.sub(r"^[^:=]*[:=]\s*[-+]?[0-9].*|(?<![\w^/-])[-+]?[0-9][0-9.,]*(e[-+]?[0-9]+)? ?[^\s,;]*", " ", prose)
    everyday = ("sample", "count", "ha", "au", "re", "im", "int", "pi", "wave", "waves", "cycles", "density", "yield")
    found = [(word, understood(word)) for word in words_of(prose) if len(word) > 1 or word == "°"]
    return [(word, column) for word, column in found if column and word not in (*everyday, *_ALONE)]


def _implied(words: list[str]) -> str:
    """By a unit alone."""
    if any(word in _PHASE_UNITS for word in words):
        return "phase"
    if any(word in ("db", "dbm") for word in words):
        return "intensity"
    units = [_AXIS_UNITS[word] for word in words if word in _AXIS_UNITS]
    return "" if not units else "wavelength" if units[0] in WAVELENGTH_UNITS else "energy"


def _axis(quantity: str, rest: list[str]) -> Column | None:
    rest = [word for word in rest if word != "per" and _QUANTITIES.get(word) not in AXES]
    units = {_AXIS_UNITS.get("å" if word == "a" else word) for word in rest}
    if len(units) > 1 or None in units:
        return None
    unit = units.pop() or "" if units else ""
    return None if unit and (unit in WAVELENGTH_UNITS) != (quantity == "wavelength") else Column(quantity, unit)


def _strength(quantity: str, rest: list[str]) -> Column | None:
    """An amplitude, an intensity, a dark spectrum, or a part of the field."""
    if (quantity, "squared" in rest, "sqrt" in rest) == ("amplitude", True, False):
        quantity, rest = "intensity", [word for word in rest if word != "squared"]
    elif quantity == "intensity" and "sqrt" in rest:
        quantity, rest = "sqrt(intensity)", [word for word in rest if word != "sqrt"]
    rest = [word for word in rest if quantity != "dark" or _QUANTITIES.get(word) != "intensity"]
    per = [_AXIS_UNITS.get(word) for before, word in pairwise(rest) if before == "per"]
    bins = [unit for unit in per if unit not in (None, "au", "m")]
    if any(word not in _SCALES and _AXIS_UNITS.get(word) not in bins for word in rest):
        return None
    if "db" in rest or "dbm" in rest:
        return Column("intensity", "dB") if quantity in ("intensity", "amplitude") else None
    return Column(quantity, "" if not bins else "per wavelength" if bins[0] in WAVELENGTH_UNITS else "per energy")
