"""One energy of a response: the polarizabilities there, and their crossings up to the next energy."""

from bisect import bisect
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.job.job import SAME_ENERGY
from hpc_mpi.kinds.degenerate_level import mixed_level
from hpc_mpi.kinds.point_solver import RecordSolver
from hpc_mpi.kinds.response.crossings import crossings
from hpc_mpi.kinds.response.equations import Response, Terms
from hpc_mpi.kinds.response.level import Level, Split, count_eigenstates
from hpc_mpi.kinds.response.records import CROSSINGS, MOST_CROSSINGS
from hpc_mpi.results.estimate import by_parts
from hpc_mpi.systems.engine import Engine

_PER_OTHER_PART = 0.2  # the change of the real or the imaginary part passes through zero at some energies
_ROUNDING, _PER_RESIDUAL = 1e-10, 0.1


class ResponseSolver(RecordSolver):
    def prepare(self) -> dict[str, Any]:
        self._levels = self._levels_in(self.own)
        self._twin_levels = self._levels_in(self.in_twin) if self.twin.weight else self._levels
        self._own, self._twin = ([level.named for level in each] for each in (self._levels, self._twin_levels))
        return {"initial_energy": self._own[0].bound.energy, "final_energy": self._own[-1].bound.energy}

    def _levels_in(self, engine: Engine) -> list[Level]:
        """That of the initial state, and that of the final one."""
        job, light = engine.job, engine.job.light.polarization

        @cache
        def response(atom: Atom) -> Response:
            own = engine if atom == job.atom else self.engine(replace(job, atom=atom))
            return Response(own, light, engine.allowance.tolerance)

        named = list(filter(None, (job.atom, job.final_state)))
        for final in named[1:]:
            response(job.atom).lead_to(response(final))
        return [Level(response(atom), list(map(response, mixed_level(atom, light))), light) for atom in named]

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
            splits = self._levels[place].split(omega, found), self._twin_levels[place].split(omega, in_twin)
            self._enter_eigenstates(record, place, *splits, floor[0] / own.atom.occupancy)
            if not place:
                record["element"] = found.element
                record["element_error"] = self._error(
                    found.element, in_twin.element, (_ROUNDING + own.residual) * abs(found.element)
                )
            record["on_level"] |= omega > 0 and (abs(own.poles - omega) < own.margin).any()
            record["is_rydberg"] |= own.outgrows_box(np.array([omega]))[0]
        if (place := bisect(job.energies, omega * (1 + SAME_ENERGY))) < len(job.energies):
            for kind, states in enumerate(list(CROSSINGS.values())[: 2 * len(self._own) - 1]):
                between = crossings(self._own[states], self._twin[states], self.twin.weight, omega, job.energies[place])
                for index, crossing in enumerate(between[:MOST_CROSSINGS]):
                    record["crossings"][kind, index] = crossing
        record["iterations"] = sum(state.iterations for state in self._own) - before

    def _enter_eigenstates(self, record: Array, place: int, own: Split, twin: Split, floor: float) -> None:
        count = count_eigenstates(self._own[place].atom, self.header.job.light.polarization)
        order = np.argsort(own.alpha[:count].real)
        alpha = own.alpha[order]
        nearest = twin.alpha[np.argmin(abs(alpha[:, None] - twin.alpha), axis=1)]
        error = self._error(alpha, nearest, floor + _ROUNDING * abs(alpha))
        for name, values in (("eigen_alpha", alpha), ("eigen_alpha_error", error), ("eigen_weight", own.weight[order])):
            record[name][place] = np.nan
            record[name][place, : len(order)] = values
        record["mixing"][place] = own.mixing

    def _error(self, own: Array, twin: Array, floor: Array) -> Array:
        change = self.twin.weight * (twin - own)
        both = floor + _PER_OTHER_PART * abs(change)
        # A small imaginary part is known relatively, and not only to a share of the real one.
        with np.errstate(invalid="ignore", divide="ignore"):
            share = np.nan_to_num(np.minimum(1, 10 * abs(np.imag(own)) / abs(own)))
        return np.asarray(by_parts(change) + both + 1j * share * both)
