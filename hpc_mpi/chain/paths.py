"""Which driven equations must be solved, for any polarization, initial M and mix of colours.

By the Wigner-Eckart theorem the radial equations do not know M. The state at a node is

    Ψ(M0, M) = Σ_steps weights[M0, M] x,    (E − H) x = Σ_sources coefficient · D x_source,

with D the reduced dipole operator. The weights of a block's steps are orthonormal, so there
are never more steps than there are distinct paths, or values of (M0, M).
"""

from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.physics.angular import clebsch_gordan
from hpc_mpi.physics.light import Colour, Light, Node
from hpc_mpi.physics.symmetry import Symmetry

NEGLIGIBLE_WEIGHT = 1e-12


class Source(NamedTuple):
    step: int
    colour: int
    coefficient: complex


@dataclass(frozen=True, eq=False)
class Step:
    """One solve. `weights` is [initial projection, M + L]."""

    node: Node
    symmetry: Symmetry
    weights: Array
    sources: tuple[Source, ...]


def precedes(earlier: Node, later: Node) -> bool:
    return earlier != later and all(a <= b for a, b in zip(earlier, later, strict=True))


def nodes_of(light: Light) -> list[Node]:
    """Every node on the way to a process, each after those that feed it. The initial state is left out."""
    nodes = {node for p in light.processes for node in product(*(range(count + 1) for count in p.node))}
    return sorted(nodes, key=lambda node: (sum(node), node))[1:]


@cache
def chain_of(atom: Atom, light: Light) -> tuple[Step, ...]:
    """The steps in an order in which they can be solved. Step 0 is the initial state."""
    colours = light.colours
    initial = np.eye(2 * atom.l + 1, dtype=complex)[[m + atom.l for m in atom.initial_projections]]
    steps = [Step((0,) * len(colours), atom.symmetry, initial, ())]
    for node in nodes_of(light):
        arrivals: dict[Symmetry, list[tuple[int, int, Array]]] = {}
        for (index, step), colour in product(enumerate(steps), range(len(colours))):
            if node != tuple(count + (c == colour) for c, count in enumerate(step.node)):
                continue
            for symmetry in atom.coupled_blocks(step.symmetry):
                weights = step.weights @ transfer(step.symmetry.L, symmetry.L, colours[colour])
                arrivals.setdefault(symmetry, []).append((index, colour, weights))
        for symmetry in sorted(arrivals):
            steps += _independent_steps(node, symmetry, arrivals[symmetry])
    return tuple(steps)


def transfer(L: int, new_L: int, colour: Colour) -> Array:
    """Σ_q a_q ⟨L M; 1 q | L′ M′⟩ as [M + L, M′ + L′]."""
    matrix = np.zeros((2 * L + 1, 2 * new_L + 1), complex)
    for (q, component), M in product(colour.spherical_components().items(), range(-L, L + 1)):
        if abs(M + q) <= new_L:
            matrix[M + L, M + q + new_L] = component * clebsch_gordan(L, M, 1, q, new_L, M + q)
    matrix[abs(matrix) < NEGLIGIBLE_WEIGHT] = 0
    return matrix


def _independent_steps(node: Node, symmetry: Symmetry, arrivals: list[tuple[int, int, Array]]) -> list[Step]:
    # Gram-Schmidt, not an SVD, whose phases could differ on the machine that resumes the sweep.
    basis: list[Array] = []
    for _, _, weights in arrivals:
        for known in basis * 2:
            weights = weights - np.vdot(known, weights) * known
        if (norm := np.linalg.norm(weights)) > NEGLIGIBLE_WEIGHT:
            basis.append(weights / norm)
    steps = []
    for known in basis:
        sources = (Source(step, colour, complex(np.vdot(known, w))) for step, colour, w in arrivals)
        kept = tuple(source for source in sources if abs(source.coefficient) > NEGLIGIBLE_WEIGHT)
        steps.append(Step(node, symmetry, known, kept))
    return steps
