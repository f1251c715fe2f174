"""The symmetry of a block, and the letters of spectroscopy."""

from typing import NamedTuple

ORBITAL_LETTERS = "spdfghiklmnoqrtuv"


class Symmetry(NamedTuple):
    """One block of the Hamiltonian. Parity is 0 for even and 1 for odd."""

    L: int
    parity: int
