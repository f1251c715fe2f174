import copy
import pickle

import numpy as np
import pytest
from support import assert_close, solve

import hpc_mpi


def floquet(energy, intensity):
    return {"scheme": "floquet", "energy": energy, "intensity": f"{intensity} W/cm2"}


def test_the_weight_is_an_estimate_and_serves_as_an_array():
    light = floquet(["10.19 eV", "17 eV"], 1e10)
    weight, rough = (solve(atom="H", light=light, basis=each).weight for each in (None, {"splines": 32, "order": 6}))
    assert isinstance(weight, hpc_mpi.Estimate)
    assert list(weight.status) == ["ok", "ok"]
    assert (abs(rough.value - weight.value) < 2 * rough.error).all()
    assert 0 < weight.error.min() <= weight.error.max() < 1e-6 < rough.error[0]
    detuning, rabi = 0.375 - 10.19 / 27.211386, 0.744936 * np.sqrt(1e10 / 3.50944552e16)
    assert_close(weight[0], (1 + detuning / np.hypot(detuning, rabi)) / 2, 3e-3)

    bare = weight.value
    assert (len(weight), weight.shape, weight.min(), list(weight)) == (2, (2,), bare[0], bare.tolist())
    for same in (np.asarray(weight), 1 * weight, weight + 0, np.array([weight])[0], weight[:], np.ravel(weight)):
        assert type(same) is np.ndarray
        assert (same == bare).all()
    assert list(weight > 0.99) == list(bare > 0.99) == [False, True]
    for other in (pickle.loads(pickle.dumps(weight)), copy.deepcopy(weight), weight._replace(), weight.mapped(np.copy)):
        assert (other.error == weight.error).all()


@pytest.mark.parametrize(
    ("atom", "energy", "intensity", "cause"),
    [
        ("H", "800 nm", 1e18, "over the barrier"),
        ("H", "1 keV", 1e22, "speed of light"),
        ("H", "8 eV", 1e18, "over the barrier"),
        ("Ar", "800 nm", 1e16, "over the barrier"),
        ("H", "1 meV", 1e8, "no intensity is low enough"),
        ("He", "0.1 eV", 1e2, "no intensity is low enough"),
    ],
)
def test_absurd_light_is_refused_for_its_cause(atom, energy, intensity, cause):
    with pytest.raises(hpc_mpi.InputError, match=cause):
        hpc_mpi.make_job(atom=atom, light=floquet(energy, intensity))
