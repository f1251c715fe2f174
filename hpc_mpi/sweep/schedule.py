"""Dealing out the energies. Each group works through a stretch of its own, where it can reuse its solutions."""

import numpy as np
from numpy.typing import ArrayLike


class Schedule:
    def __init__(self, energies: ArrayLike, groups: int, longest: int, whole: bool) -> None:
        """With `whole`, slices are as long as they may be. Otherwise they shrink, so that groups end together."""
        self._energies = np.asarray(energies, float)
        self._stops = np.cumsum([len(part) for part in np.array_split(self._energies, groups)])
        self._starts = np.append(0, self._stops[:-1])
        self._longest, self._whole = longest, whole or groups == 1

    def take(self, group: int) -> list[float]:
        """The group's next slice. When its stretch is used up, it takes half of the longest one."""
        starts, stops = self._starts, self._stops
        if starts[group] == stops[group]:
            other = np.argmax(stops - starts)
            middle = (starts[other] + stops[other]) // 2
            starts[group], stops[group], stops[other] = middle, stops[other], middle
        first, left = starts[group], stops[group] - starts[group]
        starts[group] += min(self._longest, left if self._whole else -(-left // 2))
        return list(self._energies[first : starts[group]].tolist())


def coarse_to_fine(energies: list[float]) -> list[float]:
    """The ends first, then by bisection, so that a guess is an interpolation."""
    last = len(energies) - 1
    order = sorted(range(last + 1), key=lambda i: -(i & -i) if 0 < i < last else -2 * last)
    return [energies[i] for i in order]
