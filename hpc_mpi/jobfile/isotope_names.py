"""The mass number in an atom's name, as in "3He", "He-3", "Rb87" and "D". A number before a sign is a charge."""

import re

_HYDROGEN = {"protium": 1, "d": 2, "deuterium": 2, "t": 3, "tritium": 3}
_NUMBER = "([0-9]{1,3})"
_LATER_CHARGE = " (?:[ivxlc]+|[0-9]{1,3} ?[+-])"  # a space parts it from the mass number
_BEFORE = re.compile(rf"\^?\{{?{_NUMBER}\}}?[ -]?([a-z].*)")
_AFTER = re.compile(rf"([a-z]+)[ _^]?{_NUMBER}({_LATER_CHARGE})?")
_AFTER_HYPHEN = re.compile(rf"([a-z]+) ?- ?{_NUMBER}( ?[+-]+|{_LATER_CHARGE})?")


def split_isotope(name: str) -> tuple[str, int | None]:
    """A name in lower case without its mass number, and that number. "h-1" stays the anion."""
    if (match := re.fullmatch("([a-z]+)(.*)", name)) and match[1] in _HYDROGEN:
        return "h" + match[2], _HYDROGEN[match[1]]
    if match := _BEFORE.fullmatch(name):
        return match[2], int(match[1])
    if (match := _AFTER.fullmatch(name)) or ((match := _AFTER_HYPHEN.fullmatch(name)) and int(match[2]) > 1):
        return match[1] + (match[3] or ""), int(match[2])
    return name, None


def may_be_molecule(name: str) -> bool:
    """Hydrogen alone has isotopes so light that their mass numbers could count atoms."""
    return re.fullmatch(r"[hdt][ _]?[23] ?[+-]?", name) is not None
