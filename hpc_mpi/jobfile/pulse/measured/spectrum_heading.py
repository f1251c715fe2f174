"""Which column of a spectrum's file is which: from the job, from the heading, or from the layout of an instrument."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, NoReturn

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.number_columns import Table, cut_at
from hpc_mpi.jobfile.pulse.measured.column_names import AXES, Column, mentioned, understood, words_of
from hpc_mpi.jobfile.values import shorten

STRENGTHS = ("amplitude", "intensity", "sqrt(intensity)")
VOCABULARY = (
    "The words are energy, wavelength or frequency with a unit; intensity, counts, amplitude, or real and imag; "
    "phase in rad or deg; dark; and skip."
)
_SKIP, _UNKNOWN = Column("skip"), Column("unknown")
_LABEL = re.compile(r"^[\s\"']*(?:#+|%+|!+|//+)?\s*(?:(?:columns?|fields|long name|name|units?)\s*[:=,;\t])?", re.I)
_NUMBERED = re.compile(r"^\W*col(?:umn)?\.? ?([0-9]+)\s*[:=)-]\s*(.+)", re.I)
_AXIS_SETTING = re.compile(r"^\W*([xy])[ _-]?(?:axis[ _]?(?:units?|mode|label)?|units?|label)\s*[:=;,\t]\s*(.+)", re.I)
_LINES_OF_HEADING = 4  # names, units, a comment and a line that opens the data
_LONGEST_NAME = 8  # words

Ask = Callable[[str], NoReturn]


class Reading(NamedTuple):
    """`source` completes "The columns were read…"."""

    columns: list[Column]
    source: str

    def place(self, *quantities: str) -> int | None:
        return next((place for place, column in enumerate(self.columns) if column.quantity in quantities), None)


def named_columns(names: Sequence[str], table: Table, key: str) -> Reading:
    """As the job's `key` gives them."""
    columns = [understood(name) or _UNKNOWN for name in names]
    if _UNKNOWN in columns:
        raise InputError(f'{key}: "{shorten(names[columns.index(_UNKNOWN)])}" is not understood. {VOCABULARY}')
    if len(columns) == len(table.values) + len(table.left_out):
        columns = [column for place, column in enumerate(columns) if place not in table.left_out]
    if table.is_numbered and len(columns) == len(table.values) - 1:
        columns = [_SKIP, *columns]
    if len(columns) != len(table.values):
        counts = f"{len(columns)} columns, and the file has {len(table.values)}"
        raise InputError(f'{key} names {counts}. Name each one, with "skip" for those that are not needed.')
    if flaw := _flaw(columns):
        raise InputError(f"{key} {flaw}. {VOCABULARY}")
    return Reading(_needed(columns), f"as {key} says")


def find_columns(table: Table, fits: Callable[[str], bool], ask: Ask) -> Reading:
    """`fits` says whether the first column, in that unit, is near the job's photons. `ask` refuses with a question."""
    counts = [len(table.values), len(table.values) - 1][: 1 + table.is_numbered]
    lines = [_without_text_columns(_LABEL.sub("", line), table) for line in table.above]
    for place in reversed(range(len(lines))):
        for count in counts:
            for columns, used in _headings(lines[place:], count, table.separator, ask):
                columns = _needed([_SKIP] * (counts[0] - count) + columns)
                _check_prose(lines[:place][-1:] + lines[place + used :], columns, ask)
                return Reading(columns, "as its heading says")
    if stated := _stated_columns(table, ask):
        return Reading(_needed(stated), "as its header says")
    for line in reversed(lines[-_LINES_OF_HEADING:]):
        for count in counts:
            if names := _names_if_heading(line, count, table.separator):
                columns = [understood(name) or _UNKNOWN for name in names]
                strange = " or ".join(f'"{shorten(name.strip())}"' for name in names if not understood(name))
                misfit = f"does not fit the {count} numbers of a row"
                cause = f"is not understood: what is {strange}?" if strange else f"{_flaw(columns) or misfit}."
                ask(f'has the heading "{shorten(" ".join(line.split()))}", which {cause}')
    reading = _without_heading(table, counts[-1], fits, ask)
    _check_prose(lines, reading.columns, ask, is_guess=True)
    return reading._replace(columns=[_SKIP] * (counts[0] - counts[-1]) + reading.columns)


def _without_text_columns(line: str, table: Table) -> str:
    """The name of one stays if it is one that we need, so that the heading does not fit."""
    cells = _cut(line, table.separator)
    if not table.left_out or len(cells) != len(table.values) + len(table.left_out):
        return line
    idle = [place for place in table.left_out if understood(cells[place]) in (None, _SKIP, Column("time"))]
    return table.separator.join(cell for place, cell in enumerate(cells) if place not in idle)


def _headings(lines: list[str], count: int, separator: str, ask: Ask) -> Iterator[tuple[list[Column], int]]:
    """Understood readings of the first line, with the units below it, and how many lines each takes."""
    for names in _splittings(lines[0], count, separator):
        for units in _unit_lines(lines[1], count, separator) if len(lines) > 1 else ():
            both = [f"{name} {unit}" if unit.strip(" 1") else name for name, unit in zip(names, units, strict=True)]
            if not _flaw(columns := [understood(name) or _UNKNOWN for name in both]):
                yield columns, 2
        if not _flaw(columns := [understood(name) or _UNKNOWN for name in names]):
            if len(lines) > 1 and _has_units(lines[1], count, separator):
                ask(f'has the line "{shorten(lines[1].strip())}" below its heading, which does not fit as its units.')
            yield columns, 1


def _has_units(line: str, count: int, separator: str) -> bool:
    cells = [cell for cell in _cut(line, separator) if cell]
    return 1 < len(cells) <= count and any(column.unit for column in map(understood, cells) if column)


def _cut(line: str, sign: str) -> list[str]:
    if sign:
        return cut_at(line, sign)
    return re.findall(r""""[^"]*"|(?:[^\s(\[]|\([^)]*\)|\[[^]]*\])+(?:\s*\([^)]*\)|\s*\[[^]]*\])*""", line)


def _splittings(line: str, count: int, separator: str) -> Iterator[list[str]]:
    for sign in dict.fromkeys((separator, "\t", ";", ",", "")):
        cells = _cut(line, sign)
        while len(cells) > count and "" in (cells[0], cells[-1]):
            cells = cells[1:] if cells[-1] or _is_indented(cells, count) else cells[:-1]
        if len(cells) == count:
            yield cells
        elif sign and len(named := [cell for cell in cells if cell]) == count:
            yield named
        elif not sign and count < len(cells) <= _LONGEST_NAME * count:
            yield from _groups(cells, count)


def _is_indented(cells: list[str], count: int) -> bool:
    return not cells[0] and any(cells[count:])


def _groups(words: list[str], count: int) -> Iterator[list[str]]:
    """Names of several words, where only spaces part them."""
    if not count or not words:
        yield from [[]] * (not count and not words)
        return
    for length in range(min(_LONGEST_NAME, len(words) - count + 1), 0, -1):
        name = " ".join(words[:length])
        if (column := understood(name)) and (column != _SKIP or length == 1) and (count > 1 or length == len(words)):
            yield from ([name, *rest] for rest in _groups(words[length:], count - 1))


def _unit_lines(line: str, count: int, separator: str) -> Iterator[list[str]]:
    """The last columns may have no unit."""
    yield from _splittings(line, count, separator)
    joined = re.sub(r"(?i)\b(arb\.?|a\.) (?=u)", "arb_", line)
    for cells in (_cut(line, separator), joined.split()):
        if len(cells) == count or (separator and 1 < len(cells) < count and separator in line):
            yield cells + [""] * (count - len(cells))


def _names_if_heading(line: str, count: int, separator: str) -> list[str]:
    """Its cells, if it is laid out as the rows are or has a word of ours. A title or a setting is neither."""
    for sign in dict.fromkeys((separator, "\t", ";", ",", "")):
        cells = _cut(line.strip(",; \t"), sign)
        cells = _cut(line, sign) if len(_cut(line, sign)) == count and len(cells) == count - 1 > 1 else cells
        is_setting = any(re.fullmatch(r"[-+0-9][-+0-9.,:/e]*|.*[:=].*", cell) for cell in cells)
        first = understood(cells[0]) if cells else None
        has_axis = first is not None and first.quantity in (*AXES, "time")
        is_laid_out = sign == separator or bool(sign) or all(len(cell) < 4 for cell in cells)
        if not is_setting and len(cells) == count and (is_laid_out or has_axis):
            return cells
        if not is_setting and len(cells) > 1 and has_axis and not re.search("[0-9]{2}", line):
            return cells
    return []


def _flaw(columns: list[Column]) -> str:
    """Why these columns are no spectrum."""
    has = [column.quantity for column in columns].count
    strengths, is_complex = sum(map(has, STRENGTHS)), has("real") == has("imaginary") == 1
    if not any(map(has, AXES)):
        if has("time"):
            return "gives the pulse against time, where its spectrum is needed"
        return "names no energy, wavelength or frequency"
    if not (strengths or is_complex):
        return "names neither an intensity nor an amplitude"
    if has("real") != has("imaginary"):
        return "names only one part of the field"
    if has("phase") > 1 or has("dark") > 1 or (strengths > 1 and not (has("dark") or is_complex)):
        return "names several spectra, where one is needed"
    if has("dark") and not has("intensity"):
        return "names a dark spectrum, but no intensity to take it from"
    if has("group delay") and not (has("phase") or is_complex):
        return "gives a group delay or its dispersion, where the phase is needed: integrate it over ω"
    return "has a column that may matter" if has("unknown") and not (has("phase") or is_complex) else ""


def _needed(columns: list[Column]) -> list[Column]:
    """With "skip" for all that repeats another. The phase is preferred to the field's parts, whose signs vary."""
    quantities = [column.quantity for column in columns]
    is_polar = "real" not in quantities or ("phase" in quantities and any(each in quantities for each in STRENGTHS))
    kinds = [tuple(AXES), *([STRENGTHS, ("phase",), ("dark",)] if is_polar else [("real",), ("imaginary",)])]
    kept = [Reading(columns, "").place(*kind) for kind in kinds]
    return [column if place in kept else _SKIP for place, column in enumerate(columns)]


def _stated_columns(table: Table, ask: Ask) -> list[Column]:
    """From lines such as "column 2: intensity" or "XAxisUnit;nm_air"."""
    names = {int(found[1]): found[2] for found in map(_NUMBERED.match, table.above) if found}
    if not names and len(table.values) == 2:
        settings = {
            found[1].lower(): found[2] for found in map(_AXIS_SETTING.match, table.above + table.below) if found
        }
        names = {1: settings["x"], 2: settings.get("y", "counts")} if "x" in settings else {}
    columns = [understood(names[place]) or _UNKNOWN for place in sorted(names)]
    if names and (flaw := _flaw(columns) or "leaves some out" * (len(columns) != len(table.values))):
        ask(f'calls its columns "{shorten(", ".join(name.strip() for name in names.values()))}", which {flaw}.')
    return columns


def _without_heading(table: Table, count: int, fits: Callable[[str], bool], ask: Ask) -> Reading:
    if count == 3:
        if fits("nm") and not fits("eV"):
            ask("has no heading, so its first column should be in eV, but it seems to be in nm.")
        return Reading([Column("energy", "eV"), Column("amplitude"), Column("phase", "rad")], "as it has no heading")
    said = [column.quantity for line in table.above + table.below for _, column in mentioned(line.partition(":")[0])]
    if count == 2 and fits("nm") and ("wavelength" in said or not fits("eV")):
        return Reading([Column("wavelength", "nm"), Column("intensity")], "as a spectrometer saves them")
    if count == 2:
        doubts = {
            (True, True): "the first may be in eV or in nm",
            (True, False): "the second may be an amplitude or an intensity",
            (False, False): "the first is far from the photons of the job, both in eV and in nm",
        }
        ask(f"has two columns and no heading, and {doubts[fits('eV'), fits('nm')]}.")
    if count == 5 and fits("nm") and _is_retrieved_field(*table.values[-4:]):
        columns = [Column("wavelength", "nm"), Column("intensity", "per energy"), Column("phase", "rad"), _SKIP, _SKIP]
        return Reading(columns, "as FROG saves them in Speck.dat")
    ask(f"has {count} numbers on each line, and no heading that says what they are.")


def _is_retrieved_field(intensity: Array, _: Array, real: Array, imaginary: Array) -> bool:
    power = real**2 + imaginary**2
    return bool(abs(intensity * power.max() - power * intensity.max()).max() < 0.01 * power.max() * intensity.max())


def _check_prose(lines: list[str], columns: list[Column], ask: Ask, is_guess: bool = False) -> None:
    """A title may say what the heading does not. Then it must not say otherwise than we assume."""
    for line in lines:
        for word, said in mentioned(line):
            kind = next((each for each in (AXES, STRENGTHS, ("phase",)) if said.quantity in each), ())
            own = next((column for column in columns if column.quantity in kind), None)
            if own is None or not (is_guess or (said.unit and not own.unit and said.quantity == own.quantity)):
                continue
            usual = own.unit or {"energy": "eV", "phase": "rad", "wavelength": said.unit}.get(own.quantity)
            is_other = said.quantity != own.quantity and said.quantity not in ("energy", "frequency")
            is_root = (own.quantity, said.quantity) == ("amplitude", "intensity") and "sqrt" in words_of(line)
            if (is_other and not is_root) or said.unit not in ("", usual):
                ask(f'says "{word}" in the line "{shorten(line.strip())}", but not of which column.')
