"""How a job, and whatever came of it, prints in a terminal and in a notebook."""

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, NamedTuple

from hpc_mpi.job.describe import describe_basis, describe_job

if TYPE_CHECKING:
    from hpc_mpi.job.model import Job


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


def _html_row(cells: Sequence[str], tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"


def job_card(job: "Job") -> Card:
    extraction = f"Extraction: method = {job.extraction.method}"
    tolerance = "left open" if "tolerance" in job.chosen else f"= {job.solver.tolerance:g}"
    solver = f"Solver: method = {job.solver.method}, tolerance {tolerance}"
    return Card(f"Job for {describe_job(job)}", [describe_basis(job), extraction, solver])
