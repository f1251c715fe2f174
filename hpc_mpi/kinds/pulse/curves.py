"""Curves on a grid that is halved wherever they bend, with local polynomials between its points."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.splines import gauss_rule

MOST_POINTS = 400
_NEIGHBOURS = 6
_FINER = 4
GAIN_BY_HALVING = 30  # of 64, for a smooth curve


class Curves(NamedTuple):
    """`values` are [x, curve]. `misses` say how far the first curve may be off, in each interval."""

    x: Array
    values: Array
    misses: Array

    def at(self, points: Array) -> Array:
        return interpolated(self.x, self.values, points)

    def integral(self, values: Array) -> Array:
        (nodes, weights), widths = gauss_rule(_NEIGHBOURS // 2), np.diff(self.x)[:, None]
        points = (self.x[:-1, None] + widths * nodes).ravel()
        return np.asarray((widths * weights).ravel() @ interpolated(self.x, values, points))


def interpolated(x: Array, values: Array, points: Array) -> Array:
    """Zero outside the grid."""
    near = (x.searchsorted(points) - _NEIGHBOURS // 2).clip(0, len(x) - _NEIGHBOURS)[:, None] + np.arange(_NEIGHBOURS)
    same, known = np.eye(_NEIGHBOURS, dtype=bool), x[near]
    factors = (points[:, None] - known)[:, None] / np.where(same, 1, known[:, :, None] - known[:, None])
    weights = np.where(same, 1, factors).prod(axis=2) * ((points >= x[0]) & (points <= x[-1]))[:, None]
    return np.asarray(np.einsum("pn,pnc->pc", weights, values[near]))


def finer(x: Array) -> Array:
    """A grid on which straight lines between the points are good enough."""
    return np.interp(np.arange(0, len(x) - 0.9, 1 / _FINER), np.arange(len(x)), x)


def sampled(function: Callable[[Array], Array], x: Array, tolerance: float, watched: int | None) -> Curves:
    """An interval is done when its middle adds at most `tolerance` of the whole area to what was expected.

    That holds for the first `watched` curves, or for all. A line far narrower than the grid is found by its tail.
    """
    values, misses = function(x), np.full(len(x) - 1, np.inf)
    while room := MOST_POINTS - len(x):
        areas = misses * np.diff(x)
        allowed = tolerance * abs(values[1:, 0] + values[:-1, 0]) @ np.diff(x) / 2
        if not len(halved := np.sort(np.argsort(-areas)[: min(room, np.sum(areas > allowed))])):
            break
        middles = (x[halved] + x[halved + 1]) / 2
        found = function(middles)
        misses[halved] = abs(found - interpolated(x, values, middles))[:, :watched].max(axis=1)
        misses = np.insert(misses, halved + 1, misses[halved])
        x, values = np.insert(x, halved + 1, middles), np.insert(values, halved + 1, found, axis=0)
    is_done = misses * np.diff(x) <= tolerance * abs(values[1:, 0] + values[:-1, 0]) @ np.diff(x) / 2
    return Curves(x, values, np.where(is_done, misses / GAIN_BY_HALVING, misses))
