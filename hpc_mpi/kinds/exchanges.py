"""The other ways to exchange a job's photons. One that ends at the energy of its process is a *competitor*."""

from collections.abc import Iterator
from itertools import product

from hpc_mpi.physics.light import Node


def other_exchanges(node: Node, more_photons: int) -> Iterator[Node]:
    """Photons by colour, negative if given back, with up to so many more in all than `node` has. The fewest first."""
    most = sum(node) + more_photons
    every = (each for each in product(range(-most, most + 1), repeat=len(node)) if 0 < order_of(each) <= most)
    return (each for each in sorted(every, key=order_of) if each != node)


def order_of(photons: Node) -> int:
    return sum(map(abs, photons))
