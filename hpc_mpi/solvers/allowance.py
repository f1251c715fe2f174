"""What the solvers may spend. The system works it out, and they only obey."""

from typing import NamedTuple


class Allowance(NamedTuple):
    tolerance: float = 1e-8  # of each solve
    mumps_fits: bool = False  # on one rank, as the fallback of GMRES
    spare_bytes: float = 0.0  # for longer cycles of GMRES
    kept_solutions: int = 0  # by each step, for its guesses
    reuses_factors: bool = True  # whether a factorization of MUMPS serves the energies beside its own
    expected_points: int = 1
    split_bytes: float = 0.0  # for the vectors of split spaces. With none, every solve is in the whole basis
