"""The steps and waves of an ionization job, and where a point keeps what is known of each."""

import json
import zlib
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.error_formulas import shells_held
from hpc_mpi.job.model import Job
from hpc_mpi.job.records import Point, solve_fields
from hpc_mpi.physics.atom import Symmetry
from hpc_mpi.physics.chain import Step, chain_of, nodes_of, precedes
from hpc_mpi.physics.channels import Wave, waves_of
from hpc_mpi.physics.light import Node

# Raise it when a change to the fit moves its numbers. A sweep that goes on then refits its older points.
FIT_REVISION = 1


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

    def waves_of_block(self, symmetry: Symmetry) -> list[Wave]:
        return waves_of(self.job.atom, symmetry, self.job.basis.l_max, self.shells)

    @cached_property
    def _waves_by_step(self) -> list[list[Wave]]:
        return [[], *(self.waves_of_block(step.symmetry) for step in self.steps[1:])]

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
        return slice(self._first_rows[step], self._first_rows[step + 1])

    @cached_property
    def _first_rows(self) -> list[int]:
        return [0, *accumulate(map(len, self._waves_by_step))]

    def steps_at(self, node: Node) -> list[int]:
        return [index for index, step in enumerate(self.steps) if step.node == node]

    def nodes_before(self, node: Node) -> list[Node]:
        return [earlier for earlier in nodes_of(self.job.light) if precedes(earlier, node)]

    def energy(self, node: Node, omega: Array | float) -> Array:
        return self.initial_energy + self.job.light.absorbed(node, omega)

    @cached_property
    def thresholds(self) -> dict[int, float]:
        return {n: self.job.atom.threshold(n) for n in self.job.atom.shells(self.shells)}

    def wave_number(self, node: Node, shell: int, omega: Array | float) -> Array:
        """Zero for a closed channel."""
        atom = self.job.atom
        return np.sqrt(2 * np.maximum(self.energy(node, omega) - atom.threshold(shell), 0) / atom.reduced_mass)

    @cached_property
    def fit_key(self) -> int:
        """Marks a record with the extraction settings that it was fitted with."""
        return zlib.crc32(json.dumps([FIT_REVISION, asdict(self.job.extraction)], sort_keys=True).encode())

    @cached_property
    def record_type(self) -> np.dtype:
        steps, waves = (len(self.steps),), (len(self.waves),)
        return np.dtype(
            [
                *solve_fields(*steps),
                ("fit_key", "<u4"),
                ("outgoing", "<c16", waves),
                ("fit_error", "<f8", waves),
                ("fit_bias", "<c16", waves),
                ("incoming", "<f8", waves),
                ("step_error", "<f8", steps),  # what the solve may leave in an amplitude, relatively
                ("step_source", "<f8", steps),  # ‖b‖ of (E − H) x = b
                ("step_size", "<f8", steps),  # |⟨x|x⟩|
                ("step_detuning", "<f8", steps),  # |E − ⟨H⟩|
                ("twin_shift", "<c16", waves),
                ("twin_beyond", "<f8", steps),
                ("twin_weight", "<f8"),  # 0 with no twin
            ]
        )

    @property
    def functions_shape(self) -> tuple[int, int]:
        return len(self.waves), self.job.basis.splines

    def blank_point(self, omega: float) -> Point:
        record = np.zeros((), self.record_type)
        record["photon_energy"] = omega
        return Point(record, np.zeros(self.functions_shape, complex))
