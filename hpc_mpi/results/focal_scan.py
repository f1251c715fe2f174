"""The average over a focus of a yield that is known at a list of intensities, each of which is the peak in turn.

The weaker parts of the focus come from a smooth curve through the logarithms, and below the list from a power law.
"""

import numpy as np
from scipy.interpolate import PchipInterpolator

from hpc_mpi.arrays import Array
from hpc_mpi.physics.focus import focal_rule
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.flags import LARGEST_TRUSTED_ERROR

FEWEST_INTENSITIES = 4
SPARSE = "sparse"
_SLOWEST_RISE = {"thin": 0.9, "thick": 1.9}  # a slower one is saturated, or has no limit in a thick target
_FINE_ENOUGH = 8  # the rule is made as for so many photons, unless the yield rises faster
_COUNTS = 0.01  # of the average. An intensity that gives more hands on its flag


def focal_average(intensities: Array, yields: Estimate, focus: str) -> Estimate:
    """NaN where the lowest intensities show no power law that could be continued."""
    x, (values, errors, words), count = np.log(intensities), yields, len(intensities)
    of_model = np.full(count, np.nan) if yields.is_of_model else None
    if not (values > 0).all() or min(slopes := np.diff(np.log(values[:3])) / np.diff(x[:3])) < _SLOWEST_RISE[focus]:
        return Estimate(
            np.full(count, np.nan), np.full(count, np.nan), np.where(words == "ok", SPARSE, words), of_model
        )
    shares, weights = focal_rule(
        focus, max(1 + (focus == "thick"), int(min(slopes))), np.exp(2 * np.ptp(x)), max(_FINE_ENOUGH, slopes[0])
    )
    at, logs = x[:, None] + np.log(shares), np.log(values)

    def parts(kept: Array, slope: float) -> Array:
        inside = PchipInterpolator(x[kept], logs[kept])(at.clip(x[0]))
        return np.asarray(weights * np.exp(inside + slope * (at - x[0]).clip(max=0)))

    def carried(absolute: Array) -> Array:
        return np.asarray((own * np.interp(at, x, absolute / values)).sum(axis=1))

    every = np.arange(count)
    average = (own := parts(every, slopes[0])).sum(axis=1)
    halves = (np.union1d(every[start::2], [0, count - 1]) for start in (0, 1))
    # The slope goes on changing below the list, and the errors of the first two yields tilt it.
    tilt = abs(slopes[0] - slopes[1]) + (errors / values)[:2].sum() / (x[1] - x[0])
    by_gaps = np.max([abs(parts(kept, slopes[0]).sum(axis=1) - average) for kept in halves], axis=0)
    by_list = by_gaps + 2 * abs(parts(every, slopes[0] + tilt).sum(axis=1) - average)
    status, nearest = words.astype("U12"), np.rint(np.interp(at, x, every))
    for index in every[words != "ok"]:
        status[(status == "ok") & ((own * (nearest == index)).sum(axis=1) > _COUNTS * average)] = words[index]
    status[(status == "ok") & (by_list > LARGEST_TRUSTED_ERROR * average)] = SPARSE
    return Estimate(
        average, carried(errors) + by_list, status, carried(yields.model_error) if yields.is_of_model else None
    )
