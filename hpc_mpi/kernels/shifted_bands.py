"""The bands E S − H at several complex energies side by side, and the linked equations that are made of them."""

import ctypes
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack

from hpc_mpi.arrays import Array
from hpc_mpi.kernels.library import address, compiled, structure

LANES = 8


def compiled_steps() -> Any:
    """The library, unless it is missing or was built before it had these loops."""
    return library if hasattr(library := compiled(), "relax_shifted") else None


class Links(NamedTuple):
    """Each adds weight[lane] times a coupling times its source to its target. They rise by target, then by coupling."""

    target: Array
    source: Array
    coupling: Array
    weight: Array


class ShiftedBands:
    """A *set* is hamiltonians[blocks[set]] at energies[set, lane]. Bands are [row, offset], and complex symmetric."""

    def __init__(self, hamiltonians: Array, overlap: Array, blocks: Array, energies: Array) -> None:
        self._rows, self._reach, self._compiled = len(overlap), overlap.shape[1] // 2, compiled_steps()
        rows, reach = self._rows, self._reach
        if self._compiled:
            self._factors = np.empty((len(blocks), rows, reach + 1, LANES), complex)
            self._described = structure(self._factors.ctypes.data, len(blocks), rows, reach)
            given = _plain(hamiltonians, complex), _plain(overlap, complex), _plain(blocks), _plain(energies, complex)
            self._compiled.factorize_shifted(self._described, *map(address, given))
            return
        self._by_lapack = []
        for block, lanes in zip(blocks, energies, strict=True):  # the lanes follow each other in one long band
            storage = np.zeros((LANES, rows, 3 * reach + 1), complex)
            storage[..., reach:] = lanes[:, None, None] * overlap - hamiltonians[block]
            self._by_lapack.append(lapack.zgbtrf(storage.reshape(LANES * rows, -1).T, reach, reach, overwrite_ab=True))

    def solve(self, sets: Array, sources: Array) -> Array:
        """For sources[source, row, lane], each in its own set."""
        solutions = np.array(sources, complex, order="C")
        if self._compiled:
            sets = _plain(sets)
            self._compiled.solve_shifted(
                self._described, address(solutions), address(sets), ctypes.c_ssize_t(len(sets))
            )
            return solutions
        for own, x in zip(sets, solutions, strict=True):
            factors, pivots, _ = self._by_lapack[own]
            x.T[...] = lapack.zgbtrs(factors, self._reach, self._reach, x.T.ravel(), pivots)[0].reshape(LANES, -1)
        return solutions

    def relaxation(
        self, states: Array, targets: Array, sets: Array, links: Links, couplings: Array, mixing: Array, start: Array
    ) -> Callable[[], Array]:
        """A compiled pass over the `targets` among states[place, row, lane], which returns how much each one changed.

        With the rows of `mixing` as B, A and w, it sets each to solve(links B + start[target] w) A. Links name their
        target by its place in `targets`.
        """
        first_links = np.searchsorted(links.target, np.arange(len(targets) + 1))
        real_rows = np.flatnonzero(np.append(couplings.imag.any(axis=(0, 2)), True))[0]
        work, squares = np.zeros((2 * (self._rows + self._reach), LANES), complex), np.zeros(len(targets))
        arrays = [
            *map(_plain, (targets, sets, first_links, links.source, links.coupling)),
            *(_plain(each, complex) for each in (links.weight, mixing, couplings, start)),
            *(states, work, squares),
        ]
        if not (states.flags.c_contiguous and states.dtype == complex and states.shape[1:] == (self._rows, LANES)):
            raise ValueError("The states must be a plain complex array [place, row, lane].")
        described = structure(len(targets), real_rows, *(each.ctypes.data for each in arrays))
        described.arrays = arrays  # they must live as long as their addresses

        def relax() -> Array:
            self._compiled.relax_shifted(self._described, described)
            return np.sqrt(squares / LANES)

        return relax


def _plain(array: Array, kind: type = np.intp) -> Array:
    return np.ascontiguousarray(array, kind)
