"""Lines that the light drives beside the process asked for: by emitting a photon, or by the other colour."""

import numpy as np
import pytest
from support import TINY_HELIUM, solve

import hpc_mpi
from hpc_mpi.atoms.rough_lines import radial_dipoles

pytestmark = pytest.mark.filterwarnings("ignore::hpc_mpi.ResultWarning")

SMALL = {"splines": 90, "order": 7, "r0": 60, "r_max": 100}


def steady(name, state, ev, m=None, basis=SMALL, photons=1, **light):
    light = {"photons": photons, "energy": [f"{each} eV" for each in ev], **light}
    return solve(atom={"name": name, "state": state, "m": m}, light=light, basis=basis)


@pytest.mark.parametrize(
    ("lower", "upper", "exact"),
    [
        ((1, 0), (2, 1), 1.290),
        ((1, 0), (3, 1), 0.5167),
        ((2, 0), (3, 1), 3.065),
        ((2, 1), (3, 0), 0.9384),
        ((2, 1), (3, 2), 4.748),
        ((9, 8), (10, 9), 89.9),
    ],
)
def test_rough_dipoles_are_near_hydrogens(lower, upper, exact):
    atom = hpc_mpi.make_job(atom="H", light={"photons": 1, "energy": "20 eV"}).atom
    (levels, l), (others, other_l) = ((np.array([-0.5 / n**2]), l) for n, l in (lower, upper))
    assert 0.8 < radial_dipoles(atom, levels, l, others, other_l)[0, 0] / exact < 2.1


def test_a_line_to_a_lower_state_halves_the_rate():
    """At 1e12 W/cm² the Floquet state decays at 1.615e11 /s on the line, and lowest order gives 3.096e11."""
    result = steady("H", "2p", [9, 10.19], m=0)
    assert [list(result.rate(each).status) for each in (1e7, 1e12)] == [["ok", "ok"], ["ok", "intense"]]
    assert result.pulse_yield(1e12, 100).status[1] == "intense"


def test_a_line_that_the_polarization_forbids_does_nothing():
    assert steady("H", "2p", [10.19], m=1).rate(1e12).status[0] == "ok"
    turning = [steady("H", "2p", [10.19], m=m, polarization="circular").rate(1e12).status[0] for m in (-1, 1)]
    assert turning == ["ok", "intense"]


def test_two_photons_may_be_emitted():
    assert list(steady("H", "2s", [4.8, 5.1021]).rate(1e11).status) == ["ok", "intense"]


def test_other_atoms_have_such_lines():
    helium = steady("He", "1s2p 1P", [19, 21.2], basis=TINY_HELIUM)
    assert list(helium.rate(1e12).status) == [helium.status[0], "intense"]
    assert list(steady("Na", "4p", [3.3, 3.75], basis={}).rate(3e10).status) == ["ok", "intense"]


def test_a_second_colour_may_take_a_level_on_the_way_down():
    """The first passes 3p, which is 1.8897 eV above 2s."""
    statuses = [
        steady("H", "1s", [12.08], second={"energy": f"{ev} eV"}).rate(1e6, 3e8).status[0] for ev in (1.876, 2.3)
    ]
    assert statuses == ["intense", "ok"]


def test_the_harmonic_of_omega_and_2omega_may_be_emitted():
    result = steady("H", "2p", [4.5, 5.09], photons=2, scheme="omega-2omega")
    assert list(result.two_colour_beta(0, 1e9, 1e11)[1].status) == ["ok", "intense"]


def test_lowest_order_fails_before_the_basis_does():
    result = steady("H", "1s", [9], photons=2, basis={"splines": 17, "order": 4, "r0": 30, "r_max": 50})
    assert result.status[0] not in ("ok", "resonant")
    assert [result.rate(each).status[0] for each in (1e9, 1e15)] == [result.status[0], "intense"]
    assert result.pulse_yield(1e11, 1e9).status[0] == "depleted"
