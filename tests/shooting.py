"""One-photon amplitudes in a potential with a short-range core, by integrating the radial equation step by step."""

import mpmath
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import newton

FIRST, MATCH, LAST = np.log([1e-8, 1.5, 70])


def integrated(potential, l, energy, start, stop):
    """y and dy/dx, where x = ln r and the radial function is √r y."""

    def slopes(x, y):
        r = np.exp(x)
        return y[1], ((l + 0.5) ** 2 + 2 * r * r * (potential(r) - energy)) * y[0]

    first = [1.0, l + 0.5] if start < stop else [1.0, -np.exp(start) * np.sqrt(-2 * energy)]
    return solve_ivp(slopes, (start, stop), first, "DOP853", dense_output=True, rtol=1e-13, atol=1e-30).sol


def bound_state(potential, l, guess):
    """Its energy, and y as a function of x."""

    def both(energy):
        return integrated(potential, l, energy, FIRST, MATCH), integrated(potential, l, energy, np.log(35), MATCH)

    def kink(energy):
        inner, outer = (each(MATCH) for each in both(energy))
        return inner[1] / inner[0] - outer[1] / outer[0]

    energy = newton(kink, guess, x1=guess * (1 + 1e-6), tol=1e-12)
    inner, outer = both(energy)
    ratio = inner(MATCH)[0] / outer(MATCH)[0]
    return energy, lambda x: np.where(x < MATCH, inner(np.minimum(x, MATCH))[0], ratio * outer(np.maximum(x, MATCH))[0])


def one_photon_amplitudes(potential, l, guess, omega):
    """B from m = 0 in linear light, by the final l. The charge far out is 1."""
    energy, bound = bound_state(potential, l, guess)
    k, amplitudes, x = np.sqrt(2 * (energy + omega)), {}, np.linspace(FIRST, np.log(35), 4000)
    r, step = np.exp(x), x[1] - x[0]
    initial = bound(x) / np.sqrt(step * np.sum(r**2 * bound(x) ** 2))
    for new_l in {abs(l - 1), l + 1}:
        free = integrated(potential, new_l, k * k / 2, FIRST, LAST)
        ends = np.exp(LAST) - np.array([0, 1.5 / k])
        coulomb = [[float(f(new_l, -1 / k, k * end)) for f in (mpmath.coulombf, mpmath.coulombg)] for end in ends]
        of_f, of_g = np.linalg.solve(coulomb, np.sqrt(ends) * free(np.log(ends))[0])
        radial = step * np.sum(r**3 * initial * free(x)[0]) * np.sqrt(2 / (np.pi * k)) / (of_f - 1j * of_g)
        angular = max(l, new_l) / np.sqrt((2 * l + 1) * (2 * new_l + 1))
        coulomb_phase = float(mpmath.loggamma(new_l + 1 - 1j / k).imag)
        amplitudes[new_l] = 1j * omega * (-1j) ** new_l * np.exp(1j * coulomb_phase) * angular * radial
    return energy, amplitudes
