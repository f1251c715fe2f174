"""The lines of one shell along a sweep, and the same in the rival models, which give the model errors."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.ion import Orbital
from hpc_mpi.chain.layout import Layout
from hpc_mpi.kinds.pulse.paths.delays import Delays
from hpc_mpi.kinds.pulse.paths.line import Line
from hpc_mpi.kinds.pulse.paths.measures import Quantities, each_alone
from hpc_mpi.kinds.pulse.paths.records import MAIN, PathAxes
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.nature import Nature
from hpc_mpi.results.shells import not_open, shell_of_hole
from hpc_mpi.results.sideband import PHASE_OF_THE_CORE
from hpc_mpi.storage.header import Header

Measure = Callable[[Line], Quantities]

# Of a quantity that is no size: what the relative floor is a share of, and the furthest that it can be off.
_RANGES = {"phase": (PHASE_OF_THE_CORE, np.pi), "contrast": (0.5, 1.0)} | {
    f"beta{k}": (1.0, k + 1.0) for k in range(1, 5)
}
_INNER_FLOOR = 2.0  # an inner shell relaxes, which no rival does


class Lines:
    """With `points` there is one record, and its line is resolved at those electron energies."""

    def __init__(
        self, header: Header, records: Array, delays: Delays, shell: int | None, points: Array | None = None
    ) -> None:
        self.axes = PathAxes(Layout(header.job, **header.facts), delays)
        self._header, self._records, self._points = header, records, points
        self.shell = min(self.axes.layout.thresholds) if shell is None else shell

    def __getitem__(self, index: int) -> Line:
        return self._line(self._records[index])

    def _line(self, record: Array) -> Line:
        if self.shell not in self.axes.layout.thresholds or not len(self.axes.rows(self.shell)[0]):
            raise not_open(self._header.job.atom.ion, self.shell)
        return Line(self.axes, record, self.shell, self._points)

    def resolved(self, index: int, points: Array) -> "Lines":
        return Lines(self._header, self._records[[index]], self.axes.delays, self.shell, points)

    def in_model(self, measure: Measure) -> Quantities:
        """With a first axis for the records."""
        records = self._records if len(self._records) else np.zeros(1, self._records.dtype)  # for the shapes
        with np.errstate(invalid="ignore", divide="ignore"):
            found = [measure(self._line(record)) for record in records]
        parts = {name: np.array([each[name] for each in found])[: len(self._records)] for name in found[0]}
        for both in parts.values():
            both[self._records["failed"] != 0] = np.nan
        return {name: (both[:, 0], both[:, 1]) for name, both in parts.items()}

    def measured(self, measure: Measure) -> dict[str, Estimate]:
        """They have no status yet."""
        found, none = self.in_model(measure), np.zeros(0, str)
        if not self._header.rivals:
            return {name: Estimate(*both, none) for name, both in found.items()}
        in_rivals: dict[Lines, Quantities] = {}

        def against_nature(name: str, own: Array) -> Array:
            def of(rival: Lines) -> Array:
                if rival not in in_rivals:
                    in_rivals[rival] = rival.in_model(measure)
                value = in_rivals[rival][name][0]
                return own + np.angle(np.exp(1j * (value - own))) if name == "phase" else value

            if name in _RANGES:
                floor = _RANGES[name][0] * self.floor.clip(max=1)
                return self.nature.of_value(of, own, np.hypot(floor, self._doubt * own.T).T, _RANGES[name][1])
            # A node of a pattern is filled in by a share of its mean over the cases.
            cases = tuple(range(1 if self._points is None else 2, own.ndim))
            return self.nature.of_size(of, own, self.floor, own.mean(axis=cases, keepdims=True) / 2).error

        with np.errstate(invalid="ignore", divide="ignore"):
            return {name: Estimate(own, error, none, against_nature(name, own)) for name, (own, error) in found.items()}

    def is_far(self, measure: Measure) -> Array:
        """Whether the real atom's electrons may differ by more than a factor of two."""

        def of(each: Lines) -> Array:
            return np.asarray(sum(value for value, _ in list(each.in_model(measure).values())[:2]))

        with np.errstate(invalid="ignore", divide="ignore"):
            return self.nature.of_size(of, of(self), self.floor).is_far

    @cached_property
    def nature(self) -> Nature["Lines"]:
        def of_rival(header: Header, records: Array) -> Lines:
            return Lines(
                header, records, self.axes.delays, shell_of_hole(header.job.atom.ion, self._hole), self._points
            )

        return Nature(self._header, self._records, of_rival)

    @cached_property
    def floor(self) -> Array:
        is_inner = any(each.shell > 1 for each in (self, *self.nature.rivals))
        return self.nature.floor(self.axes.paths[0].node) * (_INNER_FLOOR if is_inner else 1)

    @cached_property
    def _doubt(self) -> Array:
        """At a deep minimum of a path, a phase or a β is in doubt by all of its size."""
        whole = Lines(self._header, self._records, self.axes.delays, self.shell)
        paths = list(whole.measured(partial(each_alone, delays=np.zeros(1))).values())[:MAIN]
        return np.asarray(np.fmin(np.max([each.model_error / each.value for each in paths], axis=0), 1)[:, 0] ** 2)

    @property
    def _hole(self) -> Orbital | None:
        atom = self._header.job.atom
        return atom.ion.states(self.shell)[0] if atom.ion.has_named_shells else atom.hole
