"""The states into which light splits a degenerate level: the eigenvectors of α as a matrix within it."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.kinds.degenerate_level import mixed_level, round_trips
from hpc_mpi.kinds.response.equations import WAYS, Response, Terms
from hpc_mpi.kinds.response.records import MOST_EIGENSTATES
from hpc_mpi.physics.light import Polarization

_SAME_ALPHA = 1e-9  # of the largest
_SMALLEST_WEIGHT = 1e-9


class Split(NamedTuple):
    """The eigenvalues for one electron, by falling `weight`, which is their share of the named state.

    `mixing` is how far the diagonal element is from the first. For a mean over m, it is from that of 2l + 1 states.
    """

    alpha: Array
    weight: Array
    mixing: float


class Level:
    """In one basis. `states` are those of the `mixed_level` of the `named` one."""

    def __init__(self, named: Response, states: list[Response], polarization: Polarization) -> None:
        self.named, self._states, self._polarization = named, states, polarization
        for lower, higher in pairwise(states):
            lower.join(higher)

    def split(self, omega: float, of_named: Terms) -> Split:
        radial = [of_named.radial if each is self.named else each(np.array([omega])).radial[0] for each in self._states]
        return _split(self.named.atom, self._polarization, np.array(radial))


@cache
def count_eigenstates(atom: Atom, polarization: Polarization) -> int:
    """How many are kept. Radial elements with no relation between them split the level as far as any can."""
    radial = np.random.default_rng(0).normal(size=(len(mixed_level(atom, polarization)), 2, WAYS))
    return min(len(_split(atom, polarization, radial).alpha), MOST_EIGENSTATES)


def _split(atom: Atom, polarization: Polarization, radial: Array) -> Split:
    """From the `Terms.radial` of each state of the level."""
    matrix, named = _matrix(atom, polarization, radial)
    kept = _joined(matrix, named)
    alpha, vectors = np.linalg.eig(matrix[np.ix_(kept, kept)])
    if not radial.imag.any():  # then the matrix is Hermitian
        alpha = alpha.real + 0j
    own = np.isin(kept, named)
    shares = (vectors[own] * np.linalg.inv(vectors).T[own]).sum(axis=0)
    is_same = abs(alpha[:, None] - alpha) <= _SAME_ALPHA * abs(alpha).max()
    weight = abs(is_same @ shares) / len(named)
    likeliest = np.argsort(-(weight if len(named) == 1 else abs(shares)))[: len(named)]
    mixing = abs(alpha[likeliest].mean() - matrix[named, named].mean())
    distinct = np.flatnonzero(~np.tril(is_same, -1).any(axis=1) & (weight > _SMALLEST_WEIGHT))
    order = distinct[np.argsort(-weight[distinct])]
    return Split(alpha[order], weight[order], float(mixing))


def _matrix(atom: Atom, light: Polarization, radial: Array) -> tuple[Array, Array]:
    """By l and then m. Also the rows of the named states."""
    states = mixed_level(atom, light)
    ends = np.cumsum([2 * each.l + 1 for each in states]).tolist()
    matrix, of_l = np.zeros((ends[-1], ends[-1]), complex), [slice(*pair) for pair in pairwise([0, *ends])]
    for state, ways, rows, above in zip(states, radial, of_l, [*of_l[1:], None], strict=True):
        l = state.l
        for L in (block.L for block in state.coupled_blocks(state.symmetry)):
            matrix[rows, rows] += np.tensordot(ways[:, L - l + 1], round_trips(l, L, l, light), 1)
        if above:
            matrix[rows, above] = np.tensordot(ways[:, -1], round_trips(l, l + 1, l + 2, light), 1)
            matrix[above, rows] = np.tensordot(ways[:, -1], round_trips(l + 2, l + 1, l, light), 1)
    return matrix, of_l[states.index(atom)].start + np.add(atom.initial_projections, atom.l)


def _joined(matrix: Array, found: Array) -> Array:
    """The states that these lead to, in any number of steps."""
    is_coupled = abs(matrix) > np.finfo(float).eps * abs(matrix).max()
    while len(more := np.union1d(found, np.flatnonzero(is_coupled[found].any(axis=0)))) > len(found):
        found = more
    return found
