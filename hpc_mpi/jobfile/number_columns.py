"""Columns of numbers in a text file, as programs and spreadsheets save them."""

import re
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.text import read_text
from hpc_mpi.jobfile.values import LOOKALIKES, NUMBER, shorten

_CELL = re.compile(rf"{NUMBER}|[+-]?(inf|infinity|nan)", re.IGNORECASE)
_COMMENT = re.compile("[#%!]|//")


class Columns(NamedTuple):
    """`values` and the size of their last printed digit are [column, row]. `lines` count from 1.

    `heading` is the last line of text before them.
    """

    values: Array
    rounding: Array
    lines: Array
    heading: str


def read_columns(path: Path, names: tuple[str, ...]) -> Columns:
    """Whatever stands before the first row of numbers is a header."""
    rows: dict[int, list[str]] = {}
    heading = ""
    wanted = (
        f"give {len(names)} numbers on each line, {', '.join(names[:-1])} and {names[-1]}, and start comments with #"
    )
    for number, line in enumerate(read_text(path, "table").translate(LOOKALIKES).splitlines(), 1):
        cells = _cells(_COMMENT.split(line)[0])
        if len(cells) > 1 and all(map(_CELL.fullmatch, cells)):
            rows[number] = cells
        elif cells and rows:
            raise InputError(f"{path}, line {number}: {shorten(line.strip())}: {wanted}")
        elif not rows and re.search("[a-zA-Z]", line):
            heading = line
    if not rows:
        raise InputError(f"{path} is empty, or has no rows of numbers: {wanted}")
    first = [cells[0] for cells in rows.values()]
    is_numbered = any(first == [str(start + row) for row in range(len(rows))] for start in (0, 1))
    for number, cells in rows.items():
        if len(cells) not in (len(names), len(names) + is_numbered):
            raise InputError(f"{path}, line {number} has {len(cells)} numbers: {wanted}")
    columns = list(zip(*(cells[-len(names) :] for cells in rows.values()), strict=True))
    rounding = np.array([_rounding(each) for each in columns])
    return Columns(np.array(columns, float), rounding, np.array(list(rows)), heading)


def _cells(line: str) -> list[str]:
    line = re.sub(r"(?<=[0-9.])[dD](?=[+-]?[0-9])", "e", line).strip()  # Fortran's exponents
    if quoted := re.findall(r'"([^"]*)"', line) if re.fullmatch(r'("[^"]*"[,;\s]*)+', line) else None:
        return [cell.strip().replace(",", ".") for cell in quoted]
    apart = re.split(r"[;\s]+", line.strip("; \t"))
    has_decimal_commas = len(apart) > 1 and all(re.fullmatch(r"[^.,]+(,[0-9][^.,]*)?", cell) for cell in apart)
    cells = [cell.replace(",", ".") for cell in apart] if has_decimal_commas else re.split(r"[,;\s]+", line)
    return [cell.strip("\"'") for cell in cells if cell]


def _rounding(column: tuple[str, ...]) -> Array:
    """A column has a fixed number of decimals or of digits. Single cells may have lost their final zeros."""
    numbers = [Decimal(cell) for cell in column]
    printed = [number.as_tuple() for number in numbers if number.is_finite()]
    finest = min((int(each.exponent) for each in printed), default=0)
    digits = max((len(each.digits) for each in printed), default=1)
    return 10.0 ** np.clip([max(finest, number.adjusted() + 1 - digits) for number in numbers], -300, 300)
