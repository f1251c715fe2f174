"""The phase of a RABBITT sideband, in steady light or in pulses."""

from typing import NamedTuple

from hpc_mpi.physics.light import Light
from hpc_mpi.physics.units import TIME_S
from hpc_mpi.results.estimate import Estimate

PHASE_OF_THE_CORE = 0.25  # rad: the size of what the other electrons do to it
LARGEST_TRUSTED_PHASE_ERROR = 0.1


class Sideband(NamedTuple):
    """The sideband goes as cos(2δτ − phase), with τ the delay of the dressing field. `delay` is phase/2δ."""

    phase: Estimate  # rad
    delay: Estimate  # attoseconds


def attoseconds_per_radian(light: Light) -> float:
    assert light.second is not None
    return TIME_S * 1e18 / (2 * light.second.energy)
