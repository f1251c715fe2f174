"""Dealing out the energies. Each group works through a stretch of its own, where it can reuse its solutions."""

import numpy as np


class Schedule:
    def __init__(self, energies: list[float], groups: int, longest: int, whole: bool) -> None:
        """With `whole`, slices are as long as they may be. Otherwise they shrink, so that groups end together."""
        self._stretches = [list(map(float, part)) for part in np.array_split(energies, groups)]
        self._longest, self._whole = longest, whole or groups == 1

    def take(self, group: int) -> list[float]:
        """The group's next slice. When its stretch is used up, it takes half of the longest one."""
        own = self._stretches[group]
        if not own:
            other = max(self._stretches, key=len)
            own += other[len(other) // 2 :]
            del other[len(other) // 2 :]
        count = min(self._longest, len(own) if self._whole else -(-len(own) // 2))
        taken, own[:count] = own[:count], []
        return taken


def coarse_to_fine(energies: list[float]) -> list[float]:
    """The ends first, then by bisection, so that a guess is an interpolation."""
    last = len(energies) - 1
    order = sorted(range(last + 1), key=lambda i: -(i & -i) if 0 < i < last else -2 * last)
    return [energies[i] for i in order]
