"""The states that share a level, and how light mixes them by taking a photon and giving it back.

Those are the other m of any state, and in a hydrogen-like ion every second l too.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.chain.paths import transfer
from hpc_mpi.job.job import Job
from hpc_mpi.physics.light import LINEAR, Polarization, SecondColour
from hpc_mpi.physics.symmetry import ORBITAL_LETTERS

_NEGLIGIBLE_COUPLING = 1e-9


def level_of(atom: Atom) -> list[Atom]:
    """The states of its energy and parity, by rising l. It is one of them."""
    momenta = range(atom.l % 2, atom.n, 2) if atom.has_exact_levels else [atom.l]
    return [atom if l == atom.l else replace(atom, l=l, m=None) for l in momenta]


@cache
def arrivals(l: int, L: int, polarization: Polarization) -> Array:
    """The angular factors [absorbed or emitted, m + l, M + L] of one photon."""
    return np.array([transfer(l, L, SecondColour(0, 1, polarization).colour(each)) for each in (True, False)])


def round_trips(l: int, L: int, new_l: int, polarization: Polarization) -> Array:
    """Those of the way from l through L to `new_l`, as [absorbed or emitted first, m + l, m′ + l′]."""
    return np.asarray(arrivals(l, L, polarization) @ arrivals(new_l, L, polarization).conj().swapaxes(1, 2))


def path_weights(atom: Atom, L: int, polarization: Polarization) -> Array:
    """Of the way through L back to the same m, as [absorbed or emitted first, part of α].

    The parts are that for the atom's m in this light, the scalar, and the tensor. Along z the highest m has their sum.
    """
    own, (along_z, _) = ((abs(arrivals(atom.l, L, each)) ** 2).sum(axis=2) for each in (polarization, LINEAR))
    means = own[:, np.add(atom.initial_projections, atom.l)].mean(axis=1)
    return np.array([[each, along_z.mean(), along_z[-1] - along_z.mean()] for each in means])


@cache
def mixes_with(atom: Atom, polarization: Polarization) -> tuple[int, ...]:
    """The l of the states that the light joins this one to. A mean over m is the same however its own m are mixed."""
    return tuple(sorted({l for l, strength in _couplings(atom, polarization) if strength > _NEGLIGIBLE_COUPLING}))


def mixed_level(atom: Atom, polarization: Polarization) -> list[Atom]:
    """Its level, or the state alone if this light does not mix it."""
    return level_of(atom) if mixes_with(atom, polarization) else [atom]


def _couplings(atom: Atom, polarization: Polarization) -> Iterator[tuple[int, float]]:
    named = np.add(atom.initial_projections, atom.l)
    for other in level_of(atom):
        for L in (block.L for block in atom.coupled_blocks(atom.symmetry) if abs(block.L - other.l) <= 1):
            trips = round_trips(atom.l, L, other.l, polarization)[:, named]
            yield other.l, abs(np.delete(trips, named, axis=2) if other.l == atom.l else trips).max(initial=0)


def has_linear_stark_effect(atom: Atom, polarization: Polarization) -> bool:
    """Whether a static field joins the state to one of its own energy, which then has the other parity."""
    blocks = atom.coupled_blocks(atom.symmetry) if atom.has_exact_levels else []
    return any(path_weights(atom, each.L, polarization)[:, 0].any() for each in blocks if atom.n > each.L)


def mixing_cautions(job: Job, meaning: str) -> list[str]:
    notes = []
    for atom in filter(None, (job.atom, job.final_state)):
        momenta = sorted({l for colour in job.light.colours for l in mixes_with(atom, colour.polarization)})
        if others := ["its other m" if l == atom.l else f"{atom.n}{ORBITAL_LETTERS[l]}" for l in momenta]:
            notes.append(f"This light mixes {atom.state} with {' and '.join(others)}, of the same energy. {meaning}")
    return notes
