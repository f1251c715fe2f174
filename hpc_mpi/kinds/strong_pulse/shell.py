"""From one electron of one m to the atom: the mean over m, and a shell of several electrons that act alone."""

from collections import Counter

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.kinds.strong_pulse.balance import SURVIVAL, YIELD, Balance
from hpc_mpi.kinds.strong_pulse.reach import Reach


def projections_of(reach: Reach) -> dict[int, int]:
    """The initial m that must be run, with how many each stands for. That which ionizes best along z is first."""
    is_even = all(beam.is_along_z for beam in reach.shot) and reach.atom.m is None
    return Counter(sorted((abs(m) if is_even else m for m in reach.atom.initial_projections), key=abs))


def of_whole_shell(reach: Reach, balances: list[tuple[int, Balance]]) -> Balance:
    """With several electrons the atom survives if all of them do, and is ionized if any is."""
    occupancy, counts = reach.atom.occupancy, np.array([count for count, _ in balances])
    electrons = occupancy * counts / counts.sum()
    by_m = [np.array(part) for part in zip(*(each for _, each in balances), strict=True)]
    summed = Balance(*(np.tensordot(electrons, part, 1) for part in by_m))
    if occupancy == 1:
        return summed
    shares, course = (_independent(electrons, part) for part in (by_m[0], by_m[2]))
    fewer = shares[0, YIELD] / (summed.shares[0, YIELD] or 1)
    return Balance(shares, fewer * summed.totals, course, fewer * summed.moments, summed.doubts)


def _independent(electrons: Array, by_m: Array) -> Array:
    """Of shares[m, value and error, …, share]. The excited states keep their proportions."""
    summed = np.tensordot(electrons, by_m, 1)
    with np.errstate(divide="ignore"):
        stays_bound = np.tensordot(electrons, np.log1p(-by_m[:, 0, ..., YIELD]), 1)
        survival = np.exp(np.tensordot(electrons, np.log(by_m[:, 0, ..., SURVIVAL]), 1))
    bound = (1 - by_m[:, 0, ..., YIELD]).clip(1e-300)
    excited = (by_m[:, 0, ..., SURVIVAL + 1] / bound).clip(max=1 - 1e-16)
    any_excited = -np.exp(stays_bound) * np.expm1(np.tensordot(electrons, np.log1p(-excited), 1))
    summed[0, ..., SURVIVAL + 1 :] *= (any_excited / summed[0, ..., SURVIVAL + 1].clip(1e-300))[..., None]
    summed[0, ..., YIELD], summed[0, ..., SURVIVAL] = -np.expm1(stays_bound), survival
    return np.asarray(summed)
