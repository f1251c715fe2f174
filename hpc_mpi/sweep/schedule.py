"""Dealing out the energies. Each group works through a stretch of its own, where it can reuse its solutions."""

import numpy as np
from numpy.typing import ArrayLike


class Schedule:
    def __init__(self, energies: ArrayLike, groups: int, longest: int, whole: bool, in_pairs: bool = False) -> None:
        """With `whole`, slices are as long as they may be. Otherwise they shrink, so that groups end together.

        `in_pairs`, each odd group works downwards to meet the one below it. The quicker of the two then goes on into
        energies beside its own, where what it has learnt still serves.
        """
        self._energies = np.asarray(energies, float)
        self._stops = np.cumsum([len(part) for part in np.array_split(self._energies, groups)])
        self._starts = np.append(0, self._stops[:-1])
        self._longest, self._whole, self._in_pairs = longest, whole or groups == 1, in_pairs

    def take(self, group: int) -> list[float]:
        """The group's next slice. When its stretch is used up, it takes half of its partner's, or of the longest."""
        if not self._left(group):
            partner = min(group ^ 1, len(self._starts) - 1)
            other = partner if self._in_pairs and self._left(partner) else int(np.argmax(self._stops - self._starts))
            half = self._cut(other, -(-self._left(other) // 2), from_top=not self._descends(other))
            self._starts[group], self._stops[group] = half.start, half.stop
        count = min(self._longest, self._left(group) if self._whole else -(-self._left(group) // 2))
        return list(self._energies[self._cut(group, count, from_top=self._descends(group))].tolist())

    def _left(self, group: int) -> int:
        return int(self._stops[group] - self._starts[group])

    def _descends(self, group: int) -> bool:
        return self._in_pairs and group % 2 == 1

    def _cut(self, group: int, count: int, from_top: bool) -> slice:
        if from_top:
            self._stops[group] -= count
            return slice(self._stops[group], self._stops[group] + count)
        self._starts[group] += count
        return slice(self._starts[group] - count, self._starts[group])


def coarse_to_fine(energies: list[float]) -> list[float]:
    """The ends first, then by bisection, so that a guess is an interpolation."""
    last = len(energies) - 1
    order = sorted(range(last + 1), key=lambda i: -(i & -i) if 0 < i < last else -2 * last)
    return [energies[i] for i in order]
