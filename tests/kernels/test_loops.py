"""The compiled loops and their stand-ins, against dense linear algebra."""

from itertools import product

import numpy as np
import pytest

from hpc_mpi.kernels.band import Band
from hpc_mpi.kernels.block_band import BlockBand
from hpc_mpi.kernels.least_squares import Averages, ridge
from hpc_mpi.kernels.library import compiled
from hpc_mpi.kernels.products import prepared_product
from hpc_mpi.kernels.side_by_side import SideBySide


@pytest.fixture(params=["compiled", "numpy"])
def random(request, monkeypatch):
    monkeypatch.setenv("HPC_MPI_KERNELS", request.param)
    assert bool(compiled()) == (request.param == "compiled"), "run `make setup`, which compiles them"
    return np.random.default_rng(0)


def complex_normal(random, *shape):
    return random.normal(size=shape) + 1j * random.normal(size=shape)


@pytest.mark.parametrize(("dtype", "sign"), list(product([np.float32, np.float64], [0, 1, -1])))
def test_products_of_every_small_shape_write_nothing_else(random, dtype, sign):
    for rows, columns in product(range(1, 15), range(1, 43)):
        left, right = (random.integers(-9, 9, shape).astype(dtype) for shape in [(3, rows, 5), (2, 1, 5, columns)])
        around = random.integers(-9, 9, (3, 2, rows + 2, columns + 2)).astype(dtype)
        expected = around.copy()
        out, wanted = (each.swapaxes(0, 1)[..., 1:-1, 1:-1] for each in (around, expected))
        multiply = prepared_product(left, right, out, sign)
        left *= 2
        multiply()
        wanted[...] = wanted + sign * (left @ right) if sign else left @ right
        assert (around == expected).all(), (rows, columns)


@pytest.mark.parametrize(("rows", "reach", "systems"), [(1, 3, 1), (3, 6, 5), (20, 1, 8), (30, 6, 19)])
def test_bands_side_by_side(random, rows, reach, systems):
    bands, source = complex_normal(random, rows, reach + 1, systems), complex_normal(random, rows, systems)
    bands[:, reach] += 12
    lower = np.zeros((systems, rows, rows), complex)
    for row, offset in product(range(rows), range(reach + 1)):
        if row + offset >= reach:
            lower[:, row, row + offset - reach] = bands[row, offset]
    solver = SideBySide(bands)
    solver.values[:] = source
    solver.solve()
    exact = np.linalg.solve(lower + np.tril(lower, -1).swapaxes(1, 2), source.T[..., None])[..., 0].T
    assert abs(solver.values - exact).max() < 1e-6


@pytest.mark.parametrize(("rows", "reach", "size"), [(1, 1, 1), (9, 1, 1), (6, 6, 2), (30, 6, 7), (20, 3, 13)])
def test_a_band_of_blocks(random, rows, reach, size):
    blocks = np.arange(rows * size) // size
    dense = complex_normal(random, rows * size, rows * size) * (abs(np.subtract.outer(blocks, blocks)) <= reach)
    dense += dense.T + 30 * np.eye(len(dense))
    padded = np.pad(dense, [(0, 0), (0, reach * size)], constant_values=5).reshape(rows, size, -1, size)
    band = BlockBand(np.array([padded[row, :, row : row + reach + 1] for row in range(rows)]))
    source, last = complex_normal(random, rows, size), slice(-reach * size, None)
    assert abs(dense @ band.solve(source).ravel() - source.ravel()).max() < 1e-12
    assert abs(band.corner() - np.linalg.inv(dense)[last, last]).max() < 1e-13


def test_a_long_band_with_open_and_closed_channels_stays_stable(random):
    """Finite differences of a wave that is absorbed at the first end."""
    rows, size = 400, 4
    turn = np.linalg.qr(random.normal(size=(size, size)))[0]
    diagonal = turn @ np.diag([-1.5, -2.1, -5, -30]) @ turn.T
    upper = np.tile(np.stack([diagonal, np.eye(size)], axis=1).astype(complex), (rows, 1, 1, 1))
    upper[0, :, 0] += 1j * np.eye(size)
    source = complex_normal(random, rows, size)
    x = np.pad(BlockBand(upper.copy()).solve(source), [(1, 1), (0, 0)])
    assert abs(np.einsum("jab,jb->ja", upper[:, :, 0], x[1:-1]) + x[:-2] + x[2:] - source).max() < 1e-11


@pytest.mark.parametrize(("rows", "reach"), [(1, 1), (3, 4), (40, 1), (40, 6), (41, 9)])
def test_a_band_whose_diagonal_is_zero(random, rows, reach):
    matrix = np.triu(np.tril(complex_normal(random, rows, rows), reach), 1 if rows > 3 else 0)
    matrix, vector = matrix + matrix.T, complex_normal(random, rows)
    beyond = np.pad(matrix, [(0, 0), (reach, reach)], constant_values=7)
    band = Band(np.array([row[place : place + 2 * reach + 1] for place, row in enumerate(beyond)]))
    np.testing.assert_allclose(band @ vector, matrix @ vector, atol=1e-13)
    np.testing.assert_allclose(matrix @ band.into_inverse()(vector), vector, atol=1e-9)


@pytest.mark.parametrize(("rows", "waves", "count"), [(5, 0, 3), (70, 2, 9), (33, 12, 4)])
def test_the_triangle_and_the_ridge_of_local_averages(random, rows, waves, count):
    kernel, taper, radii = random.random(5), random.random(rows), 3 * rows + 4
    powers, modulation = random.random((radii, 9)), random.random(waves)
    plain, modulated = complex_normal(random, radii + 2, 2, 4), complex_normal(random, radii + 2, 2, waves)
    found = Averages(kernel, 3, taper, powers).triangles(plain, modulated, modulation, count)[1]
    scaled = powers[:, None, :count] * np.where(np.arange(count), modulation[:, None], 1)
    terms = np.hstack([plain[2:, 1, :3], (modulated[2:, 1, :, None] * scaled).reshape(radii, -1), plain[2:, 1, 3:]])
    matrix = np.array([weight * kernel @ terms[3 * row : 3 * row + 5] for row, weight in enumerate(taper)])
    np.testing.assert_allclose(found.conj().T @ found, matrix.conj().T @ matrix, atol=1e-11)

    columns, data, variance = matrix[:, :-1], matrix[:, -1], 1e-4
    for _ in range(7):
        stacked = np.linalg.pinv(np.vstack([columns, np.sqrt(variance) * np.eye(columns.shape[1])]))
        x, spread = stacked[:, :rows] @ data, np.sqrt(variance) * np.linalg.norm(stacked[0])
        variance = max(0.09 * np.linalg.norm(columns @ x - data) ** 2, 1e-26)
    np.testing.assert_allclose(np.ravel(ridge(found[None], 0.3)), [x[0], x[1], spread], rtol=1e-5)
