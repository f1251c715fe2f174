"""How far a number may be from the real atom's, judged by the same number in rival models.

Rivals are weighed together by their cause. Three causes say where the atom is most likely to be:

- "better": a model that is nearer to it.
- "added": electrons that the model lacks. Their σ adds to its own.
- "baseline": the job's own model, in the form in which it can be set against the better one.

Every other cause is a doubt: the weighted sum of its rivals' distances from the job's own model.
The doubts, a floor and the distance to the likely answer add in squares.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.chain.paths import chain_of, precedes
from hpc_mpi.errors import InputError
from hpc_mpi.job.job import Job
from hpc_mpi.physics.light import Node
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.flags import SOUND
from hpc_mpi.results.statements import Statement, with_count
from hpc_mpi.storage.header import Header, Rival
from hpc_mpi.systems.system import system_of

T = TypeVar("T")

FAR_FACTOR = 2.0
WIDEST_BETA = 3.0  # the range of β2 for one photon
HOW_FAR = "how far the atom may be from the model"
_FOLLOWED = ("energies", "pulses", "intensities")  # what may change while a sweep is stored


class Distance(NamedTuple):
    """`is_far` where a size may be off by more than FAR_FACTOR."""

    error: Array
    is_far: Array


def rivals_of(header: Header) -> Iterator[tuple[Rival, slice]]:
    """As they stand beside this job, with the place of each in a record's `rivals`."""
    start = 0
    for own, shares in header.rivals:
        names = _FOLLOWED if type(own.job.run) is type(header.job.run) else _FOLLOWED[:1]
        job = replace(own.job, **{name: getattr(header.job, name) for name in names})
        yield Rival(replace(own, job=job), shares), slice(start, start := start + own.record_type.itemsize)


def rival_records(header: Header, records: Array) -> Iterator[tuple[Rival, Array]]:
    """One that was never solved counts as failed."""
    for rival, place in rivals_of(header):
        own = np.array(records["rivals"][:, place], order="C").view(rival.header.record_type)[:, 0]
        own["photon_energy"] = records["photon_energy"]
        own["failed"] |= records["has_rivals"] == 0
        yield rival, own


def unmeasured(header: Header, records: Array) -> list[str]:
    """What to say of the points of earlier releases."""
    count = int((records["has_rivals"] == 0).sum()) if header.rivals else 0
    cure = "Run the job again to add them: no point is solved again in its own model."
    return [with_count(f"{{}} points were stored without model errors, which read NaN. {cure}", count)] * bool(count)


class Nature(Generic[T]):
    """`read` turns a rival's header and records into whatever the measures take."""

    def __init__(self, header: Header, records: Array, read: Callable[[Header, Array], T]) -> None:
        self._job, self._omega, self._is_known = header.job, records["photon_energy"], records["has_rivals"] != 0
        with np.errstate(all="ignore"):
            self._rivals = [
                (read(rival.header, own), own["failed"] != 0, rival.shares)
                for rival, own in rival_records(header, records)
            ]

    @property
    def rivals(self) -> list[T]:
        return [rival for rival, _, _ in self._rivals]

    @property
    def better(self) -> list[T]:
        return [rival for rival, _, shares in self._rivals if "better" in shares]

    def floor(self, node: Node = (1,)) -> Array:
        """What the rivals do not show of a process, relatively."""
        photons = np.repeat(self._job.light.photon_energies(self._omega), node, axis=1)
        return system_of(self._job.atom).model_floor(
            photons, {cause for _, _, shares in self._rivals for cause in shares}
        )

    def of_size(self, measure: Callable[[T], Array], own: Array, floor: Array, least: Array | float = 0.0) -> Distance:
        """For σ, α and the like. The `floor` is relative, to the size plus `least`. The first axis is the energy."""
        start, likely, doubts = self._weighed(measure, own, is_size=True)
        size = abs(start)
        doubts = [np.where(np.isnan(each), size, each) for each in doubts]
        is_lost, likely = np.isnan(likely), np.where(np.isnan(likely), start, likely)
        doubt = np.linalg.norm([*doubts, _along(floor, own) * np.hypot(abs(likely), least), is_lost * size], axis=0)
        with np.errstate(invalid="ignore", divide="ignore"):
            highest = abs(likely) + doubt
            is_far = (highest > FAR_FACTOR * size) | (FAR_FACTOR * abs(likely) ** 2 < size * highest)
            is_far |= (likely * np.conj(start)).real < 0
            error = np.hypot(abs(likely - start), doubt) * np.where((start == own) | (start == 0), 1, abs(own / start))
        return Distance(np.where(_along(self._is_known, own), error, np.nan), is_far & _along(self._is_known, own))

    def of_value(self, measure: Callable[[T], Array], own: Array, floor: Array, largest: Array | float) -> Array:
        """For β, a phase and the like, whose `floor` is absolute. Nothing is further off than `largest`."""
        start, likely, doubts = self._weighed(measure, own, is_size=False)
        error = np.linalg.norm([likely - start, *doubts, _along(floor, own) + 0 * own], axis=0)
        return np.where(_along(self._is_known, own) & ~np.isnan(own), np.fmin(error, largest), np.nan)

    def _weighed(self, measure: Callable[[T], Array], own: Array, is_size: bool) -> tuple[Array, Array, list[Array]]:
        """The model's value, the likely one, and the doubts."""
        causes: dict[str, list[tuple[float, Array]]] = {}
        for rival, failed, shares in self._rivals:
            if is_size or "added" not in shares:
                values = np.full(own.shape, np.nan)
                with np.errstate(all="ignore"), suppress(InputError):  # it lacks this process or shell
                    values = np.where(_along(failed, own), np.nan, measure(rival))
                for cause, share in shares.items():
                    causes.setdefault(cause, []).append((share, values))

        def summed(cause: str, default: Array) -> Array:
            parts = causes.pop(cause, [(1.0, default)])
            return np.asarray(sum(s * v for s, v in parts) / (1 if is_size else sum(s for s, _ in parts)))

        start = summed("baseline", own)
        likely = summed("better", start) + summed("added", np.zeros(()))
        return start, likely, [abs(np.asarray(sum(s * (v - start) for s, v in parts))) for parts in causes.values()]

    def status(self, status: Array, is_far: Array, is_split: Array) -> Array:
        """These words replace no other flag. A user who named the model has asked for its answer."""
        is_far = _along(is_far, status) & (not names_model(self._job))
        words = np.where((status == "ok") & _along(is_split, status), "spin-orbit", status)
        return np.where(np.isin(status, SOUND) & is_far, "model", words)


def names_model(job: Job) -> bool:
    return "atom.model" not in job.chosen


def passes_split_line(job: Job, omega: Array, final: Node, time: float = np.inf) -> Array:
    """On the way to a node, in light that lasts so long."""
    system, found = system_of(job.atom), np.zeros(len(omega), bool)
    for step in chain_of(job.atom, job.light)[1:]:
        if precedes(step.node, final):
            energy = job.atom.rough_energy + job.light.absorbed(step.node, omega)
            found |= system.is_near_split_line(step.symmetry, energy, names_model(job), time)
    return found


def lies_on_split_line(job: Job, atom: Atom, omega: Array) -> Array:
    """By one photon, absorbed or emitted."""
    energies, system = atom.rough_energy + np.array([omega, -omega]), system_of(atom)
    return np.any(
        [system.is_near_split_line(each, energies, names_model(job)) for each in atom.coupled_blocks(atom.symmetry)],
        axis=(0, 1),
    )


def _along(values: Array, whole: Array) -> Array:
    """With the trailing axes that it takes to broadcast against `whole`."""
    return np.reshape(values, np.shape(values) + (1,) * (np.ndim(whole) - np.ndim(values)))


def model_error_lines(job: Job, main: Estimate) -> list[str]:
    """For the end of a run."""
    with np.errstate(invalid="ignore", divide="ignore"):
        errors = main.model_error / abs(main.value)
    if not (main.is_of_model and len(errors := errors[np.isfinite(errors)])):
        return []
    return [Statement(_say_model_errors, errors), *model_cure_lines(job, main.status)]


def _say_model_errors(errors: Array) -> str:
    return f"Model error: {np.median(errors):.0%} in the median, and at most {errors.max():.0%}"


def model_cure_lines(job: Job, status: Array) -> list[str]:
    return [f"For model: {system_of(job.atom).model_cure()}"] * bool((status == "model").any())
