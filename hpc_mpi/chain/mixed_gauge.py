"""Taming the echoes of the length form, so that the usual fit can read B above threshold.

Far out, a channel function is its own wave and the echoes of earlier steps. In the length form an echo grows by a
factor r with each later photon. The factor exp(−i A·r) of the electron alone removes that growth:

    P′(step) = Σ_n (−i r)^n / n! · (the angular parts of n photons) P(the step n photons earlier).

Only waves of earlier steps are added, so B is exactly that of the length form. No equation is solved again.
"""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.chain.layout import Layout
from hpc_mpi.physics.angular import dipole_coupling
from hpc_mpi.physics.channels import Wave


def electron_coupling(target: list[Wave], new_L: int, source: list[Wave], L: int) -> Array:
    """The angular part of the electron's dipole, as [target wave, source wave]."""
    return np.array(
        [[(new[:2] == old[:2]) * dipole_coupling(new[1:], new_L, old[1:], L, 1) for old in source] for new in target]
    )


class MixedGauge:
    """P′ = P + Σ_n r^n M_n P, where each M_n is [wave, wave] of the layout."""

    def __init__(self, layout: Layout) -> None:
        photon = np.zeros((len(layout.waves),) * 2, complex)
        for index, step in enumerate(layout.steps):
            for earlier, _, coefficient in (source for source in step.sources if source.step):
                rows, before, old_L = layout.rows(index), layout.rows(earlier), layout.steps[earlier].symmetry.L
                angular = electron_coupling(layout.waves[rows], step.symmetry.L, layout.waves[before], old_L)
                photon[rows, before] -= 1j * coefficient * angular.reshape(photon[rows, before].shape)
        self._matrices: list[Array] = []
        power = photon
        while power.any():  # it ends, since a photon only ever leads on
            self._matrices.append(power)
            power = power @ photon / (len(self._matrices) + 1)

    def __call__(self, r: Array, values: Array) -> Array:
        """P′ from P, both as [radius, wave], at radii beyond the core."""
        return values + sum(r[:, None] ** n * (values @ matrix.T) for n, matrix in enumerate(self._matrices, 1))
