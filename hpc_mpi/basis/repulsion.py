"""Radial integrals of the multipoles r_<^λ / r_>^(λ+1) between splines that overlap."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.splines import Splines, gauss_rule


def near_integrals(splines: Splines, rank: int, rows: int) -> Array:
    """∫∫ B_i B_i′(r1) r_<^λ/r_>^(λ+1) B_j B_j′(r2) for i < rows and 0 ≤ j − i < order.

    Returns [i, j − i, band offset of j′, band offset of i′]. For j − i ≥ order, r1 < r2 everywhere
    and the integral is a product of two moments.
    """
    order, z = splines.order, splines.quadrature[0]
    rising, falling = (
        np.pad(splines.by_spline(splines.local_integrals(z**power)), [(0, order), (0, 0), (0, 0)])
        for power in (rank, -rank - 1)
    )
    width = rising.shape[-1]
    near = np.zeros((rows, order, width, width), complex)
    position = np.arange(order)
    for distance in range(order):
        ahead = position[:, None] + distance - position  # by how many intervals r2 is beyond r1
        outer = slice(distance, distance + rows)
        near[:, distance] = falling[outer].swapaxes(1, 2) @ ((ahead > 0) @ rising[:rows])
        near[:, distance] += rising[outer].swapaxes(1, 2) @ ((ahead < 0) @ falling[:rows])

    same = _same_interval(splines, rank, min(len(z), rows + 1))
    for u in range(order):
        first = max(0, 1 - u)  # spline i = interval + u − 1
        count = max(0, min(len(same), rows + 1 - u) - first)
        for v in range(u, order):
            target = near[first + u - 1 :, v - u, order - 1 - v :, order - 1 - u :]
            target[:count, :order, :order] += same[first : first + count, v, :, u, :]
    return near


def _same_interval(splines: Splines, rank: int, intervals: int) -> Array:
    """The part with both electrons in one interval, [interval, v, v′, u, u′], as two triangles."""
    z, weights, values, _ = (array[:intervals] for array in splines.quadrature)
    nodes, inner_weights = gauss_rule(splines.order + rank // 2 + 1)
    start = splines.breakpoints[:intervals, None, None]
    inner_z = start + (z[..., None] - start) * nodes
    inner, _ = splines.local_values(np.arange(intervals)[:, None, None], inner_z)
    kernel = (inner_z / z[..., None]) ** rank * (1 - start / z[..., None]) * inner_weights
    enclosed = (inner * kernel[..., None]).swapaxes(-1, -2) @ inner
    density = weights[..., None, None] * values[..., None] * values[..., None, :]
    flat = (*z.shape, splines.order**2)
    triangle = density.reshape(flat).swapaxes(1, 2) @ enclosed.reshape(flat)
    return (triangle + triangle.swapaxes(1, 2)).reshape(intervals, *[splines.order] * 4)
