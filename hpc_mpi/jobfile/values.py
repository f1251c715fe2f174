"""Single values of a job as people type them, and the form of every refusal."""

import re
import sys
import zlib
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any

from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.toml_writer import toml_value

NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
COMMA_CURE = "write a decimal point, not a comma, and no separator between thousands"

# What word processors, web pages and PDFs put in place of the characters that were meant.
LOOKALIKES = str.maketrans(
    dict.fromkeys("\u00a0\u1680\u202f\u205f\u3000\f\v" + "".join(map(chr, range(0x2000, 0x200B))), " ")
    | dict.fromkeys("\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\x1a", "")
    | dict.fromkeys("“”„‟«»″", '"')
    | dict.fromkeys("‘’‚‛′", "'")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width ASCII
)


def tidy(text: str) -> str:
    return " ".join(text.translate(LOOKALIKES).split())


def shorten(text: str) -> str:
    return text if len(text) <= 90 else text[:87] + "..."


def refusal(key: str, value: Any, cure: str) -> InputError:
    return InputError(f"{shorten(key)} = {shorten(toml_value(value))}: {cure}")


def alternatives(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


def closest(word: str, known: Iterable[str]) -> str | None:
    """What a misspelt word was probably meant to be."""
    spellings = {name.lower(): name for name in known}
    matches = get_close_matches(shorten(word).lower(), spellings, n=1)
    return spellings[matches[0]] if matches else None


def parse_number(value: Any, key: str, expected: str = "a number") -> float:
    number = value
    if isinstance(value, str):
        if re.search("[0-9],[0-9]", value):
            raise refusal(key, value, COMMA_CURE)
        number = float(tidy(value)) if re.fullmatch(NUMBER, tidy(value)) else None
    # The comparison is false for nan, for inf and for integers that no float can hold.
    if isinstance(number, int | float) and not isinstance(number, bool) and abs(number) <= sys.float_info.max:
        return float(number)
    raise refusal(key, value, f"write {expected}")


def parse_integer(value: Any, key: str, low: int, high: int, otherwise: str = "") -> int:
    expected = f"a whole number from {low:,} to {high:,}{otherwise}"
    number = parse_number(value, key, expected)
    if not (number.is_integer() and low <= number <= high):
        raise refusal(key, value, f"write {expected}")
    return int(number)


def is_word(value: Any, word: str) -> bool:
    return isinstance(value, str) and tidy(value).lower() == word.lower()


def parse_choice(value: Any, key: str, choices: Sequence[str], otherwise: str = "") -> str:
    for choice in choices:
        if is_word(value, choice):
            return choice
    guess = closest(tidy(value), choices) if isinstance(value, str) else None
    opening = f'did you mean "{guess}"? Write' if guess else "write"
    raise refusal(key, value, f"{opening} {alternatives(map(toml_value, choices))}{otherwise}")


def parse_flag(value: Any, key: str) -> bool:
    if value is True or is_word(value, "true"):
        return True
    if value is False or is_word(value, "false"):
        return False
    raise refusal(key, value, "write true or false")


def table_name(table: str) -> str:
    """Of rows of numbers that a job keeps, in a message."""
    return f"a table of {len(table.splitlines())} rows with the checksum {zlib.crc32(table.encode()):08x}"
