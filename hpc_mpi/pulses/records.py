"""What is stored of one central energy of a pulse. It is for fields of amplitude 1, and so serves any intensity."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.layout import Layout
from hpc_mpi.job.records import solve_fields
from hpc_mpi.physics.atom import ORBITAL_LETTERS
from hpc_mpi.physics.chain import nodes_of
from hpc_mpi.physics.light import Node
from hpc_mpi.pulses.curves import MOST_POINTS, interpolated

ERROR_PARTS = ("basis", "box", "coarse", "inexact", "shells")
"""Each is also the status that it gives."""

_LINE_FIELDS = "electron_energy", "moments", "moments_error"
_FINER = 4


@dataclass(frozen=True)
class Shapes:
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
        return max(self.layout.thresholds)

    @property
    def ion_states(self) -> dict[tuple[int, int], str]:
        return {(n, l): f"{n}{ORBITAL_LETTERS[min(l, 16)]}" for n in self.layout.thresholds for l in range(min(n, 17))}

    @property
    def delays(self) -> tuple[float, ...]:
        return self.layout.job.pulses[-1].delays

    @property
    def passed_nodes(self) -> list[Node]:
        return nodes_of(self.layout.job.light)[:-1]

    @cached_property
    def record_type(self) -> np.dtype:
        processes = len(self.delays), len(self.layout.job.light.processes)
        totals, line = (
            len(self.kappas) + 1 + len(self.ion_states),
            (*processes, len(self.layout.thresholds), MOST_POINTS),
        )
        return np.dtype(
            [
                *solve_fields(1),
                ("totals", "<f8", (*processes, totals)),
                ("totals_error", "<f8", (*processes, len(ERROR_PARTS), totals)),
                ("electron_energy", "<f8", line),  # zero after the last point
                ("moments", "<f8", (*line, len(self.kappas))),
                ("moments_error", "<f8", (*line, len(self.kappas))),
                ("excitation", "<f8", (len(self.delays), max(1, len(self.passed_nodes)), 3)),  # see the chain
            ]
        )


def joined_spectrum(record: Array, place: tuple[int, int]) -> tuple[Array, Array, Array]:
    """Electron energies, moments and their errors, over all shells, at one delay and process.

    The grid is finer than the stored one, so that straight lines between its points are good enough.
    """
    lines = [
        (x[x > 0], moments[x > 0], errors[x > 0])
        for x, moments, errors in zip(*(record[name][place] for name in _LINE_FIELDS), strict=True)
        if x.any() and not record["failed"]
    ]
    finer = [np.interp(np.arange(0, len(x) - 0.9, 1 / _FINER), np.arange(len(x)), x) for x, _, _ in lines]
    energy = np.unique(np.concatenate([np.zeros(0), *finer]))
    total, error = np.zeros((2, len(energy), record["moments"].shape[-1]))
    for x, moments, errors in lines:
        total += interpolated(x, moments, energy)
        error += np.transpose([np.interp(energy, x, each, 0, 0) for each in errors.T])
    total[:, 0] = total[:, 0].clip(0)
    return energy, total, error
