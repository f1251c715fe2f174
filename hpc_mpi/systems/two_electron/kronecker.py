"""Two-electron operators as sums of Kronecker products, applied without forming a matrix.

    Y[j, i, p] = Σ_t outer_t[j, j′] inner_t[i, i′] angular_t[p, p′] X[j′, i′, p′]

The bands are cut into small dense tiles, so that all the work is real matrix multiplication on data that
stay in cache. Real and imaginary parts are separate planes, the axis c, and only tiles that reach beyond
R0 pay for complex arithmetic. Where splines i and j overlap, r_<^λ/r_>^(λ+1) does not factorize,
and a table of four-index integrals takes over.
"""

from collections.abc import Callable
from copy import copy
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from hpc_mpi.arrays import Array
from hpc_mpi.kernels.products import prepared_product
from hpc_mpi.systems.two_electron.pair_space import PairSpace

OUTER_TILE = 4
INNER_TILE = 8
NEAR_TILE = 8


class Factors(NamedTuple):
    """An operator where the electrons are apart: bands [t, spline, offset], and [t, p′ of source, p of target]."""

    inner: Array
    outer: Array
    angular: Array


def _tiles(bands: Array, height: int) -> Array:
    """Bands [t, row, offset] as dense tiles [tile, t, row in tile, column in window]."""
    terms, rows, width = bands.shape
    padded = np.pad(bands, [(0, 0), (0, -rows % height), (0, 0)]).reshape(terms, -1, height, width)
    tiles = np.zeros((padded.shape[1], terms, height, height + width - 1), complex)
    for row in range(height):
        tiles[:, :, row, row : row + width] = padded[:, :, row].swapaxes(0, 1)
    return tiles


def _single(arrays: list[Array]) -> list[Array]:
    """Subnormal numbers would slow some processors down."""
    return [np.where(abs(array) > 1e-30, array.clip(-1e33, 1e33), 0).astype(np.float32) for array in arrays]


def _parts(matrices: Array) -> list[Array]:
    """The real parts of a stack, and the imaginary parts from the first complex matrix on."""
    is_complex = matrices.imag.any(axis=tuple(range(1, matrices.ndim)))
    first = np.argmax(is_complex) if is_complex.any() else len(matrices)
    return [matrices.real.copy(), matrices[first:].imag.copy()]


class RadialTerms:
    """The radial factors of an operator, which all blocks share.

    `inner` and `outer` are bands [t, spline, offset]. `near(t)` gives the term's integrals as
    [i, j − i, offset of j′, offset of i′], for operators that are not products there.
    """

    def __init__(self, inner: Array, outer: Array, near: Callable[[int], Array] | None = None) -> None:
        self.inner, self.outer = inner, outer
        self.count, rows, width = inner.shape
        self.reach = width // 2
        tiles = _tiles(inner, INNER_TILE).transpose(0, 2, 3, 1)
        self.inner_tiles = _parts(tiles.reshape(len(tiles), INNER_TILE, -1))
        self.outer_tiles = [self._real_form(tile) for tile in _tiles(outer, OUTER_TILE)]
        self.near_tiles: list[Array] | None = None
        if near is not None:
            table = np.empty((rows, self.reach + 1, self.count, width * width), complex)
            for term in range(self.count):
                table[:, :, term] = near(term).reshape(rows, self.reach + 1, -1)
            self.near_tiles = _parts(table)

    def rounded(self, scales: Array) -> "RadialTerms":
        """In single precision. Each term's scale moves from its inner factor to its outer, to keep both in range."""
        rough = RadialTerms(self.inner / scales[:, None, None], self.outer * scales[:, None, None])
        rough.inner_tiles, rough.outer_tiles = _single(rough.inner_tiles), _single(rough.outer_tiles)
        rough.near_tiles = self.near_tiles and _single(self.near_tiles)
        return rough

    @staticmethod
    def _real_form(tile: Array) -> Array:
        """[(t j), j′] for a real tile, and [c, (t j), (j′ c′)] for a complex one."""
        tile = tile.reshape(-1, tile.shape[-1])
        return np.stack([tile.conj(), 1j * tile.conj()]).view(float) if tile.imag.any() else tile.real.copy()

    def integrals(self, j: int, rows: int) -> Array:
        """Every term between cell (j, i) and its neighbours: [i < rows, offset of j′, offset of i′, t]."""
        integrals = np.einsum("ta,tib->iabt", self.outer[:, j], self.inner[:, :rows], order="C")
        if self.near_tiles is not None:
            real, imaginary = self.near_tiles
            for i in range(max(0, j - self.reach), rows):
                on_contour = len(real) - i <= len(imaginary)
                cell = real[i, j - i] + 1j * imaginary[i - len(real), j - i] if on_contour else real[i, j - i]
                integrals[i] = cell.T.reshape(integrals.shape[1:])
        return integrals


class Planes:
    """A block's state as a zero-padded array [j, c, i, p] that tiles can slide over, and an output like it."""

    def __init__(self, space: PairSpace, reach: int) -> None:
        self.space = space
        outer, rows, pairs = space.index.shape
        inner = space.inner + -space.inner % INNER_TILE
        self.input: Array = np.zeros((outer + OUTER_TILE + 3 * reach, 2, inner + 2 * reach, pairs))
        self.output: Array = np.zeros((outer + OUTER_TILE + reach, 2, inner, pairs))

        self._filled: Array = self.input[reach : reach + outer]
        margins = [(0, 0), (reach, inner + reach - rows), (0, 0)]
        self._gather = 2 * np.pad(space.index, margins)[:, None] + np.arange(2)[:, None, None]
        self._weight: Array = np.pad(space.weight, margins)[:, None]
        j, i, p = np.nonzero(space.stored)
        self._scatter = np.ravel_multi_index((j[:, None], np.arange(2), i[:, None], p[:, None]), self.output.shape)
        self._scale = np.repeat(1 / space.weight[space.stored], 2)

    def rounded(self) -> "Planes":
        """A second pair of arrays, in single precision."""
        rough, reach = copy(self), (self.input.shape[2] - self.output.shape[2]) // 2
        rough.input, rough.output = (np.zeros(array.shape, np.float32) for array in (self.input, self.output))
        rough._filled, rough._weight = rough.input[reach:][: len(self._filled)], self._weight.astype(np.float32)
        return rough

    def load(self, vector: Array) -> None:
        np.take(vector.view(float).astype(self.input.dtype, copy=False), self._gather, out=self._filled, mode="clip")
        self._filled *= self._weight

    def read(self) -> Array:
        return np.asarray((np.take(self.output, self._scatter.ravel(), mode="clip") * self._scale).view(complex))


class KroneckerSum:
    """The operator from one block to another. `angular` is real, [t, p′ of source, p of target]."""

    def __init__(self, radial: RadialTerms, angular: Array, source: Planes, target: Planes) -> None:
        self.radial, self.angular, self.source, self.target = radial, angular, source, target
        self._calls: list[Callable[[], object]] = []
        cells = 2 * radial.count * OUTER_TILE * source.input.shape[2]
        self._scratch = np.zeros((2, cells * max(angular.shape[1:])), angular.dtype)
        for index, tile in enumerate(radial.outer_tiles):
            self._plan_far(index * OUTER_TILE, tile)
        if radial.near_tiles is not None:
            self._plan_near(*radial.near_tiles)

    def __call__(self, vector: Array) -> Array:
        if not np.isfinite(vector.sum()):  # it would stay in the scratch arrays
            return np.full(self.target.space.size, np.nan, complex)
        self.source.load(vector)
        for call in self._calls:
            call()
        return self.target.read()

    def _multiply(self, left: Array, right: Array, out: Array) -> None:
        self._calls.append(prepared_product(left, right, out))

    def _add_imaginary(self, left: Array, right: Array, out: Array) -> None:
        """out += i · left @ right, where the first axis of `right` and `out` is c."""
        self._calls += [prepared_product(left, right[1], out[0], -1), prepared_product(left, right[0], out[1], 1)]

    def _plan_far(self, j: int, outer_tile: Array) -> None:
        reach, (terms, old, new) = self.radial.reach, self.angular.shape
        covered = 0 if self.radial.near_tiles is None else reach + 1
        wanted = min(self.source.space.inner, j + OUTER_TILE - covered)
        if wanted <= 0:
            return
        tiles, rows = -(-wanted // INNER_TILE), wanted + 2 * reach
        window = self.source.input[j : j + OUTER_TILE + 2 * reach, :, :rows].reshape(-1, 2, rows * old)
        after_outer = self._scratch[0, : 2 * terms * OUTER_TILE * rows * old].reshape(2, terms, -1, old)
        right = window.swapaxes(0, 1) if outer_tile.ndim == 2 else window.reshape(-1, rows * old)
        self._multiply(outer_tile, right, after_outer.reshape(2, terms * OUTER_TILE, -1))

        # The last inner tile may read stale rows of this array. They reach only outputs that nobody reads.
        after_angular = self._scratch[1, : 2 * OUTER_TILE * rows * terms * new].reshape(2, -1, terms, new)
        self._multiply(after_outer, self.angular, after_angular.swapaxes(1, 2))

        row = terms * new * after_angular.itemsize
        windows = as_strided(
            after_angular,
            (2, OUTER_TILE, tiles, (INNER_TILE + 2 * reach) * terms, new),
            (OUTER_TILE * rows * row, rows * row, INNER_TILE * row, row // terms, after_angular.itemsize),
        )
        out = self.target.output[j : j + OUTER_TILE, :, : tiles * INNER_TILE].swapaxes(0, 1)
        out = out.reshape(2, OUTER_TILE, tiles, INNER_TILE, new)
        real, imaginary = self.radial.inner_tiles
        self._multiply(real[:tiles], windows, out)
        if (first := len(real) - len(imaginary)) < tiles:
            self._add_imaginary(imaginary[: tiles - first], windows[:, :, first:], out[:, :, first:])

    def _plan_near(self, real: Array, imaginary: Array) -> None:
        reach, (terms, pairs, _) = self.radial.reach, self.angular.shape
        rows, first = len(real), len(real) - len(imaginary)
        j, c, i, p = self.source.input.strides
        shape = (2, 3 * reach + 1, 2 * reach + 1, pairs)
        patches = as_strided(self.source.input, (rows, *shape), (j + i, c, j, i, p))
        j, c, i, p = self.target.output.strides
        out = as_strided(self.target.output, (rows, 2, reach + 1, pairs), (j + i, c, j, p))
        copies = np.empty((NEAR_TILE, *shape), real.dtype)
        around = as_strided(copies, (NEAR_TILE, 2, reach + 1, real.shape[-1], pairs), copies.strides)
        radial_done = np.empty((NEAR_TILE, 2, reach + 1, terms, pairs), real.dtype)
        for start in range(0, rows, NEAR_TILE):
            count = min(NEAR_TILE, rows - start)
            these, right, done = slice(start, start + count), around[:count], radial_done[:count]
            self._calls.append(partial(np.copyto, copies[:count], patches[these]))
            self._multiply(real[these, None], right, done)
            if (skip := max(0, first - start)) < count:
                left = imaginary[start + skip - first : start + count - first]
                self._add_imaginary(left, right[skip:].swapaxes(0, 1), done[skip:].swapaxes(0, 1))
            self._multiply(done.reshape(count, 2, reach + 1, -1), self.angular.reshape(-1, pairs), out[these])
