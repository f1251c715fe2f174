"""A driven equation, its solution, and what solves it."""

from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

from hpc_mpi.arrays import Array
from hpc_mpi.basis.operators import Block
from hpc_mpi.physics.symmetry import Symmetry

LOOSE = 5e-6  # a tolerance that single precision can check


@dataclass(frozen=True)
class Solution:
    """`residual` is ‖b − (E S − H) x‖ / ‖b‖. `trouble` says why it is above the tolerance, if it is."""

    vector: Any
    residual: float
    iterations: int
    method: str
    trouble: str = ""


@dataclass(frozen=True)
class Equation:
    """(E S − H) x = source in one block, to be solved to a relative `tolerance`.

    If the `guess` is not good enough, the iteration aims at `target` times the tolerance. With `roughly`
    it runs in single precision for as long as that helps. Unless `checked`, it may skip the last true residual.
    """

    symmetry: Symmetry
    energy: complex
    source: Array
    tolerance: float
    guess: Array | None = None
    target: float = 0.8
    roughly: bool = False
    checked: bool = True

    @property
    def is_loose(self) -> bool:
        """Whether single precision will do for a guess and its residual."""
        return self.roughly and self.tolerance >= LOOSE


class Solver(Protocol):
    is_direct: ClassVar[bool]

    def solve(self, equation: Equation) -> Solution: ...


def shifted(block: Block, energy: complex, vector: Array, roughly: bool = False) -> Array:
    """(E S − H) vector, for a complex energy too."""
    product = (block.apply_roughly if roughly else block.apply)(energy.real, vector)
    return product + 1j * energy.imag * block.overlap(vector) if energy.imag else product


class NotConverged(Exception):
    """A solver has given up on a point. With what went wrong."""
