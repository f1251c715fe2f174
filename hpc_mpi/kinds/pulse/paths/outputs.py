"""What the methods of a result with paths in pulses return."""

from functools import partial
from typing import NamedTuple, Self

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.kinds.pulse.paths.lines import Lines
from hpc_mpi.kinds.pulse.paths.measures import each_alone
from hpc_mpi.physics.channels import Channel
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.sideband import Sideband


class PulsedSideband(Sideband):
    """It unpacks into the phase and the delay, as in steady light. It has a `contrast` too."""

    contrast: Estimate

    @classmethod
    def of(cls, found: dict[str, Estimate]) -> Self:
        sideband = cls(found["phase"], found["delay"])
        sideband.contrast = found["contrast"]
        return sideband


class Rainbow(NamedTuple):
    """`density` is the sideband's mean over an oscillation, per eV. `delay` is in attoseconds."""

    electron_ev: Array
    density: Estimate
    phase: Estimate
    delay: Estimate
    contrast: Estimate


class Trace(NamedTuple):
    electron_ev: Array
    delay_fs: Array
    density: Estimate


class Amplitudes(NamedTuple):
    """Per √eV. Their errors leave out a phase that all share, and their model errors are those of a path's size."""

    electron_ev: Array
    channels: tuple[Channel, ...]
    by_path: dict[str, Estimate]

    @classmethod
    def of(cls, lines: Lines, index: int, delay: Array, status: str) -> "Amplitudes":
        line = lines[index]
        energy, by_path = line.energy[: len(line.energy) * line.is_open], {}
        densities = lines.resolved(index, energy).measured(partial(each_alone, delays=delay))
        for place, (name, density) in enumerate(densities.items()):
            own, twin, slack = (
                each[: len(energy), 0] / np.sqrt(HARTREE_EV) for each in line.path(place, delay, 0 * delay)
            )
            far = np.sqrt(density.value[0] + density.model_error[0]) - np.sqrt(density.value[0]) + 0 * slack
            by_path[name] = Estimate(
                own, abs(twin - own) + slack, np.full(own.shape, status), far if density.is_of_model else None
            )
        return cls(energy * HARTREE_EV, line.channels, by_path)
