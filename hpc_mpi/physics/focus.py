"""Averages over a Gaussian focus, whose intensity falls to 1/e² at the radius w, and whose Rayleigh length is z.

A "thin" target of length L counts per volume L·πw²/2. A "thick" one holds the whole focus, and counts per πz·πw²/2.
So the average times that volume and the atoms' density is the number of events in one shot.
"""

from math import gamma, pi, sqrt

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError

FOCI = ("thin", "thick")
_NODES, _PANEL = 6, 0.5  # a panel is that wide over the number of photons, as is the edge of a saturated volume
_DECAY = 25.0  # the rule ends where the integrand has fallen by the exponential of this


def power_law_factor(focus: str, photons: int) -> float:
    """The average of (intensity/peak)^photons."""
    if focus not in FOCI:
        raise InputError(f'The focus is {focus!r}: write "thin" or "thick".')
    if focus == "thin":
        return 1 / photons
    if photons == 1:
        raise InputError("One photon ionizes alike all along the beam, so a thick target has no limit. Use thin.")
    return gamma(photons - 1.5) / gamma(photons - 1) / (photons * sqrt(pi))


def focal_rule(focus: str, photons: int, saturated: float = 1.0, steepest: float = 0.0) -> tuple[Array, Array]:
    """Intensities over the peak, and their weights, for a yield that rises as the `photons`-th power in weak light.

    `saturated` is what that power law would give at the peak, and `steepest` any higher power on the way.
    The variable is u, with intensity/peak = 1/cosh²u.
    """
    power_law_factor(focus, photons)
    end = np.log(max(saturated, 1.0)) / (2 * photons) + 1 + _DECAY / (2 * photons - 3 * (focus == "thick"))
    (nodes, weights), width = np.polynomial.legendre.leggauss(_NODES), _PANEL / max(photons, steepest)
    u = (np.arange(0, end, width)[:, None] + width * (nodes + 1) / 2).ravel()
    volume = 2 * np.tanh(u) if focus == "thin" else 4 / (3 * pi) * np.sinh(u) ** 2 * (2 + np.cosh(u) ** 2) / np.cosh(u)
    return np.cosh(u) ** -2.0, volume * np.resize(weights, len(u)) * width / 2
