"""Hydrogen's one-photon cross section from any state, by Gordon's integral in high precision."""

import mpmath as mp

from hpc_mpi.physics.units import LIGHT_SPEED


def bound_free(n, l, new_l, k):
    """∫ P_nl r P_εl′ dr, with the continuum wave normalized in energy."""
    eta, a, c, s = -1 / k, new_l + 1 + 1j / k, 2 * new_l + 2, mp.mpf(1) / n + 1j * k
    free = 2**new_l * mp.exp(-mp.pi * eta / 2) * abs(mp.gamma(a)) / mp.factorial(c - 1) * k ** (new_l + 1)
    bound = mp.sqrt(mp.factorial(n - l - 1) / mp.factorial(n + l)) / n
    total = 0
    for j in range(n - l):  # the terms of the Laguerre polynomial
        weight = (-1) ** j * mp.binomial(n + l, n - l - 1 - j) / mp.factorial(j) * (mp.mpf(2) / n) ** (l + 1 + j)
        power = l + j + new_l + 4
        total += weight * mp.gamma(power) / s**power * mp.hyp2f1(a, power, c, 2j * k / s)
    return mp.sqrt(2 / (mp.pi * k)) * free * bound * total.real


def one_photon_sigma(n, l, omega, charge=1):
    """In atomic units, averaged over m."""
    with mp.workdps(80):
        omega = mp.mpf(omega) / charge**2
        k = mp.sqrt(2 * omega - mp.mpf(1) / n**2)
        strength = sum(max(l, new) * bound_free(n, l, new, k) ** 2 for new in (l - 1, l + 1) if new >= 0)
        return float(4 * mp.pi**2 * omega / (3 * LIGHT_SPEED) * strength / (2 * l + 1) / charge**2)
