"""A result that is one table: named quantities by photon energy, and perhaps by a second axis such as the delay."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from hpc_mpi.analysis.estimate import Estimate
from hpc_mpi.analysis.export import Columns, Options
from hpc_mpi.analysis.reports import count_line, flag_lines
from hpc_mpi.analysis.summary import abridged_rows
from hpc_mpi.analysis.variables import ENERGY, as_dataset, solve_variables
from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.extraction.statuses import SOUND, count_words, meaning
from hpc_mpi.job.describe import describe_job
from hpc_mpi.job.display import Card
from hpc_mpi.job.model import Job
from hpc_mpi.physics.units import photon_energy_in_ev
from hpc_mpi.planning.cautions import cautions
from hpc_mpi.storage.datasets import Group, Variable
from hpc_mpi.storage.header import Header


class Scan(ABC):
    """It holds all its data in memory, and every array that it hands out is a copy."""

    _what: ClassVar[str]
    _meanings: ClassVar[Mapping[str, str]]
    _shown: ClassVar[Sequence[str]]  # in print

    def __init__(self, header: Header, records: Array, pending: int = 0, shortfalls: Sequence[str] = ()) -> None:
        self._header, self._records, self._missing = header, records, list(shortfalls)
        self.job: Job = header.job
        self.initial_energy: float = header.facts["initial_energy"]
        self.pending: int = pending

    @abstractmethod
    def _quantities(self) -> dict[str, Variable]:
        """With `status`, and with no dimensions yet. The first is the main one. Errors are called `…_error`."""

    @abstractmethod
    def _relative_errors(self) -> Array: ...

    @abstractmethod
    def _draw(self, path: Any, energy: str | None, log_energy: bool | None) -> Any: ...

    def _second_axis(self) -> dict[str, Variable]:
        return {}

    def _findings(self) -> list[str]:
        return []

    @cached_property
    def _variables(self) -> dict[str, Variable]:
        ev = photon_energy_in_ev(self._records["photon_energy"])
        axes = {ENERGY: Variable((ENERGY,), ev, "eV", "photon energy")} | self._second_axis()
        shape = [len(axis.values) for axis in axes.values()]
        with np.errstate(invalid="ignore", divide="ignore"):
            quantities = self._quantities()
        failed = (self._records["failed"] != 0).reshape(-1, *[1] * (len(axes) - 1))
        return axes | {
            name: Variable(
                tuple(axes), np.where(failed, "failed" if name == "status" else np.nan, values.reshape(shape)), *rest
            )
            for name, (_, values, *rest) in quantities.items()
        }

    def _values(self, name: str) -> Array:
        return self._variables[name].values.copy()

    def _estimate(self, name: str) -> Estimate:
        return Estimate(self._values(name), self._values(f"{name}_error"), self.status)

    def _complex_estimate(self, name: str) -> Estimate:
        value = self._values(f"{name}_re") + 1j * self._values(f"{name}_im")
        return Estimate(
            value, np.hypot(self._values(f"{name}_re_error"), self._values(f"{name}_im_error")), self.status
        )

    @property
    def photon_ev(self) -> Array:
        return self._values(ENERGY)

    @property
    def status(self) -> Array:
        return self._values("status")

    def to_xarray(self) -> Any:
        """An xarray.Dataset with the names and units of the result file."""
        return as_dataset(self._variables, self.job.atom.labels | {"initial_energy": self.initial_energy})

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        energy: str | None = None,
        log_energy: bool | None = None,
    ) -> Any:
        """A matplotlib figure. With a path it is saved, and with none it is left open for `pyplot.show`."""
        if not len(self._records):
            raise InputError("This sweep has no finished point yet. Wait for one, or run the job again.")
        return self._draw(path, energy, log_energy)

    def __repr__(self) -> str:
        return self._card().text()

    def _repr_html_(self) -> str:
        return self._card().html()

    def _card(self) -> Card:
        columns = self._columns()
        shown = {
            name: columns[name] for name in (ENERGY, *self._second_axis(), *self._shown, "status") if name in columns
        }
        lines = [
            f"Points: {count_words(self.status) or 'none yet'}",
            *(f"Note: {n}" for n in self._remarks(self.status)),
        ]
        return Card(f"Result for {describe_job(self.job)}", lines, abridged_rows(shown))

    def _columns(self) -> Columns:
        axes = [name for name, each in self._variables.items() if each.dimensions == (name,)]
        grids = np.meshgrid(*(self._values(name) for name in axes), indexing="ij")
        arrays = {name: each.values for name, each in self._variables.items()} | dict(zip(axes, grids, strict=True))
        return {name: values.ravel() for name, values in arrays.items()}

    # What the sweep and the commands ask of it.

    def _groups(self) -> dict[str, Group]:
        facts = {"initial_energy": self.initial_energy, "initial_energy_units": "hartree"}
        return {"/": Group(self._stored_variables() | solve_variables(self._records), facts)}

    def _stored_variables(self) -> dict[str, Variable]:
        return self._variables | {"status": self._variables["status"]._replace(values=self.status.astype("S12"))}

    def _summary(self) -> list[str]:
        with np.errstate(invalid="ignore", divide="ignore"):
            errors = self._relative_errors().reshape(self.status.shape)[self.status == "ok"]
        bars = (
            [f"Relative error: {np.median(errors):.1e} in the median, and at most {errors.max():.1e}"]
            if len(errors)
            else []
        )
        return [f"Points: {count_words(self.status)}", *bars, *self._findings()]

    def _shortfalls(self) -> list[str]:
        return list(self._missing)

    def _export(self, options: Options) -> tuple[Columns, list[str]]:
        self._refuse(options)
        return self._columns(), self._remarks(self.status)

    def _refuse(self, options: Options, *known: str) -> None:
        for name, value in options._asdict().items():
            if value and name not in known:
                raise InputError(f"--{name.replace('_', '-')} has no meaning for {self._what}. Leave it out.")

    def _remarks(self, status: Array) -> list[str]:
        flagged = count_words(status[~np.isin(status, SOUND)])
        return [
            *self._missing,
            *cautions(self.job),
            *self._findings(),
            *[f"Not to be trusted: {flagged}."] * bool(flagged),
        ]

    def _report(self) -> list[str]:
        by_energy = self.status.reshape(len(self._records), max(1, self.status[:1].size))
        lines = [count_line(self._records, ~np.isin(by_energy, SOUND).all(axis=1), self.pending), *self._summary()[1:]]
        lines += flag_lines(self._records, by_energy, lambda word: self._meanings.get(word) or meaning(word))
        return [*lines, *(f"Note: {note}" for note in cautions(self.job))]


def with_error(name: str, value: Array, error: Array, units: str, what: str) -> dict[str, Variable]:
    return {name: Variable((), value, units, what), f"{name}_error": Variable((), error, units, "its error")}


def status_variable(verdicts: Sequence[tuple[Any, Any]]) -> dict[str, Variable]:
    """The first word whose test holds."""
    status = np.select(np.broadcast_arrays(*(test for _, test in verdicts)), [word for word, _ in verdicts], "ok")
    return {"status": Variable((), status, "1", "ok, or why the point is doubtful")}
