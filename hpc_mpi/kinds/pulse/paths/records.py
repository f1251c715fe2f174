"""What is stored of one energy: the complex amplitudes of each path, for fields of amplitude 1 and at every delay."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.chain.layout import Layout
from hpc_mpi.kinds.pulse.curves import MOST_POINTS
from hpc_mpi.kinds.pulse.paths.delays import Delays
from hpc_mpi.kinds.pulse.paths.light import Path, paths_of

MAIN = 2  # paths


@dataclass(frozen=True)
class PathAxes:
    """A record has a row for each wave at the end of each path. Its energies are those of the wave's shell."""

    layout: Layout
    delays: Delays

    @cached_property
    def paths(self) -> tuple[Path, ...]:
        return paths_of(self.layout.job)

    @cached_property
    def _ends(self) -> Array:
        """The path and the layout's wave of each row."""
        layout = self.layout
        waves = (np.flatnonzero(np.isin(layout.step_of_wave, layout.steps_at(node))) for _, node in self.paths)
        return np.array([(path, wave) for path, own in enumerate(waves) for wave in own]).T

    def rows(self, shell: int) -> tuple[Array, Array, Array]:
        """Those of a shell, with their paths and waves."""
        rows = np.flatnonzero(self.layout.shell_of_wave[self._ends[1]] == shell)
        return rows, self._ends[0, rows], self._ends[1, rows]

    def place_of(self, shell: int) -> int:
        return list(self.layout.thresholds).index(shell)

    @property
    def fields(self) -> list[tuple[Any, ...]]:
        shells, terms, line = len(self.layout.thresholds), self.delays.terms, (self._ends.shape[1], MOST_POINTS)
        return [
            ("centre", "<f8", (shells,)),  # the electron's energy from the carriers alone
            ("electron_energy", "<f8", (shells, MOST_POINTS)),  # zero after the last point
            ("amplitudes", "<c8", (*line, terms)),  # see `Delays`
            ("twin_shift", "<c8", (*line, terms)),  # weighted, so that it is of the size of the error
            ("noise", "<f4", line),  # what the grid of times, the series and the solver leave in an amplitude
            ("drift", "<f8"),  # the error of the initial energy, which moves the whole line
            ("missed", "<f8", (shells,)),  # the share of the electrons that the gaps between energies may miss
            ("cramped", "u1", (shells,)),  # whether the box is the first thing to suspect
            ("returning", "<f8", (MAIN, terms)),  # the share of a path through Rydberg states that the box loses
            ("dwell", "<f8", (MAIN, terms)),  # how fast a path changes, relatively, as the level on its way moves
            ("excitation", "<f8", (MAIN, 2, 3)),  # as for one process, by the nodes that the path alone would pass
        ]
