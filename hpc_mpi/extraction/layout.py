"""What is known of one photon energy, and in which order."""

import json
import zlib
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.defects import shells_held
from hpc_mpi.job.model import Job
from hpc_mpi.physics.chain import Step, chain_of, nodes_of, precedes
from hpc_mpi.physics.channels import Wave, shells_of, waves_of
from hpc_mpi.physics.light import Node

# Raise it when a change to the fit moves its numbers. A sweep that goes on then refits its older points.
FIT_REVISION = 1


class Point(NamedTuple):
    """One photon energy: a record of `Layout.record_type`, and the channel functions [wave, spline]."""

    record: Array
    functions: Array


def shells_to_store(job: Job) -> int:
    """At least five where the basis holds them, so that `extract` has room to raise n_max."""
    return min(max(job.extraction.n_max, 5), shells_held(job.basis, job.atom.charge))


@dataclass(frozen=True, eq=False)
class Layout:
    """A job once its initial state is known. The ion's shells 1 … `shells` are stored."""

    job: Job
    shells: int
    initial_energy: float

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        return chain_of(self.job.atom, self.job.light)

    @cached_property
    def _waves_by_step(self) -> list[list[Wave]]:
        atom, l_max = self.job.atom, self.job.basis.l_max
        return [[], *(waves_of(atom, step.symmetry, l_max, self.shells) for step in self.steps[1:])]

    @cached_property
    def waves(self) -> list[Wave]:
        """The waves of every step, one step after the other."""
        return [wave for waves in self._waves_by_step for wave in waves]

    @cached_property
    def step_of_wave(self) -> Array:
        return np.repeat(np.arange(len(self.steps)), [len(waves) for waves in self._waves_by_step])

    @cached_property
    def shell_of_wave(self) -> Array:
        return np.array([wave.n_core for wave in self.waves])

    def rows(self, step: int) -> slice:
        return slice(*np.searchsorted(self.step_of_wave, [step, step + 1]))

    def steps_at(self, node: Node) -> list[int]:
        return [index for index, step in enumerate(self.steps) if step.node == node]

    def nodes_before(self, node: Node) -> list[Node]:
        return [earlier for earlier in nodes_of(self.job.light) if precedes(earlier, node)]

    def energy(self, node: Node, omega: Array | float) -> Array:
        return self.initial_energy + self.job.light.absorbed(node, omega)

    @cached_property
    def thresholds(self) -> dict[int, float]:
        return {n: self.job.atom.threshold(n) for n in shells_of(self.job.atom, self.shells)}

    def wave_number(self, node: Node, shell: int, omega: Array | float) -> Array:
        """Zero for a closed channel."""
        return np.sqrt(2 * np.maximum(self.energy(node, omega) - self.thresholds[shell], 0))

    @cached_property
    def fit_key(self) -> int:
        """Marks a record with the extraction settings that it was fitted with."""
        return zlib.crc32(json.dumps([FIT_REVISION, asdict(self.job.extraction)], sort_keys=True).encode())

    @cached_property
    def record_type(self) -> np.dtype:
        steps, waves = (len(self.steps),), (len(self.waves),)
        return np.dtype(
            [
                ("photon_energy", "<f8"),
                ("solver", "S12"),
                ("iterations", "<i4"),
                ("seconds", "<f8"),
                ("failed", "u1"),
                ("message", "S200"),
                ("step_residual", "<f8", steps),
                ("resonant", "u1", steps),
                ("fit_key", "<u4"),
                ("outgoing", "<c16", waves),
                ("fit_error", "<f8", waves),
                ("fit_bias", "<c16", waves),
                ("incoming", "<f8", waves),
            ]
        )

    def blank_point(self, omega: float) -> Point:
        record = np.zeros((), self.record_type)
        record["photon_energy"] = omega
        return Point(record, np.zeros((len(self.waves), self.job.basis.splines), complex))
