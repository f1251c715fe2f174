"""Spherical harmonics from scipy, and a quadrature on the sphere."""

import numpy as np
from scipy import special

from hpc_mpi.physics.angular import clebsch_gordan


def harmonic(l, m, theta, phi):
    if hasattr(special, "sph_harm_y"):
        return special.sph_harm_y(l, m, theta, phi)
    return special.sph_harm(m, l, phi, theta)


def sphere(count):
    """θ, φ and weights, exact for harmonics below l = 2 count."""
    cosines, weights = np.polynomial.legendre.leggauss(count)
    theta, phi = np.meshgrid(np.arccos(cosines), np.arange(2 * count) * np.pi / count)
    return theta.ravel(), phi.ravel(), np.tile(weights, 2 * count) * np.pi / count


def coupled(a, b, L, M, theta, phi):
    """|a b L M⟩ as [direction of the first, direction of the second]."""
    return sum(
        clebsch_gordan(a, m, b, M - m, L, M) * np.outer(harmonic(a, m, theta, phi), harmonic(b, M - m, theta, phi))
        for m in range(max(-a, M - b), min(a, M + b) + 1)
    )
