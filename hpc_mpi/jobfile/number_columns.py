"""Columns of numbers in a text file, as programs, instruments and spreadsheets save them."""

import csv
import re
from collections import Counter
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.text import read_text
from hpc_mpi.jobfile.values import LOOKALIKES, NUMBER, shorten

_CELL = re.compile(rf"{NUMBER}|[+-]?(inf|infinity|nan)", re.IGNORECASE)
_COMMENT = re.compile("[#%!]|//")
_MOST_STRAY_ROWS = 3  # of numbers among an instrument's settings. More are a second table
_NO_THOUSANDS = "save the numbers with no separator between thousands"


class Table(NamedTuple):
    """`values` and the size of their last printed digit are [column, row]. `lines` count from 1.

    `above` and `below` are the lines of text around the rows, and `separator` is "" for spaces.
    `left_out` are the places that columns of text had.
    """

    values: Array
    rounding: Array
    lines: Array
    above: list[str]
    below: list[str]
    separator: str
    left_out: tuple[int, ...]

    @property
    def is_numbered(self) -> bool:
        """Whether the first column only counts the rows."""
        first = self.values[0]
        return len(self.values) > 2 and first[0] in (0, 1) and bool((np.diff(first) == 1).all())


def read_table(path: Path, wanted: str) -> Table:
    """The longest run of rows of numbers. `wanted` tells the user what a row should hold."""
    text = re.split(r"\r*\n|[\r\x85\u2028\u2029]", read_text(path, "table").translate(LOOKALIKES))
    filled = {number: cells for number, line in enumerate(text, 1) if (cells := _cells(_COMMENT.split(line)[0]))}
    rows = {number: cells for number, cells in filled.items() if len(cells) > 1 and all(map(_CELL.fullmatch, cells))}
    loose, left_out = _rows_with_gaps({number: text[number - 1] for number in filled})
    if sum(len(rows.get(number, ())) < len(cells) for number, cells in loose.items()) > _MOST_STRAY_ROWS:
        rows, filled = loose, filled | loose
    else:
        left_out = ()
    if not rows:
        for number in (number for number, cells in filled.items() if _CELL.fullmatch(cells[0])):
            raise InputError(f"{path}, line {number}: {shorten(text[number - 1].strip())}: {wanted}")
        raise InputError(f"{path} is empty, or has no rows of numbers: {wanted}")
    width = Counter(map(len, rows.values())).most_common(1)[0][0]
    lines = _own_lines(path, text, filled, [number for number, cells in rows.items() if len(cells) == width], wanted)
    if rows[lines[0]] in ([str(place) for place in range(start, start + width)] for start in (0, 1)) and lines[1:]:
        lines = lines[1:]  # the heading that pandas gives to columns with no names
    columns = list(zip(*(rows[number] for number in lines), strict=True))
    _check_thousands(path, columns, lines)
    above, below = (
        [line for line in part if re.search(r"[^\W\d_]", line)] for part in (text[: lines[0] - 1], text[lines[-1] :])
    )
    separator = next((sign for sign in ";\t,|" if sign in text[lines[0] - 1].strip()), "")
    return Table(
        np.array(columns, float),
        np.array([*map(_rounding, columns)]),
        np.array(lines),
        above,
        below,
        separator,
        left_out,
    )


def _own_lines(path: Path, text: list[str], filled: dict[int, list[str]], full: list[int], wanted: str) -> list[int]:
    """Those of the `full` rows that are the table. Text may stand around it, but no row within it is skipped."""
    heading, is_full = {tuple(cells) for number, cells in filled.items() if number < full[0]}, set(full)
    others = [number for number, cells in filled.items() if number not in is_full]
    breaks = [number for number in others if number < full[0] or tuple(filled[number]) not in heading]
    places = [0, *np.searchsorted(full, breaks), len(full)]
    runs = [full[start:stop] for start, stop in pairwise(places) if stop > start]
    own = max(runs, key=len)
    long = [run for run in runs if len(run) > _MOST_STRAY_ROWS or run is own]
    for number in breaks:
        cells = filled[number]
        numbers = sum(map(bool, map(_CELL.fullmatch, cells)))
        is_row = numbers == len(cells) or (len(cells) == len(filled[own[0]]) and bool(_CELL.fullmatch(cells[0])))
        is_beside = full[0] < number < own[0] or (number > own[-1] and number == min(n for n in breaks if n > own[-1]))
        if long[0][0] < number < long[-1][-1] or (is_row and is_beside):
            if numbers == len(cells):
                counts = f"{numbers} number{'s' * (numbers > 1)}, and the other rows have {len(filled[own[0]])}"
                raise InputError(f"{path}, line {number} has {counts}: fill its gaps, and {_NO_THOUSANDS}")
            cure = (
                wanted
                if is_row or 2 * numbers >= len(cells)
                else "this text parts the rows. Keep one table in the file, or put # before it"
            )
            raise InputError(f"{path}, line {number}: {shorten(text[number - 1].strip())}: {cure}")
    return own


def _rows_with_gaps(lines: dict[int, str]) -> tuple[dict[int, list[str]], tuple[int, ...]]:
    """For a table with columns of text, which are left out, or with empty cells, which become nan."""
    sign = next((sign for sign in ";\t," if sum(sign in line for line in lines.values()) > len(lines) / 2), None)
    if sign is None:
        return {}, ()
    cut = {number: [cell.replace(",", ".") for cell in cut_at(line, sign)] for number, line in lines.items()}
    is_number = {number: [bool(_CELL.fullmatch(cell)) for cell in cells] for number, cells in cut.items()}
    width = Counter(map(len, cut.values())).most_common(1)[0][0]
    full = [number for number, cells in cut.items() if len(cells) == width and sum(is_number[number]) > 1]
    kept = [place for place in range(width) if sum(is_number[number][place] for number in full) > _MOST_STRAY_ROWS]
    rows = {number: [cut[number][place] or "nan" for place in kept] for number in full}
    rows = {number: cells for number, cells in rows.items() if len(cells) > 1 and all(map(_CELL.fullmatch, cells))}
    return rows, tuple(place for place in range(width) if place not in kept)


def cut_at(line: str, sign: str) -> list[str]:
    """The cells of a line, empty ones too."""
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=sign, skipinitialspace=True), [])]
    except csv.Error:  # a cell too long to be a name or a number
        return []


def _check_thousands(path: Path, columns: list[tuple[str, ...]], lines: list[int]) -> None:
    """Counts that go from 998 to 1,002 would be read as falling to 1.002."""
    for column in columns:
        marked = [row for row, cell in enumerate(column) if not re.fullmatch("-?[0-9]{1,3}", cell)]
        is_grouped = marked and all(re.fullmatch(r"-?[1-9][0-9]?\.[0-9]{3}", column[row]) for row in marked)
        if is_grouped and any(re.fullmatch("-?[0-9]{3}", cell) for cell in column):
            raise InputError(
                f"{path}, line {lines[marked[0]]}: {column[marked[0]]} may be in thousands: {_NO_THOUSANDS}"
            )


def _cells(line: str) -> list[str]:
    line = re.sub(r"(?<=[0-9.])[dD](?=[+-]?[0-9])", "e", line).replace("|", ";").strip()  # Fortran's exponents
    if quoted := re.findall(r'"([^"]*)"', line) if re.fullmatch(r'[,;\s]*("[^"]*"[,;\s]*)+', line) else None:
        return [cell.strip().replace(",", ".") for cell in quoted if cell.strip()]
    line = re.sub(r'"([+-]?[0-9]+),([0-9]+(?:[eE][+-]?[0-9]+)?)"', r"\1.\2", line)
    apart = re.split(r"[;\s]+", line.strip("; \t"))
    has_decimal_commas = len(apart) > 1 and all(re.fullmatch(r"[^.,]+(,[0-9][^.,]*)?", cell) for cell in apart)
    cells = [cell.replace(",", ".") for cell in apart] if has_decimal_commas else re.split(r"[,;\s]+", line)
    return [bare for cell in cells if (bare := cell.strip("\"'"))]


def _rounding(column: tuple[str, ...]) -> Array:
    """A column has a fixed number of decimals or of digits. Single cells may have lost their final zeros."""
    numbers = [Decimal(cell) for cell in column]
    printed = [number.as_tuple() for number in numbers if number.is_finite()]
    finest = min((int(each.exponent) for each in printed), default=0)
    digits = max((len(each.digits) for each in printed), default=1)
    return 10.0 ** np.clip([max(finest, number.adjusted() + 1 - digits) for number in numbers], -300, 300)
