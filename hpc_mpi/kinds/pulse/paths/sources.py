"""The source of a path's last step at many delays, from one evolution.

What the first photon makes does not depend on when the other pulse comes. So each term of the source is taken in the
time of the pulse that gave that photon, and only the other pulse's field is moved.
"""

from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array, norms
from hpc_mpi.kinds.pulse.chain import Feed
from hpc_mpi.kinds.pulse.paths.light import Beams, Path
from hpc_mpi.kinds.pulse.spectra import Spectra
from hpc_mpi.kinds.pulse.times import Times
from hpc_mpi.solvers.reduced.projected import ProjectedOperator
from hpc_mpi.solvers.reduced.space import PROBES


class _Term(NamedTuple):
    """`strengths` are [time, delay]. Its time is counted from `start` [delay]."""

    link: ProjectedOperator
    states: Array
    strengths: Array
    start: Array


class PathSource:
    """Detunings are counted from the energy that the swept `omega` gives the main paths, which is `absorbed`.

    `lift` is added to omega in the steps on the way. Only the plain source lets the chain's spaces grow.
    """

    def __init__(
        self,
        spectra: Spectra,
        path: Path,
        beams: Beams,
        omega: float,
        absorbed: float,
        delays: Array,
        coarse: bool = False,
        lift: float = 0.0,
    ) -> None:
        layout, chain, self._delays = spectra.layout, spectra.chain, delays
        spare = float(abs(delays).max())
        self.times = Times(beams.pulses, beams.omegas, path.node, 0.0, layout.job.light.gauge, coarse, spare)
        self.evolution = chain.evolve(omega + lift, self.times, path.node, grow=not (coarse or lift))
        self._offset, self._strength = float(beams.omegas @ path.node) - absorbed, beams.strength
        self._terms = {
            step: [
                self._term(feed, sum(layout.steps[feed.earlier].node[1::2]) > 0)
                for feed in chain.feeds[step]
                if feed.strength(self.times).any()
            ]
            for step in layout.steps_at(path.node)
        }

    def _term(self, feed: Feed, is_delayed: bool) -> _Term:
        fields, strengths = self.times.kicks if feed.is_kick else self.times.fields, np.array(feed.coefficient)
        for colour in np.flatnonzero(feed.powers):
            moved = self.times.delayed(fields[colour], (colour % 2 - is_delayed) * self._delays)
            strengths = strengths * moved ** feed.powers[colour]
        return _Term(feed.to_readers, self.evolution.states[feed.earlier], strengths, is_delayed * self._delays)

    def sizes(self, detunings: Array) -> Array:
        """Of the source, over all delays."""
        probes = np.broadcast_to(np.eye(PROBES), (len(detunings), PROBES, PROBES))
        parts = self._read(dict.fromkeys(self._terms, probes), detunings, 0).values()
        return norms(np.concatenate(list(parts), axis=1).reshape(len(detunings), -1))

    def amplitudes(self, readers: dict[int, Array], detunings: Array) -> dict[int, Array]:
        """By step, [energy, wave, delay], from `readers` [energy, vector, wave]. They lack the delay's carrier."""
        return self._read({step: readers[step] for step in self._terms if step in readers}, detunings, PROBES)

    def _read(self, readers: dict[int, Array], detunings: Array, first_test: int) -> dict[int, Array]:
        times, own = self.times, detunings - self._offset
        is_in_band = abs(own) < np.pi / times.step  # beyond it the samples would repeat themselves
        kernel = (
            np.exp(np.outer(1j * own + times.epsilon, times.t)) * (self._strength * times.step * is_in_band)[:, None]
        )
        found = {}
        for step, bras in readers.items():
            found[step] = np.zeros((len(own), bras.shape[2], len(self._delays)), complex)
            for link, states, strengths, start in self._terms[step]:
                tested = link.tested(states)[:, first_test : first_test + bras.shape[1]]
                in_time = np.tensordot(bras, tested, (1, 1)) * kernel[:, None]
                found[step] += np.tensordot(in_time, strengths, 1) * np.exp(1j * np.outer(own, start))[:, None]
        return found
