"""What the solvers may spend. The planning works it out, and they only obey."""

from typing import NamedTuple


class Allowance(NamedTuple):
    mumps_fits: bool = False  # on one rank, as the fallback of GMRES
    spare_bytes: float = 0.0  # for longer cycles of GMRES
    kept_solutions: int = 0  # by each step, as a reduced basis
    expected_points: int = 1
