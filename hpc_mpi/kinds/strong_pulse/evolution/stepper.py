"""Steps through the pulse. The length of a step and the places that take part follow the wave function."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array, norms
from hpc_mpi.kernels.shifted_bands import Links
from hpc_mpi.kinds.strong_pulse.evolution.field import FIELD, POTENTIAL, Field
from hpc_mpi.kinds.strong_pulse.evolution.places import Place, Places
from hpc_mpi.kinds.strong_pulse.evolution.radau import LAST_TERM, NODES, STAGES, weights_at
from hpc_mpi.kinds.strong_pulse.evolution.space import Space, Step
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.solvers.linear.equation import NotConverged

_SETTLED = 0.003  # of the tolerance: what the iteration may leave, since that adds up from step to step
_ROUNDING = 2e-11  # of a place. The change to the poles and back loses four digits
_FEW_PASSES, _EASY_PASSES, _MANY_PASSES, _MOST_PASSES = 5, 9, 13, 30
_SAFETY, _ACCEPTED, _MOST_GROWTH, _LEAST_CHANGE = 0.9, 2.0, 1.6, 1.1  # a step that stays keeps its factors
_AFTER_FAILURE, _BELOW_FAILURE, _FORGETTING = 0.6, 0.7, 1.02  # steps stay below one whose passes led nowhere
_OVERFULL = 4  # a step is taken again if it fills a place by this much whose neighbours took no part
_EXPLODED = 1e4
_SHORTEST_SHARE = 1e-9  # of the pulse


class Aims(NamedTuple):
    """A step may leave an error of `absolute` + `relative` × size in each place, and a true `residual`.

    A place is filled once it is above `faint`, and then its neighbours take part.
    """

    absolute: float
    relative: float
    residual: float
    faint: float
    longest_step: float


class Stride(NamedTuple):
    """A finished step. `path` is [place, radial, start and nodes]."""

    start: float
    end: float
    path: Array

    def at(self, t: float) -> Array:
        return np.asarray(self.path @ weights_at(np.array([(t - self.start) / (self.end - self.start)]))[:, 0])


class Stepper:
    def __init__(self, space: Space, field: Field, aims: Aims, m: int, highest_L: float) -> None:
        self.space, self.field, self.aims, self.passes = space, field, aims, 0
        self.places = Places(space.atom, field, highest_L)
        self.places.add([Place((0,) * len(field.drives), space.atom.symmetry, m)])
        self.time, self._length = field.start, min(field.longest_step(field.start), aims.longest_step)
        self._ceiling = np.inf
        self.state, self._active = space.initial_state()[None], self.places.around(np.zeros(1, int))

    def strides(self) -> Iterator[Stride]:
        """Between two of them, what is `saved` is complete."""
        while self.time < self.field.stop:
            stride, sizes = self._stride()
            if sizes.max() > _EXPLODED:
                raise NotConverged("Rydberg states that are too large for the box grow on its contour: raise basis.r0")
            self._active = self.places.around(np.flatnonzero(sizes > min(self.aims.faint, sizes.max() / 2)))
            self.time, self.state = stride.end, np.zeros((len(self.places), stride.path.shape[1]), complex)
            kept = self._active[self._active < len(stride.path)]
            self.state[kept] = stride.path[kept, :, -1]
            yield stride

    def _stride(self) -> tuple[Stride, Array]:
        """With the size of each place."""
        stages = None
        while True:
            self.space.engine.heartbeat()
            step = self._equations()
            guess = np.repeat(step.state[..., None], STAGES, axis=2)
            stages = guess if stages is None else _padded(stages, guess.shape)
            if not (passes := self._relax(step, stages)):
                self._length, self._ceiling, stages = _AFTER_FAILURE * step.length, _BELOW_FAILURE * step.length, None
                continue
            sizes = np.maximum(norms(step.state), norms(stages[..., -1]))
            if not self.places.are_surrounded(sizes > _OVERFULL * self.aims.faint, self._active):
                self._active = np.union1d(self._active, self.places.around(np.flatnonzero(sizes > self.aims.faint)))
                continue
            path = np.concatenate([step.state[..., None], stages], axis=2)
            excess = (norms(path @ LAST_TERM) / self._allowed(sizes)).max() + 1e-30
            if excess < _ACCEPTED and self.space.learn(step, stages, self.aims.residual, self.field.risen(self.time)):
                continue
            self._adapt(step.length, excess, passes)
            if excess < _ACCEPTED:
                is_last = step.length == self.field.stop - self.time
                return Stride(self.time, self.field.stop if is_last else self.time + step.length, path), sizes
            stages = None

    def _allowed(self, sizes: Array) -> Array:
        return np.asarray(self.aims.absolute + self.aims.relative * sizes)

    def _adapt(self, length: float, excess: float, passes: int) -> None:
        by_passes = _MOST_GROWTH if passes < _EASY_PASSES else _LEAST_CHANGE if passes < _MANY_PASSES - 2 else 1.0
        factor = min(_SAFETY * excess ** (-1 / STAGES), by_passes if passes <= _MANY_PASSES else 1 / _LEAST_CHANGE**2)
        self._length = length * (1.0 if _SAFETY < factor < _LEAST_CHANGE else max(factor, 0.2))
        self._length = min(self._length, self._ceiling)
        self._ceiling *= _FORGETTING if passes > _FEW_PASSES else _MOST_GROWTH

    def _equations(self) -> Step:
        field, left = self.field, self.field.stop - self.time
        length = min(self._length, field.longest_step(self.time), self.aims.longest_step)
        if length < _SHORTEST_SHARE * (field.stop - field.start):
            raise NotConverged("the time steps shrank to nothing")
        length = left if left <= length else min(length, left / 2)
        self.state = _padded(self.state, (len(self.places), self.space.width))
        is_velocity = self.space.gauge == "velocity"
        drives = field(POTENTIAL if is_velocity else FIELD, self.time + length * NODES)
        target, source, factors = self.places.joints
        is_active = np.zeros(len(self.places), bool)
        is_active[self._active] = True
        own = is_active[target] & is_active[source]
        weights = (factors[own, 0] @ drives + factors[own, 1] @ drives.conj()) * (-1j if is_velocity else 1)
        links = Links(np.searchsorted(self._active, target[own]), source[own], np.zeros(0), weights)
        energies = self.space.initial_energy + self.places.absorbed[self._active]
        symmetries = [place.symmetry for place in self.places.members]
        return Step(length, symmetries, self.state, self._active, energies, links)

    def _relax(self, step: Step, stages: Array) -> int:
        """The passes that it took, or 0 if they lead nowhere."""
        relax, before, largest = self.space.relaxation(step, stages), np.inf, []
        for passes in range(1, _MOST_PASSES):
            changes, self.passes = relax(), self.passes + 1
            if passes == 1:
                sizes = norms(stages[step.active, :, -1])
                allowed = _SETTLED * self._allowed(sizes) + _ROUNDING * sizes
            excess = (changes / allowed).max()
            largest.append(changes.max())
            if excess * (min(1.0, 2 * excess / before) if passes > 2 else 1.0) < 1:  # what the next would change
                return passes
            if not largest[-1] < 1e3 or (passes > 5 and largest[-1] > largest[-3] and excess > before):
                return 0
            before = excess
        return 0

    def saved(self) -> dict[str, Array]:
        places = [(*place.photons, *place.symmetry, place.M) for place in self.places.members]
        clock = np.array([self.time, self._length, self._ceiling, self.passes])
        return {"clock": clock, "state": self.state, "active": self._active, "places": np.array(places)}

    def restore(self, saved: dict[str, Array]) -> None:
        rows = saved["places"].tolist()
        self.places.add(Place(tuple(photons), Symmetry(L, parity), M) for *photons, L, parity, M in rows)
        self.time, self._length, self._ceiling, passes = saved["clock"].tolist()
        self.state, self._active, self.passes = saved["state"], saved["active"], int(passes)


def _padded(array: Array, shape: tuple[int, ...]) -> Array:
    if array.shape == shape:
        return array
    return np.pad(array, [(0, new - old) for new, old in zip(shape, array.shape, strict=True)])
