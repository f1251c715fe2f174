"""How a job, and whatever came of it, prints in a terminal and in a notebook."""

from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array

ROWS_AT_EACH_END = 6


class Card(NamedTuple):
    """A title, lines of text, and a table whose first row is its heading."""

    title: str
    lines: Sequence[str]
    table: Sequence[Sequence[str]] = ()

    def text(self) -> str:
        widths = [max(map(len, column)) for column in zip(*self.table, strict=True)]
        rows = ["  ".join(map(str.rjust, row, widths)) for row in self.table]
        return "\n  ".join([self.title, *self.lines, *rows])

    def html(self) -> str:
        words = "<br>".join([f"<b>{escape(self.title)}</b>", *map(escape, self.lines)])
        rows = "".join(_html_row(row, "td" if index else "th") for index, row in enumerate(self.table))
        return f"<div><p>{words}</p>{rows and f'<table>{rows}</table>'}</div>"


def abridged(count: int, texts: Callable[[Array], dict[str, list[str]]]) -> list[list[str]]:
    """A heading, and the first and last of so many rows. `texts` gives the columns of the rows that are shown."""
    shown = np.arange(count)
    if count > 2 * ROWS_AT_EACH_END + 1:
        shown = np.delete(shown, slice(ROWS_AT_EACH_END, -ROWS_AT_EACH_END))
    columns = texts(shown)
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    if len(shown) < count:
        rows.insert(ROWS_AT_EACH_END, ["…"] * len(columns))
    return [list(columns), *rows]


def _html_row(cells: Sequence[str], tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"
