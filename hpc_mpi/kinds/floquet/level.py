"""The Floquet states of a degenerate level, which weak light splits by less than any eigensolver can tell apart."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.kinds.floquet.method import Found, Search

_MOST_SHIFTS, _MOST_STEPS = 2, 6
_SETTLED, _WORTH_ANOTHER_SHIFT = 1e-10, 1e-3  # the relative change in one step
_SMALLEST_SHARE = 0.5  # of the initial state. With less in these states, another may hold more


def likeliest_of_level(search: Search, target: complex, beside: complex) -> Found | None:
    """The space of them all is found first, and then the light's matrix within it, which has no rounding from E0.

    None if the light is so strong, or so near a line, that the level does not stand apart from other states.
    """
    block, span, count = search.block, search.level, 0
    bras, driven = (np.array([act(state) for state in span]) for act in (block.overlap, block.coupled))
    for _ in range(_MOST_SHIFTS):
        for _ in range(_MOST_STEPS):
            before, span = span, np.array([search.inverted(target + beside, each) for each in span])
            span, count = np.linalg.solve(span @ bras.T, span), count + len(span)  # each holds one state of the level
            if (change := np.linalg.norm(span - before) / np.linalg.norm(span)) < _SETTLED:
                break
        if not change < _WORTH_ANOTHER_SHIFT:
            return None
        shifts, mixtures = np.linalg.eig(driven @ span.T)
        vectors: Array = mixtures.T @ span
        shares = abs(mixtures[0] ** 2 / np.array([each @ block.overlap(each) for each in vectors]))
        target = search.level_energy + shifts[best := np.argmax(shares)]
        if change < _SETTLED:
            return Found(target, 0j, vectors[best], count) if shares.sum() > _SMALLEST_SHARE else None
    return None
