"""A result that is one table: named quantities by photon energy, and perhaps by a second axis such as the delay."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.physics.units import photon_energy_in_ev
from hpc_mpi.results.columns import MODEL_ERROR, Columns, Options
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.flags import OF_THE_MODEL, count_words, first_flag
from hpc_mpi.results.nature import HOW_FAR, Distance, Nature, lies_on_split_line, model_error_lines
from hpc_mpi.results.result import FigurePath, SweepResult
from hpc_mpi.results.statements import Statement
from hpc_mpi.results.variables import ENERGY, as_dataset, solve_variables
from hpc_mpi.storage.datasets import Group, Variable
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.migrations import migrated_records


class TableResult(SweepResult):
    """A subclass needs only its `_quantities`. The first of them is judged, printed and drawn unless it says more."""

    _what: ClassVar[str] = "this kind of run"
    _shown: ClassVar[Sequence[str]] = ()  # in print

    def __init__(self, header: Header, records: Array, pending: int = 0, shortfalls: Sequence[str] = ()) -> None:
        self._header, self._records, self._missing = header, records, list(shortfalls)
        self.job, self.initial_energy, self.pending = header.job, header.facts["initial_energy"], pending

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the fields and the columns that were added since."""
        vars(self).update(state)
        vars(self).pop("_variables", None)
        if not self._header.rivals:
            self._records = migrated_records(self._records, self.job.run.stored_shapes(self.job, self._header.facts)[0])

    @abstractmethod
    def _quantities(self) -> dict[str, Variable]:
        """With `status`, and with no dimensions yet. The first is the main one. Errors are called `…_error`."""

    @property
    def _with_errors(self) -> list[str]:
        return [name for name in self._in_model if f"{name}_error" in self._in_model]

    def _relative_errors(self) -> Array:
        return self._values(f"{self._with_errors[0]}_error") / abs(self._values(self._with_errors[0]))

    def _draw(self, path: FigurePath, energy: str | None, log_energy: bool | None) -> Any:
        from hpc_mpi.results.curves import panel_for_each

        curves = {self._variables[name][2:]: self._estimate(name) for name in self._with_errors}
        return panel_for_each(self.job, self.photon_ev, curves, path, log_energy)

    def _second_axis(self) -> dict[str, Variable]:
        return {}

    @cached_property
    def _variables(self) -> dict[str, Variable]:
        return self._in_model | self._against_nature() if self._header.rivals else self._in_model

    def _against_nature(self) -> dict[str, Variable]:
        """The model error of each quantity, and the status that follows from them."""
        own, distances = self._in_model, self._distance_of
        added = {
            name + MODEL_ERROR: own[name]._replace(values=distances[name].error, long_name=HOW_FAR)
            for name in self._with_errors
            if name in distances
        }
        status = self._with_nature(own["status"].values, *self._main_quantities)
        return added | {"status": own["status"]._replace(values=status)}

    @property
    def _main_quantities(self) -> list[str]:
        """Those that make a point's status `model`."""
        return self._with_errors[:1]

    def _with_nature(self, status: Array, *names: str) -> Array:
        """A status in the model, with what nature makes of it for these quantities."""
        if not self._header.rivals:
            return status
        is_far = np.any([self._distance_of[name].is_far for name in names], axis=0)
        return self._nature.status(status, is_far, self._is_near_split_line(*names))

    @cached_property
    def _distance_of(self) -> dict[str, Distance]:
        with np.errstate(invalid="ignore", divide="ignore"):
            return self._distances()

    @cached_property
    def _nature(self) -> Nature[Any]:
        return Nature(self._header, self._records, self._of_rival)

    def _of_rival(self, header: Header, records: Array) -> Any:
        return type(self)(header, records)

    def _distances(self) -> dict[str, Distance]:
        """By quantity. Unless a subclass says more, each is a size in a process of one photon."""
        floor = self._nature.floor()
        return {name: self._distance(name, floor) for name in self._with_errors}

    def _distance(self, name: str, floor: Array, least: Array | float = 0.0) -> Distance:
        return self._nature.of_size(partial(self._in_rival, name), self._in_model[name].values, floor, least)

    def _in_rival(self, name: str, rival: "TableResult") -> Array:
        return rival._in_model[name].values if name in rival._in_model else np.array(np.nan)

    def _is_near_split_line(self, *names: str) -> Array:
        return lies_on_split_line(self.job, self.job.atom, self._records["photon_energy"])

    @cached_property
    def _in_model(self) -> dict[str, Variable]:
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
        model_error = self._values(name + MODEL_ERROR) if name + MODEL_ERROR in self._variables else None
        return Estimate(self._values(name), self._values(f"{name}_error"), self.status, model_error)

    def _complex_estimate(self, name: str) -> Estimate:
        real, imaginary = self._estimate(f"{name}_re"), self._estimate(f"{name}_im")
        of_model = np.hypot(real.model_error, imaginary.model_error) if real.is_of_model else None
        return Estimate(real.value + 1j * imaginary.value, np.hypot(real.error, imaginary.error), real.status, of_model)

    @property
    def photon_ev(self) -> Array:
        return self._values(ENERGY)

    @property
    def status(self) -> Array:
        return self._values("status")

    def to_xarray(self) -> Any:
        return as_dataset(self._variables, self.job.atom.labels | {"initial_energy": self.initial_energy})

    def plot(self, path: FigurePath = None, *, energy: str | None = None, log_energy: bool | None = None) -> Any:
        if not len(self._records):
            raise InputError("This sweep has no finished point yet. Wait for one, or run the job again.")
        return self._draw(path, energy, log_energy)

    def _printed(self, rows: Array) -> dict[str, list[str]]:
        columns, main = self._columns(), self._shown or (self._with_errors[0], f"{self._with_errors[0]}_error")
        names = [
            name for name in (ENERGY, *self._second_axis(), *main, main[0] + MODEL_ERROR, "status") if name in columns
        ]
        forms = {name: "s" if name == "status" else ".1e" if name.endswith("_error") else ".7g" for name in names}
        return {name: [format(each, forms[name]) for each in columns[name][rows]] for name in names}

    def _columns(self) -> Columns:
        axes = [name for name, each in self._variables.items() if each.dimensions == (name,)]
        grids = np.meshgrid(*(self._values(name) for name in axes), indexing="ij")
        arrays = {name: each.values for name, each in self._variables.items()} | dict(zip(axes, grids, strict=True))
        return {name: values.ravel() for name, values in arrays.items()}

    def _groups(self) -> dict[str, Group]:
        facts = {"initial_energy": self.initial_energy, "initial_energy_units": "hartree"}
        return {"/": Group(self._stored_variables() | solve_variables(self._records), facts)}

    def _stored_variables(self) -> dict[str, Variable]:
        return self._variables | {"status": self._variables["status"]._replace(values=self.status.astype("S12"))}

    def _summary(self) -> list[str]:
        with np.errstate(invalid="ignore", divide="ignore"):
            errors = self._relative_errors().reshape(self.status.shape)[np.isin(self.status, ("ok", *OF_THE_MODEL))]
        of_model = model_error_lines(self.job, self._estimate(self._with_errors[0]))
        return [count_words(self.status, "Points: {}"), Statement(_say_errors, errors), *of_model, *self._findings()]

    def _accuracy(self) -> list[str]:
        return self._summary()[1:]

    def _export(self, options: Options) -> tuple[Columns, list[str]]:
        self._refuse(options)
        return self._columns(), self._remarks(self.status)

    def _refuse(self, options: Options, *known: str) -> None:
        for name, value in options._asdict().items():
            if value and name not in known:
                raise InputError(f"--{name.replace('_', '-')} has no meaning for {self._what}. Leave it out.")


def _say_errors(errors: Array) -> str:
    if not len(errors):
        return ""
    return f"Relative error: {np.median(errors):.1e} in the median, and at most {errors.max():.1e}"


def with_error(name: str, value: Array, error: Array, units: str, what: str) -> dict[str, Variable]:
    return {name: Variable((), value, units, what), f"{name}_error": Variable((), error, units, "its error")}


def status_variable(verdicts: Sequence[tuple[Any, Any]]) -> dict[str, Variable]:
    """The first word whose test holds."""
    return {"status": Variable((), first_flag(verdicts), "1", "ok, or why the point is doubtful")}
