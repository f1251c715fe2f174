"""One energy of a response: the polarizabilities there, and their crossings up to the next energy."""

from bisect import bisect
from dataclasses import replace
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.job import SAME_ENERGY
from hpc_mpi.kinds.point_solver import RecordSolver
from hpc_mpi.kinds.response.crossings import crossings
from hpc_mpi.kinds.response.equations import Response, Terms
from hpc_mpi.kinds.response.records import MOST_CROSSINGS
from hpc_mpi.results.estimate import by_parts
from hpc_mpi.systems.engine import Engine

_PER_OTHER_PART = 0.2  # the change of the real or the imaginary part passes through zero at some energies
_ROUNDING, _PER_RESIDUAL = 1e-10, 0.1


class ResponseSolver(RecordSolver):
    def prepare(self) -> dict[str, Any]:
        self._own, self._twin = (self._states(each) for each in (self.own, self.in_twin))
        return {"initial_energy": self._own[0].bound.energy, "final_energy": self._own[-1].bound.energy}

    def _states(self, engine: Engine) -> list[Response]:
        job = engine.job
        engines = [engine] + ([self.engine(replace(job, atom=job.final_state))] if job.final_state else [])
        first, *others = (Response(each, job.light.polarization, engine.allowance.tolerance) for each in engines)
        for final in others:
            first.lead_to(final)
        return [first, *others]

    def fill(self, record: Array, omega: float) -> None:
        job, before = self.header.job, sum(state.iterations for state in self._own)
        for place, (own, twin) in enumerate(zip(self._own, self._twin, strict=True)):
            own.residual = 0.0
            found, in_twin = (Terms._make(part[0] for part in each(np.array([omega]))) for each in (own, twin))
            record["step_residual"] = np.maximum(record["step_residual"], own.residual)
            record["alpha"][place], record["excited"][place], record["background"][place] = (
                found.alpha,
                found.excited,
                found.background,
            )
            floor = (
                (_ROUNDING + _PER_RESIDUAL * own.residual)
                * (abs(found.alpha[0]) + found.background)
                * (found.alpha != 0)
            )
            record["alpha_error"][place] = self._error(found.alpha, in_twin.alpha, floor)
            if not place:
                record["element"] = found.element
                record["element_error"] = self._error(
                    found.element, in_twin.element, (_ROUNDING + own.residual) * abs(found.element)
                )
            record["on_level"] |= (abs(own.poles - omega) < own.margin).any()
            record["is_rydberg"] |= own.outgrows_box(np.array([omega]))[0]
        if (place := bisect(job.energies, omega * (1 + SAME_ENERGY))) < len(job.energies):
            for kind, states in enumerate((slice(1), slice(1, 2), slice(2))[: 2 * len(self._own) - 1]):
                between = crossings(self._own[states], self._twin[states], self.twin.weight, omega, job.energies[place])
                for index, crossing in enumerate(between[:MOST_CROSSINGS]):
                    record["crossings"][kind, index] = crossing
        record["iterations"] = sum(state.iterations for state in self._own) - before

    def _error(self, own: Array, twin: Array, floor: Array) -> Array:
        change = self.twin.weight * (twin - own)
        both = floor + _PER_OTHER_PART * abs(change)
        # A small imaginary part is known relatively, and not only to a share of the real one.
        with np.errstate(invalid="ignore", divide="ignore"):
            share = np.nan_to_num(np.minimum(1, 10 * abs(np.imag(own)) / abs(own)))
        return np.asarray(by_parts(change) + both + 1j * share * both)
