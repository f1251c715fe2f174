"""Light mixes the states of one level. The response and the Floquet matrix find that in two separate ways."""

import numpy as np
import pytest
from support import TINY_HELIUM, assert_close, columns, solve

import hpc_mpi
from hpc_mpi.cli.main import main
from hpc_mpi.kinds.degenerate_level import mixes_with

ALONG_X = [1, 0, 0]


def hydrogen(state, m=None):
    return {"name": "H", "state": state, "m": m}


def response(energy, **more):
    return {"scheme": "response", "energy": energy, **more}


def floquet(energy, *intensities, **more):
    return {"scheme": "floquet", "energy": energy, "intensity": [f"{each} W/cm2" for each in intensities], **more}


def split_along_x(atom, energy, basis=None):
    """The two states are those of light along z, which the scalar and the tensor part give."""
    result = solve(atom=atom, light=response(energy, polarization=ALONG_X), basis=basis)
    scalar, tensor, (alpha, weight) = result.alpha_scalar.value, result.alpha_tensor.value, result.eigenstates()
    assert_close(alpha.value[0], np.sort_complex([*(scalar + tensor), *(scalar - 2 * tensor)]), 1e-9)
    assert_close(weight, 0.5, 1e-9)
    assert_close(result.alpha.value, alpha.value.mean(), 1e-9)
    assert [each.status[0] for each in (result, result.alpha, result.light_shift(1e6))] == ["degenerate"] * 3
    assert [each.status[0] for each in (alpha, result.alpha_scalar, result.sigma)] == ["ok"] * 3
    return alpha.value[0]


def test_light_along_x_mixes_the_m_of_hydrogen():
    assert_close(split_along_x(hydrogen("2p", 1), "1064 nm"), [240.88, 334.78], 2e-5)


def test_light_along_x_mixes_the_m_of_helium():
    split_along_x({"name": "He", "state": "1s2p 3P", "m": 1}, "0.5 eV", TINY_HELIUM | {"l_max": 3})


@pytest.mark.parametrize(
    ("state", "m", "polarization", "momenta"),
    [
        ("2s", None, "linear", ()),
        ("2p", 0, ALONG_X, ()),
        ("2p", None, ALONG_X, ()),
        ("2p", 1, "circular", ()),
        ("2p", 0, [1, 0, 1], (1,)),
        ("3s", None, "circular", (2,)),
        ("3d", 1, "linear", ()),
        ("3d", None, "linear", (0,)),
        ("5d", 2, ALONG_X, (0, 2, 4)),
    ],
)
def test_which_states_are_mixed(state, m, polarization, momenta):
    job = hpc_mpi.make_job(
        atom=hydrogen(state, m), light={"photons": 1, "energy": "5 eV", "polarization": polarization}
    )
    assert mixes_with(job.atom, job.light.polarization) == momenta
    assert any("too short" in note for note in job.run.cautions(job)) == bool(momenta)


def test_floquet_follows_the_likeliest_eigenstate_at_every_weak_intensity():
    weak = solve(atom=hydrogen("3s"), light=response("2 eV"))
    dressed, (alpha, weight) = solve(atom=hydrogen("3s"), light=floquet("2 eV", 1e4, 1e6)), weak.eigenstates()
    assert (weak.status[0], *dressed.status[0]) == ("degenerate", "ok", "ok")
    assert_close(dressed.shift_ev.value / dressed.intensity, weak.light_shift(1, eigen=True).value[0, 0], 2e-4)
    in_weak_light = alpha.value[0, 0].imag / 2 / 3.50944552e16 / 2.4188843266e-17
    assert_close(dressed.rate.value / dressed.intensity, in_weak_light, 1e-6)
    assert_close(dressed.weight.value, weight[0, 0], 1e-6)
    assert "mixes 3s with 3d" in repr(dressed)


def test_the_eigenstates_do_not_depend_on_the_axes():
    along_z, tilted = (
        solve(atom=hydrogen("3d"), light=response("532 nm", polarization=each)) for each in ("linear", [1, 2, 2])
    )
    assert along_z.status[0] == tilted.status[0] == "degenerate"
    assert_close(tilted.eigenstates().alpha.value, along_z.eigenstates().alpha.value, 1e-8)
    assert_close(tilted.eigenstates().weight, along_z.eigenstates().weight, 1e-7)


def test_a_mixed_final_state_in_every_output(capsys):
    """The shift of 3d is that of a Floquet run."""
    light = response("532 nm", final_state="3d", intensity="1e6 W/cm2")
    result = solve(atom=hydrogen("2p", 0), light=light, output="job.h5")
    assert [each.status[0] for each in (result.alpha, result.element, result.final_alpha)] == ["ok", "ok", "degenerate"]
    assert main(["export", "job.h5"]) == 0
    table = columns(capsys.readouterr().out)
    assert (table["status"], table["final_shift_eV_status"], table["shift_eV_status"]) == ("degenerate",) * 2 + ("ok",)
    assert_close([table["final_shift_eV"], table["final_eigen2_shift_eV"]], [[-8.1624e-9], [-1.0200e-8]], 1e-4)
    assert list(table).index("shift_eV_status") + 1 == list(table).index("final_eigen1_alpha_re")
    assert "3d, eigenstate 2" in result.plot("figure.png").axes[0].get_legend_handles_labels()[1]


def test_the_crossings_of_a_mixed_state_are_flagged():
    [found] = solve(atom=hydrogen("3s"), light=response(["0.04 au", "0.041 au"])).crossings
    assert found.status == "degenerate"


def test_floquet_names_the_level_where_no_mixture_stands_out():
    atom, energy = hydrogen("3s"), "0.9465 eV"
    assert solve(atom=atom, light=response(energy)).eigenstates().weight.max() < 0.52
    assert solve(atom=atom, light=floquet(energy, 1e5)).status[0] == "degenerate"


def test_helium_too_is_cautioned():
    light = {"photons": 1, "energy": "5 eV", "polarization": ALONG_X}
    job = hpc_mpi.make_job(atom={"name": "He", "state": "1s2p 1P", "m": 1}, light=light)
    assert "with its other m" in job.run.cautions(job)[-1]


def test_a_shift_that_may_bridge_the_gap_to_another_l_is_flagged():
    """Lithium's 5d lies 0.3 meV below 5g. At the lower intensity a Floquet run agrees to 2e-4."""
    result = solve(atom={"name": "Li", "model": "marinescu", "state": "5d", "m": 0}, light=response("0.7 eV"))
    assert [result.light_shift(each).status[0] for each in (1e8, 1e9)] == ["ok", "intense"]
