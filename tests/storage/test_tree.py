"""A result of every kind and scheme, opened by xarray as one tree."""

import warnings
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
import xarray
from support import hydrogen, solve

import hpc_mpi

ENGINES = ["h5netcdf", *["netcdf4"] * bool(find_spec("netCDF4"))]
LIGHTS = {
    "three photons": ("5 eV", {"photons": 3}),
    "elliptical": ("9 eV", {"polarization": [1, "0.5j", 0]}),
    "rabbitt": ("20 eV", {"photons": 1, "scheme": "rabbitt", "second": {"energy": "3 eV"}}),
    "omega-2omega": ("9 eV", {"scheme": "omega-2omega"}),
}


def job_of(name):
    if name in LIGHTS:
        return hydrogen(*LIGHTS[name])
    return hpc_mpi.open_result(Path(__file__).with_name("kinds") / f"{name}.h5").job


@pytest.mark.parametrize("name", [*LIGHTS, "model", "pulse", "response", "floquet"])
def test_it_opens_as_a_tree(name):
    import h5py

    result = solve(job_of(name), "job.h5")
    for engine in ENGINES:
        with (
            warnings.catch_warnings(action="error", category=UserWarning),  # such as one of nameless axes
            xarray.open_datatree("job.h5", engine=engine) as tree,
            h5py.File("job.h5") as file,
        ):
            assert tree["status"].values.tolist() == result.status.tolist()
            for group in tree.load().subtree:
                for key, array in group.data_vars.items():
                    if array.dtype.kind == "f":
                        np.testing.assert_array_equal(array, file[group.path][key])


def test_a_lower_process_has_its_own_waves_and_no_higher_beta():
    result = solve(hydrogen("15 eV", {"photons": 3}), "job.h5")
    with xarray.open_datatree("job.h5", engine="h5netcdf") as tree:
        assert tree["L"].values.tolist() == [1, 3]
        assert tree["photons_2/sigma_L"].L_photons_2.values.tolist() == [0, 2]
        assert tree["photons_1/sigma_L"].sel(L_photons_1=1).item() == result.process(1).sigma[0]
        np.testing.assert_allclose(tree["photons_1/beta"].sel(kappa=[2, 4, 6]), [[2, np.nan, np.nan]])
    assert list(result.process(1).beta) == [2]
    assert result.process(1).to_xarray().beta.shape == (1, 1)


def test_netcdf4_is_not_told_to_decode_twice():
    """Its C library passes over attributes of HDF5's array type."""
    import h5py

    solve(hydrogen("9 eV"), "job.h5")
    with h5py.File("job.h5") as file:
        assert file["status"].attrs.get_id("_Encoding").get_type().get_class() == h5py.h5t.ARRAY
