"""What is stored of one central energy of a pulse. It is for fields of amplitude 1, and so serves any intensity."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.ion import Orbital
from hpc_mpi.chain.layout import Layout
from hpc_mpi.chain.paths import nodes_of
from hpc_mpi.job.job import Job
from hpc_mpi.kinds.pulse.curves import MOST_POINTS, finer, interpolated
from hpc_mpi.physics.light import Node
from hpc_mpi.physics.symmetry import ORBITAL_LETTERS
from hpc_mpi.physics.units import field_strength

ERROR_PARTS = ("basis", "box", "coarse", "inexact", "shells")
"""Each is also the status that it gives."""

_LINE_FIELDS = "electron_energy", "moments", "moments_error"


@dataclass(frozen=True)
class RecordAxes:
    """The axes of a record.

    The *moments* at an electron's energy are its density times β_κ for each of the `kappas`, and then the density by
    the l of the ion. The *totals* are the yield times β_κ, times the mean energy, and then the yield by `ion_states`.
    The error of a quantity times β is the yield or the density times the error of β.
    """

    layout: Layout

    @property
    def kappas(self) -> list[int]:
        return list(range(0, 2 * self.layout.job.light.order + 1, 2))

    @property
    def core_momenta(self) -> int:
        return max((l + 1 for _, l in self._ion_states), default=0)

    @property
    def ion_states(self) -> dict[tuple[int, int], str]:
        return {(n, l): f"{n}{ORBITAL_LETTERS[l]}" for n, l in self._ion_states if l < len(ORBITAL_LETTERS)}

    @property
    def _ion_states(self) -> list[Orbital]:
        return [state for shell in self.layout.thresholds for state in self.layout.job.atom.ion.states(shell)]

    @property
    def delays(self) -> tuple[float, ...]:
        return self.layout.job.pulses[-1].delays

    @property
    def shots(self) -> int:
        """Zero for smooth pulses."""
        return max(pulse.shots for pulse in self.layout.job.pulses)

    @property
    def passed_nodes(self) -> list[Node]:
        return nodes_of(self.layout.job.light)[:-1]

    def place_of(self, node: Node) -> int:
        """Among the processes."""
        return [process.node for process in self.layout.job.light.processes].index(node)

    @property
    def fields(self) -> list[tuple[Any, ...]]:
        processes = len(self.delays), len(self.layout.job.light.processes)
        totals, line = (
            len(self.kappas) + 1 + len(self.ion_states),
            (*processes, len(self.layout.thresholds), MOST_POINTS),
        )
        of_shots = [
            ("shots_error", "<f8", (*processes, totals)),  # statistical
            ("shot_yields", "<f8", (*processes, 2, self.shots)),  # and the same from every other energy
        ]
        return [
            ("totals", "<f8", (*processes, totals)),
            ("totals_error", "<f8", (*processes, len(ERROR_PARTS), totals)),
            ("electron_energy", "<f8", line),  # zero after the last point
            ("moments", "<f8", (*line, len(self.kappas))),
            ("moments_error", "<f8", (*line, len(self.kappas))),
            ("excitation", "<f8", (len(self.delays), max(1, len(self.passed_nodes)), 3)),  # see the chain
            ("excitation_error", "<f8", (len(self.delays), max(1, len(self.passed_nodes)))),  # of the first of those
            *(of_shots if self.shots else ()),
        ]


def field_amplitudes(job: Job) -> Array:
    return field_strength(np.array([pulse.intensity for pulse in job.pulses]))


def scale(job: Job, node: Node) -> float:
    """Of a probability, from fields of amplitude 1 to the job's."""
    return float(np.prod(field_amplitudes(job) ** (2 * np.array(node))))


def joined_spectrum(record: Array, place: tuple[int, int]) -> tuple[Array, Array, Array]:
    """Electron energies, moments and their errors, over all shells, at one delay and process."""
    lines = [
        (x[x > 0], moments[x > 0], errors[x > 0])
        for x, moments, errors in zip(*(record[name][place] for name in _LINE_FIELDS), strict=True)
        if x.any() and not record["failed"]
    ]
    energy = np.unique(np.concatenate([np.zeros(0), *(finer(x) for x, _, _ in lines)]))
    total, error = np.zeros((2, len(energy), record["moments"].shape[-1]))
    for x, moments, errors in lines:
        total += interpolated(x, moments, energy)
        error += np.transpose([np.interp(energy, x, each, 0, 0) for each in errors.T])
    total[:, 0] = total[:, 0].clip(0)
    return energy, total, error
