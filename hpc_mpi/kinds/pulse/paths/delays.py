"""How one run serves every delay τ.

A path's amplitude at the detuning Δ is its carrier, times exp(i share Δ τ), times a slow function of τ.
That function is stored as a Chebyshev series.
"""

from math import ceil, hypot
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from hpc_mpi.arrays import Array
from hpc_mpi.job.job import Experiment, Job
from hpc_mpi.kinds.pulse.paths.light import Path, is_rabbitt, is_train

MOST_TERMS = 200
_USUAL_REACH = 1.5  # widths of the pulses' cross-correlation, which has fallen to 0.2% there
_USUAL_TERMS = 48  # a shape with wide wings gets a shorter reach rather than more
_SPARE_TERMS = 6  # beyond one for each radian. They make the last ones 1e-7 of the first


class Delays(NamedTuple):
    """From −`reach` to `reach`. In RABBITT, `share` is the part of a detuning that the laser's photon brings."""

    reach: float
    terms: int
    share: float

    @property
    def nodes(self) -> Array:
        return np.asarray(self.reach * chebyshev.chebpts1(self.terms))

    def series(self, values: Array, path: Path, detunings: Array) -> Array:
        """From values [..., energy, node]."""
        return np.asarray(values / self.turn(path, detunings, self.nodes) @ np.linalg.inv(self.basis(self.nodes)))

    def basis(self, delays: Array) -> Array:
        """[term, delay]."""
        return np.asarray(chebyshev.chebvander(delays / self.reach, self.terms - 1).T)

    def turn(self, path: Path, detunings: Array, delays: Array) -> Array:
        """[energy, delay]."""
        share = {0: 0.0, sum(path.node): 1.0}.get(path.of_second.sum(), self.share)
        return np.exp(1j * share * np.outer(detunings, delays))

    def between(self, values: Array, delays: Array) -> Array:
        """Roughly, of a real function that is known at the nodes."""
        return np.interp(delays, self.nodes, values)


def delays_of(job: Job | Experiment) -> Delays:
    """They hold the job's own, and all at which the pulses overlap."""
    first, second = job.pulses
    asked, usual = max(map(abs, second.delays)), _USUAL_REACH * hypot(first.duration, second.duration)
    if not is_rabbitt(job.light):  # each path has one pulse, so the turn is all that a delay does
        return Delays(max(asked, usual), 1, 0.0)
    laser = second.half_band(1)
    share = 0.0 if is_train(job) else (laser / hypot(laser, first.half_band(1))) ** 2
    band = laser * np.sqrt(1 - share)
    reach = float(max(asked, min(usual, (_USUAL_TERMS - _SPARE_TERMS) / band)))
    return Delays(reach, ceil(band * reach - 1e-6) + _SPARE_TERMS, share)
