import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import HELIUM_LIMITS_BY_L_MAX
from scipy import linalg, sparse

from hpc_mpi.basis.radial import radial_hamiltonian, radial_terms
from hpc_mpi.basis.settings import Basis, splines_for
from hpc_mpi.basis.splines import Splines, band_to_sparse
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.solvers.linear.krylov import KrylovSolver
from hpc_mpi.systems.one_electron.atom import HydrogenLike
from hpc_mpi.systems.system import system_of
from hpc_mpi.systems.two_electron.atom import HeliumLike
from hpc_mpi.systems.two_electron.pair_space import count_unknowns


def test_knots_of_the_ati_basis():
    steps = np.diff(Basis(85, 7, 6, 50, 85, 0.7).breakpoints)
    assert (len(steps), steps[:14].sum()) == (81, pytest.approx(35 / 6))
    assert steps[14:67] == pytest.approx(5 / 6)


@given(st.floats(0.2, 1.5), st.integers(3, 12), st.floats(60, 900), st.floats(1.2, 3))
def test_splines_for_gives_the_spacing(spacing, order, r0, stretch):
    basis = Basis(splines_for(spacing, order, r0, stretch * r0), order, 1, r0, stretch * r0, 0.7)
    assert 0.9 * spacing < basis.spacing <= spacing * (1 + 1e-9)
    assert (np.diff(basis.breakpoints) > 0).all()


@pytest.mark.parametrize(("order", "tolerance"), [(3, 2e-5), (4, 1e-6), (7, 1e-10), (12, 1e-10)])
def test_hydrogen_levels_on_the_contour(order, tolerance):
    splines = Splines(Basis(110, order, 1, 12, 70, 0.5))  # the orbitals reach well beyond R0
    matrices = (
        band_to_sparse(band).toarray()
        for band in (radial_hamiltonian(splines, radial_terms(HydrogenLike(1, 1)), 1), splines.overlap)
    )
    assert np.sort(linalg.eigvals(*matrices))[:2] == pytest.approx([-1 / 8, -1 / 18], abs=tolerance)


@pytest.mark.parametrize("core_radius", [None, 6])
@pytest.mark.parametrize(("L", "parity", "spin"), [(0, 0, 0), (0, 0, 1), (1, 1, 0), (1, 0, 1), (2, 0, 0), (2, 1, 0)])
def test_matrix_free_product_equals_the_assembled_rows(L, parity, spin, core_radius):
    basis = Basis(23, 5, 2, 10, 18, 0.6, core_radius)
    block = system_of(HeliumLike(2, 2, 2, 0, spin)).operators(basis).block(Symmetry(L, parity))
    assert block.size == count_unknowns(basis, Symmetry(L, parity), spin)

    def assembled(name):
        lengths, columns, values = map(np.concatenate, zip(*block.rows(name, 0, block.size), strict=True))
        upper = sparse.csr_matrix((values, columns, np.r_[0, np.cumsum(lengths)]), (block.size,) * 2)
        return upper + sparse.triu(upper, 1).T

    x = np.random.default_rng(L).normal(size=2 * block.size).view(complex)
    wanted = (0.3 * assembled("overlap") - assembled("hamiltonian")) @ x
    assert np.linalg.norm(block.apply(0.3, x) - wanted) < 1e-13 * np.linalg.norm(wanted)


@pytest.mark.parametrize("l_max", range(4))
def test_helium_ground_state_limits(l_max):
    system = system_of(HeliumLike(2, 2))
    operators = system.operators(Basis(70, 7, l_max, 9, 16, 0.5))
    energy = system.initial_state(operators, KrylovSolver(operators), 1, 1e-10, lambda: None).energy
    # The quoted limits are good to 1e-6 themselves: for l_max = 3 even this upper bound is below it.
    assert energy == pytest.approx(HELIUM_LIMITS_BY_L_MAX[l_max], abs=1e-6)
