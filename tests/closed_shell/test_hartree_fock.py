import numpy as np
import pytest
from closed_shell.atoms import rpae
from closed_shell.values import HARTREE_FOCK

from hpc_mpi.basis.settings import Basis
from hpc_mpi.basis.splines import Splines
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.systems.closed_shell.core_grid import CoreGrid
from hpc_mpi.systems.closed_shell.ground_state import free_atom, ground_state, spin_orbit_splitting
from hpc_mpi.systems.closed_shell.thresholds import responding_shells


@pytest.mark.parametrize("ion", HARTREE_FOCK, ids=str)
def test_energy_is_at_the_limit(ion):
    assert free_atom(*ion).energy == pytest.approx(HARTREE_FOCK[ion], rel=1e-8)


@pytest.mark.parametrize("name", ["He", "Be2+", "Mg2+", "Ar", "Fe8+"])
def test_a_jobs_splines_give_the_same_atom(name):
    job = rpae(name, 1, 200)
    atom, own = (
        free_atom(job.atom.charge, job.atom.electrons),
        ground_state(job.basis, job.atom.charge, job.atom.electrons),
    )
    assert own.energy == pytest.approx(atom.energy, rel=1e-8)
    assert own.levels == pytest.approx(atom.levels, rel=1e-6)


def test_slater_integrals_of_hydrogen():
    """F⁰(1s, 1s) = 5/8, G¹(1s, 2p) = 112/2187 and F²(2p, 2p) = 45/512, from the potential and from the matrix."""
    grid = CoreGrid(Splines(Basis(150, 10, 0, 100, 160, 0.7)), 70)
    s, p = 2 * grid.r * np.exp(-grid.r), grid.r**2 * np.exp(-grid.r / 2) / np.sqrt(24)
    sampled = np.array([grid.values(each).ravel() for each in np.eye(grid.size)]).T
    for rank, left, right, exact in [(0, s, s, 5 / 8), (1, s, p, 112 / 2187), (2, p, p, 45 / 512)]:
        coefficients = np.linalg.lstsq(sampled, left.ravel(), rcond=None)[0]
        assert grid.moment(0, left * right * grid.potential(rank, left * right)) == pytest.approx(exact, rel=1e-10)
        assert coefficients @ grid.exchange(rank, right, right) @ coefficients == pytest.approx(exact, rel=1e-8)


def test_deeper_shells_respond_to_harder_light():
    assert responding_shells(54, 54, 0.5) == responding_shells(54, 54, 3.7) == [(4, 2), (5, 0), (5, 1)]
    assert responding_shells(54, 54, 6.0) == [(4, 0), (4, 1), (4, 2), (5, 0), (5, 1)]


@pytest.mark.parametrize(
    ("charge", "shell", "measured"), [(18, (3, 1), 0.177), (54, (5, 1), 1.306), (54, (4, 2), 1.98)]
)
def test_spin_orbit_splittings(charge, shell, measured):
    assert spin_orbit_splitting(free_atom(charge, charge), shell) * HARTREE_EV == pytest.approx(measured, rel=0.2)
