import numpy as np
import pytest
from support import TINY_HELIUM, assert_close, columns, saved, solve

import hpc_mpi
from hpc_mpi.cli.main import main


def response(energy, **more):
    return {"scheme": "response", "energy": energy, **more}


@pytest.mark.parametrize(
    ("state", "m", "exact", "status"), [("1s", 0, 4.5, "ok"), ("2s", 0, 120, "degenerate"), ("3d", 2, 1377, "ok")]
)
def test_hydrogens_static_polarizabilities(state, m, exact, status):
    """They are n⁴(17n² − 9m² + 19)/8 for m = n − 1, and n⁴(2n² + 7)/2 for s states. 2s has a linear Stark effect."""
    result = solve(atom={"name": "H", "state": state, "m": m}, light=response("0 eV"))
    assert abs(result.alpha.value[0] - exact) < 3 * result.alpha.error[0] < 1e-8 * exact
    assert (result.status[0], result.light_shift(1e4).status[0], result.sigma.value[0]) == (status, status, 0)


@pytest.mark.parametrize(("atom", "basis"), [("He", TINY_HELIUM), ("Na", None)])
def test_it_is_the_limit_of_slow_light(atom, basis):
    result = solve(atom=atom, light=response(["0 eV", "1e-5 au"]), basis=basis)
    assert_close(*result.alpha.value, 1e-6)
    assert result.status[0] == result.status[1]


def test_a_sweep_from_zero_goes_through_every_command(capsys):
    first = hpc_mpi.make_job(atom="H", light=response("-0 au"))
    assert main(["plan", saved(first)]) == 0
    assert solve(first, "job.h5").plot("one.png", log_energy=True).axes
    job = hpc_mpi.make_job(atom="H", light=response({"start": "0 eV", "stop": "11.9 eV", "count": 2}))
    assert solve(job, "job.h5").pending == 0
    capsys.readouterr()
    assert main(["export", "job.h5", "--intensity", "1e10"]) == 0
    table, result = columns(capsys.readouterr().out), hpc_mpi.open_result("job.h5")
    assert list(table["photon_eV"]) == [0, 11.9]
    assert_close(table["shift_eV"][0], -4.5 / 4 * 1e10 / 3.50944552e16 * 27.211386246, 1e-7)
    assert list(table["shift_eV_status"]) == ["ok", "ok"]
    assert main(["export", "job.h5", "--table"]) == main(["status", "job.h5"]) == 0
    assert result.plot("two.png", log_energy=True).axes[0].get_xlim()[0] <= 0
    assert np.isfinite(result.to_xarray().alpha_re).all()


def test_crossings_are_found_from_zero():
    [found] = solve(atom="H", light=response(["0 eV", "11.9 eV"])).crossings
    [near] = solve(atom="H", light=response(["11 eV", "11.9 eV"])).crossings
    assert_close(found.photon_ev, near.photon_ev, 1e-9)


@pytest.mark.parametrize(
    ("light", "message"),
    [
        ({"photons": 2, "energy": "0 eV"}, 'Only light.scheme = "response" takes 0'),
        ({"scheme": "floquet", "energy": ["0 eV", "9 eV"], "intensity": "1 TW/cm2"}, '"response" takes 0'),
        (response("0 nm"), "positive"),
        (response("-1 eV"), "positive"),
        (response({"start": "0 eV", "stop": "500 nm", "step": "10 nm"}), "step as an energy"),
    ],
)
def test_refusals(light, message):
    with pytest.raises(hpc_mpi.InputError, match=message):
        hpc_mpi.make_job(atom="H", light=light)
