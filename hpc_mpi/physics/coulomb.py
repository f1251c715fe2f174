"""Outgoing Coulomb waves on a radial grid, for many wave numbers at once.

w solves w″ + (k² + 2Z/r − b/r²) w = 0 and tends to exp i(kr + (Z/k) ln 2kr). The barrier b is
l(l + 1), or any real number. The paper's H_l is (−i)^(l+1) w. The asymptotic series gives one
value and slope far out, and Taylor steps carry them inward, the direction in which w is stable.
"""

import numpy as np
from scipy.special import loggamma

from hpc_mpi.arrays import Array

_SERIES_TERMS = 44
_TAYLOR_TERMS = 22
_PHASE_PER_STEP = 1.5
# Beyond this Z/k the series starts so far out that one call of mpmath is cheaper than the way back.
_LARGEST_SERIES_ETA = 40.0


def outgoing_waves(k: Array, barrier: Array, charge: float, r: Array) -> tuple[Array, Array]:
    """w and dw/dr as [wave, radius], for k[wave], barrier[wave] and rising r[radius]."""
    k, barrier = np.asarray(k, float)[:, None], np.asarray(barrier, float)[:, None]
    value, slope = _at_outer_end(k, barrier, charge, r[-1])
    per_bohr = _phase_per_log_radius(k.max(), abs(barrier).max(), charge, r[:-1]) / r[:-1]
    counts = np.ceil(np.diff(r) * per_bohr / _PHASE_PER_STEP).clip(1).astype(int)
    wanted = np.concatenate([[0], np.cumsum(counts)])
    grid = np.interp(np.arange(wanted[-1] + 1), wanted, r)
    values, slopes = _integrate(k, barrier, charge, grid[None, ::-1], value, slope)
    return values[:, ::-1][:, wanted], slopes[:, ::-1][:, wanted]


def regular_wave(outgoing: Array, k: float, l: int, charge: float) -> Array:
    """F_l from w, or its slope from the slope of w."""
    coulomb_phase = loggamma(l + 1 - 1j * charge / k).imag
    return (outgoing * np.exp(1j * (coulomb_phase - l * np.pi / 2))).imag


def _phase_per_log_radius(k: Array, barrier: Array, charge: float, r: Array) -> Array:
    # The constant keeps each step well inside the Taylor radius, which the origin sets.
    return np.sqrt((k * r) ** 2 + 2 * charge * r + abs(barrier) + 80)


def _at_outer_end(k: Array, barrier: Array, charge: float, end: float) -> tuple[Array, Array]:
    slow = charge > _LARGEST_SERIES_ETA * k
    far = np.where(slow, end, np.maximum(end, (22 + ((charge / k) ** 2 + abs(barrier)) / 4) / k))
    value, slope = _asymptotic_series(np.where(slow, 1.0, k), barrier, charge, far)
    for wave in np.flatnonzero(slow):
        value[wave], slope[wave] = _tricomi(k[wave, 0], barrier[wave, 0], charge, end)
    phase = np.log(far / end) * _phase_per_log_radius(k, barrier, charge, far)
    if steps := int(np.ceil(phase.max() / _PHASE_PER_STEP)):
        grid = far * (end / far) ** np.linspace(0, 1, steps + 1)
        value, slope = _integrate(k, barrier, charge, grid, value, slope)
    return value[:, -1:], slope[:, -1:]


def _asymptotic_series(k: Array, barrier: Array, charge: float, r: Array) -> tuple[Array, Array]:
    """DLMF 33.11.1."""
    n, eta = np.arange(1, _SERIES_TERMS), -charge / k
    terms = np.cumprod(((n - 1 + 1j * eta) * (n + 1j * eta) - barrier) / (2j * k * r * n), axis=1)
    phase = np.exp(1j * (k * r - eta * np.log(2 * k * r)))
    value = phase * (1 + terms.sum(axis=1, keepdims=True))
    return value, 1j * (k - eta / r) * value - phase * (n * terms).sum(axis=1, keepdims=True) / r


def _tricomi(k: float, barrier: float, charge: float, r: float) -> tuple[complex, complex]:
    """DLMF 33.2.7."""
    import mpmath

    with mpmath.workdps(30):
        rho, eta = mpmath.mpf(k) * r, -charge / mpmath.mpf(k)
        b = 1 + mpmath.sqrt(1 + 4 * mpmath.mpf(barrier))
        a, z = b / 2 + 1j * eta, -2j * rho
        factor = mpmath.expj(rho - eta * mpmath.log(2 * rho)) * z**a
        value = factor * mpmath.hyperu(a, b, z)
        slope = (value * (1j * rho + b / 2) - factor * a * z * mpmath.hyperu(a + 1, b + 1, z)) / r
        return complex(value), complex(slope)


def _integrate(k: Array, barrier: Array, charge: float, grid: Array, value: Array, slope: Array) -> tuple[Array, Array]:
    """Carry value and slope from grid[:, 0] to every point of the grid."""
    transfer = _taylor_transfers(k, barrier, charge, grid[:, :-1], np.diff(grid))
    reach = 1
    while reach < transfer.shape[-1]:  # cumulative matrix product, by doubling
        later, earlier = transfer[..., reach:], transfer[..., :-reach]
        transfer[..., reach:] = later[:, :1] * earlier[0] + later[:, 1:] * earlier[1]
        reach *= 2
    values, slopes = transfer[:, 0] * value + transfer[:, 1] * slope
    return np.hstack([value, values]), np.hstack([slope, slopes])


def _taylor_transfers(k: Array, barrier: Array, charge: float, r: Array, step: Array) -> Array:
    """The matrices [2, 2, wave, step] that take (w, w′) from r to r + step."""
    step = np.where(step == 0, 1e-100, step)
    x = step / r
    constant = x**2 * ((k * r) ** 2 + 2 * charge * r - barrier)
    linear, quadratic = x**2 * step * 2 * (k * k * r + charge), (x * step * k) ** 2
    zero = np.zeros((2, *constant.shape))
    c0, c1 = zero.copy(), zero.copy()
    c0[0], c1[1] = 1, step
    before_last, last, value, slope = zero, zero, c0 + c1, c1.copy()
    for n in range(_TAYLOR_TERMS):
        c2 = (2 * n * (n + 1) * x) * c1 + (n * (n - 1) * x * x + constant) * c0
        c2 += linear * last + quadratic * before_last
        c2 *= -1 / ((n + 1) * (n + 2))
        value += c2
        slope += (n + 2) * c2
        before_last, last, c0, c1 = last, c0, c1, c2
    return np.stack([value, slope / step])
