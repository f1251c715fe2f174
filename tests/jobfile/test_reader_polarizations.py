"""Polarizations by name, by angles and as vectors."""

from math import pi, sqrt

import pytest

from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.polarizations import read_polarization
from hpc_mpi.physics.light import CIRCULAR, LINEAR, Colour


@pytest.mark.parametrize(
    ("typed", "vector"),
    [
        ("Z", LINEAR),
        ({"angle": 0}, LINEAR),
        ({"angle": pi / 2, "azimuth": pi / 2}, (0, 1, 0)),
        ("circular+", CIRCULAR),
        ({"ellipticity": 1}, CIRCULAR),
    ],
)
def test_special_cases_are_exact(typed, vector):
    assert read_polarization(typed, "polarization") == vector


@pytest.mark.parametrize(
    ("typed", "vector"),
    [
        ({"angle": pi / 6}, (0.5, 0, sqrt(0.75))),
        ({"ellipticity": 0.75, "azimuth": pi / 2}, (0.6j, -0.8, 0)),
        ({"vector": [3, "4i", 0]}, (0.6, 0.8j, 0)),
        ({"vector": ["1 + i", "−1J", "1"]}, (0.5 + 0.5j, -0.5j, 0.5)),
        ({"vector": [1.2e308, 0, 1.6e308]}, (0.6, 0, 0.8)),
    ],
)
def test_general_forms(typed, vector):
    assert read_polarization(typed, "polarization") == pytest.approx(vector)


@pytest.mark.parametrize(("name", "helicity"), [("circular", 1), ("circular-", -1)])
def test_helicity(name, helicity):
    components = Colour(1, 0, read_polarization(name, "polarization")).spherical_components()
    assert components == pytest.approx({helicity: 1, 0: 0, -helicity: 0})


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("liner", 'did you mean "linear"'),
        ({"angle": 45}, "polarization.angle = 45.*degrees.*0.785398"),
        ({"ellipticity": 2}, "from -1 to 1"),
        ({"angle": 1, "ellipticity": 1}, "exactly one"),
        ({"vector": [1, 0, 0], "azimuth": 1}, "remove the azimuth"),
        ({"vector": [0, 0, 0]}, "zero vector"),
        ({"vector": [1, 0]}, "three components"),
        ({"vector": [1, "nan", 0]}, r"vector\[1\]"),
    ],
)
def test_bad_polarizations(typed, message):
    with pytest.raises(InputError, match=message):
        read_polarization(typed, "polarization")
