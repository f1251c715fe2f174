"""One energy of a Floquet sweep, at every intensity: more blocks until they no longer matter, and then the twin."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.error_formulas import outgrows_box
from hpc_mpi.basis.settings import Basis
from hpc_mpi.job.job import Job
from hpc_mpi.kinds.floquet.basis import box_for_rydberg_states
from hpc_mpi.kinds.floquet.matrix import Dressing
from hpc_mpi.kinds.floquet.state import FloquetOperators, FloquetState, FloquetStates, method_for
from hpc_mpi.kinds.floquet.truncation import Truncation, energies_on_the_way
from hpc_mpi.kinds.point_solver import RecordSolver, Resources
from hpc_mpi.physics.light import LINEAR
from hpc_mpi.physics.units import field_strength
from hpc_mpi.results.estimate import by_parts
from hpc_mpi.solvers.allowance import Allowance
from hpc_mpi.solvers.linear.equation import NotConverged
from hpc_mpi.storage.header import Header

_MOST_GROWTHS = 6
_HOPELESS = 0.2  # a weight that more blocks will not mend
_STRONG, _RAMP = 0.15, (0.15, 0.3, 0.5, 0.75, 1.0)  # a vector potential, and shares of the intensity
_PER_OTHER_PART = 0.2  # of the relative change of the other part, since each passes through zero somewhere


class _Converged(NamedTuple):
    """Of one initial M. `errors` are the FLOQUET_ERROR_PARTS, and the shares those of a `FloquetState`."""

    shift: complex
    errors: Array
    truncation: Truncation
    weight: float = 0.0
    weight_error: float = np.nan
    level_weight: float = 0.0
    in_full_shells: float = 0.0


class FloquetSolver(RecordSolver):
    def __init__(self, header: Header, resources: Resources) -> None:
        super().__init__(header, resources)
        self._method, self._states = method_for(header.job.atom), lru_cache(2)(self._states_in)
        self._accuracy = self._method.accuracy(header.job.basis)

    def allowance(self, job: Job, method: str) -> Allowance:
        return Allowance(reuses_factors=False)

    def operators(self, job: Job) -> FloquetOperators:
        return FloquetOperators(job.atom, job.light)

    def prepare(self) -> dict[str, Any]:
        return {"initial_energy": self._states(self.header.job.basis)[0].bound_energy}

    def release(self) -> None:
        super().release()
        self._states.cache_clear()

    def _states_in(self, basis: Basis) -> tuple[FloquetStates, FloquetStates]:
        """And in its twin."""
        alone = self.resources.group if self.resources.method == "mumps" else None
        other = self.twin_of(replace(self.header.job, basis=basis)).job.basis
        return FloquetStates(self.own, basis, alone), FloquetStates(self.in_twin, other)

    def fill(self, record: Array, omega: float) -> None:
        """Each initial M is a problem of its own, and their mean is reported."""
        job = self.header.job
        atom, is_linear = job.atom, job.light.polarization == LINEAR
        projections = Counter(abs(m) if is_linear else m for m in atom.initial_projections)
        record["weight"] = record["level_weight"] = np.inf
        for (index, intensity), (m, count) in product(enumerate(job.intensities), projections.items()):
            field, truncation = (
                float(field_strength(np.array(intensity))),
                self._method.first_truncation(omega, intensity),
            )
            basis = box_for_rydberg_states(job, energies_on_the_way(atom, omega, intensity, 0.0))
            if (
                self._method.bytes(replace(job, basis=basis), truncation.grown(), self.resources.method)
                > self.resources.memory
            ):
                basis = job.basis
            try:
                found = self._converged(Dressing(basis, omega, field, job.light.gauge, m, truncation), record)
                record["is_rydberg"][index] |= outgrows_box(
                    atom, basis, energies_on_the_way(atom, omega, intensity, found.shift.real)
                ).any()
            except NotConverged:  # there is no state to report, and no use in trying again
                found = _Converged(complex(np.nan, np.nan), np.full(3, complex(np.nan, np.nan)), truncation)
            share = atom.occupancy * count / len(atom.initial_projections)
            record["shift"][index] += share * found.shift
            record["shift_error"][index] += share * found.errors
            for name in ("weight", "level_weight"):
                record[name][index] = min(getattr(found, name), record[name][index])
            for name in ("weight_error", "in_full_shells", "truncation"):
                record[name][index] = np.maximum(getattr(found, name), record[name][index])

    def _first(self, explore: FloquetStates, dressing: Dressing) -> FloquetState:
        """A strong field moves the state far into the continuum. It is then followed there from weaker ones."""
        found = []
        with suppress(NotConverged):
            found.append(explore(dressing, self._accuracy, None))
        if not found or (found[0].weight < 0.5 and dressing.field > _STRONG * dressing.omega):
            state, before = None, 1.0
            with suppress(NotConverged):
                for share in _RAMP:
                    guess = state and state._replace(shift=state.shift * share / before)
                    state = explore(dressing._replace(field=dressing.field * share**0.5), self._accuracy, guess)
                    before = share
                found += filter(None, [state])
        if not found:
            raise NotConverged("no Floquet state stands out")
        return max(found, key=lambda state: state.weight)

    def _converged(self, dressing: Dressing, record: Array) -> _Converged:
        """The blocks are counted in whichever basis is cheaper."""
        job, in_twin = replace(self.header.job, basis=dressing.basis), self.twin.weight < 1
        explore, other = self._states(dressing.basis)[:: -1 if in_twin else 1]
        larger, grown = self._first(explore, dressing), dressing
        for _ in range(_MOST_GROWTHS):
            state, dressing, grown = larger, grown, grown._replace(truncation=grown.truncation.grown())
            larger = explore(grown, self._accuracy, state)
            record["iterations"] += state.iterations
            change = by_parts(larger.shift - state.shift)
            allowed = self._accuracy * by_parts(state.shift) + 2 * state.error
            fits = self._method.bytes(job, grown.truncation.grown(), self.resources.method) < self.resources.memory
            if (change.real <= allowed.real and change.imag <= allowed.imag) or not fits or larger.weight < _HOPELESS:
                break
        second = other(dressing, self._accuracy, state, is_own=False)
        record["iterations"] += larger.iterations + second.iterations
        own, moved = second if in_twin else state, self.twin.weight * by_parts(second.shift - state.shift)
        size = by_parts(own.shift)
        moved += 1j * _PER_OTHER_PART * size.imag * min(moved.real / (size.real or 1), 3 * self._accuracy)
        errors = np.array([moved, change, own.error + larger.error])
        in_other_basis = max(1, self.twin.weight) * abs(second.weight - state.weight)  # it may be the twin's
        unsettled = np.sqrt((own.error + larger.error).imag)  # a vector is good to the root of its energy's error
        return _Converged(
            own.shift + larger.shift - state.shift,
            errors,
            grown.truncation,
            min(own.weight, larger.weight),
            in_other_basis + abs(larger.weight - state.weight) + unsettled,
            min(own.level_weight, larger.level_weight),
            max(own.in_full_shells, larger.in_full_shells),
        )
