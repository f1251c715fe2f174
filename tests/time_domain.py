"""Hydrogen in linearly polarized pulses, by second-order perturbation theory in time, on a grid in a hard box."""

from functools import cache

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.special import eval_legendre, roots_jacobi


@cache
def box_states(radius=260, points=420):
    """By l, energies and radial functions, in a Gauss-Lobatto discrete variable representation. Then the radii."""
    x = np.concatenate([[-1], roots_jacobi(points - 1, 1, 1)[0], [1]])
    legendre = eval_legendre(points, x)
    slopes = np.outer(legendre, 1 / legendre) / (x[:, None] - x + np.eye(len(x))) * (1 - np.eye(len(x)))
    scaled = (slopes * abs(np.outer(1 / legendre, legendre)))[:, 1:-1] * 2 / radius
    r = (x[1:-1] + 1) * radius / 2
    return [np.linalg.eigh(scaled.T @ scaled / 2 + np.diag(l * (l + 1) / (2 * r * r) - 1 / r)) for l in range(3)], r


def two_photon_yields(orders, t, *box):
    """By the final l. `orders` are pairs of absorbed fields at the times t: of the first photon, and the second."""
    states, r = box_states(*box)
    (s_energies, s), (p_energies, p) = states[:2]
    kept = p_energies < 12
    p_energies, p, found = p_energies[kept], p[:, kept], {}
    dipoles = p.T @ (r * s[:, 0]) / np.sqrt(3)

    def amplitudes(l, angular, t, orders):
        energies, functions = states[l]
        free = (energies > 0) & (energies < 1)
        source = 0
        for first, second in orders:
            turning = np.exp(1j * np.outer(t, p_energies - s_energies[0]))
            excited = cumulative_trapezoid(first[:, None] * turning, t, axis=0, initial=0) * dipoles / turning
            source = source + second[:, None] * excited
        driven = source @ (p.T @ (r[:, None] * functions[:, free])) * angular
        return (np.exp(1j * np.outer(t, energies[free] - s_energies[0])) * driven).sum(axis=0) * (t[1] - t[0])

    for l, angular in ((0, 3**-0.5), (2, 2 / np.sqrt(15))):
        fine, coarse = (amplitudes(l, angular, t[::n], np.array(orders)[..., ::n]) for n in (1, 2))
        found[l] = (abs(4 * fine - coarse) ** 2).sum() / 9  # Richardson
    return found
