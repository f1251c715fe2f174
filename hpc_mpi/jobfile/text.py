"""From the bytes of a job file, however an editor saved them, to its tables."""

import codecs
import os
import re
import tomllib
from contextlib import suppress
from typing import Any

from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.sections import KEYS
from hpc_mpi.jobfile.values import COMMA_CURE, LOOKALIKES, NUMBER, closest, shorten

MAX_FILE_MB = 64

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def read_text(path: str | os.PathLike[str], what: str = "job") -> str:
    """Of a "job" or a "table"."""
    name, limit = os.path.expanduser(path), MAX_FILE_MB * 2**20
    example, shorter = ("job.toml", "write long energy lists as ranges") if what == "job" else ("v.csv", "thin it out")
    try:
        with open(name, "rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{name}: no such {what} file: {_cure_for_missing(name, example)}") from None
    except IsADirectoryError:
        raise InputError(f"{name} is a directory: give the {what} file itself, such as {example}") from None
    except OSError as error:
        raise InputError(f"{name} cannot be read ({error.strerror}): check its path and permissions") from None
    if data.startswith(_HDF5_SIGNATURE):
        raise InputError(f"{name} is an HDF5 file, probably a result: give the {what} file, such as {example}")
    if len(data) > limit:
        raise InputError(f"{name} is over the limit of {MAX_FILE_MB} MB: {shorter}")
    text = _decode(data)
    if text is None or _CONTROL_CHARACTER.search(text):
        raise InputError(f"{name} is a binary or damaged file: save the {what} as plain text, in UTF-8")
    return text.removeprefix("\ufeff")


def parse_tables(text: str, name: str) -> dict[str, Any]:
    text = re.sub("\r+\n|[\r\u2028\u2029]", "\n", text).translate(LOOKALIKES)
    text = re.sub(r"(?i)=[ \t]*(true|false)\b", lambda flag: flag[0].lower(), text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name}, {_explain(str(error), text)}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name} has brackets nested too deeply or a number too long: remove them") from None


def _cure_for_missing(name: str, example: str) -> str:
    (folder, file), ending = os.path.split(name), os.path.splitext(example)[1]
    with suppress(OSError):
        if guess := closest(file, (other for other in os.listdir(folder or ".") if ending in other.lower())):
            return f"did you mean {os.path.join(folder, guess)}?"
    return "check the path"


def _decode(data: bytes) -> str | None:
    # Only UTF-16 and UTF-32 have zero bytes, and only the right byte order spells equals signs and digits.
    if b"\0" in data:
        readings = []
        for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
            with suppress(UnicodeDecodeError):
                readings.append(data.decode(encoding))
        return max(filter(_plain_signs, readings), key=_plain_signs, default=None)
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Another code page can only garble a comment, or make a unit that is then refused.
        return data.decode("cp1252", errors="replace")


def _plain_signs(text: str) -> int:
    return sum(map(text.count, "=0123456789"))


def _explain(complaint: str, text: str) -> str:
    lines = text.rstrip().split("\n")
    position = re.search(r"\(at line (\d+)", complaint)
    number = min(int(position[1]), len(lines)) if position else len(lines)
    line = shorten(lines[number - 1].partition("#")[0].strip())
    return f"line {number}: {line}: {_cure_for_syntax(complaint.partition(' (at ')[0], line)}"


def _cure_for_syntax(complaint: str, line: str) -> str:
    key, equals, value = (part.strip() for part in line.partition("="))
    unquoted = re.sub(r""""[^"]*"|'[^']*'""", "", line)
    if line.startswith("```"):
        return "this is a Markdown fence, copied with the job: remove it and the closing one"
    if re.search("twice|overwrite|Duplicate|immutable", complaint):
        return "this is given twice: keep one"
    if '"' in unquoted or "'" in unquoted:
        return "close the quotes"
    if unquoted.count("{") > unquoted.count("}") or re.search(r",\s*}", unquoted):
        return "keep { ... } on one line, with no comma before the closing brace"
    if complaint == "Unclosed array" and not re.search("[0-9] *[A-Za-zÅµ]", unquoted):
        return "put commas between the items of the list, here or above, and close it with ]"
    if not equals:
        return "write [table] or key = value, with text in quotes, and start a comment with #"
    if not value:
        return "give a value, or remove the line"
    if re.search(r"= *[+-]?[0-9]+,[0-9]", unquoted):
        return COMMA_CURE
    if not re.fullmatch(r"[\w.-]+", key, re.ASCII):
        guess = closest(key, (name for names in KEYS.values() for name in names))
        return f"a key has only Latin letters, digits and _: {f'write {guess}' if guess else 'correct it'}"
    if re.fullmatch(NUMBER, value):
        return f"write {key} = {float(value):.15g}"
    if not re.search(r"""["'\[{]""", value):
        return f'text and values with a unit need quotes: write {key} = "{value}"'
    return f'not valid TOML ({complaint}): put text in quotes, as in "15 eV", and commas between items'
