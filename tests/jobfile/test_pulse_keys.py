"""A pulse as the laboratory gives it: by its dispersion, its energy or its bandwidth."""

import numpy as np
import pytest
from spectra import EV, FS, intensity, phase, pulse, rows, stretched

import hpc_mpi


def gaussian(energy="10.3 eV", **keys):
    table = {"duration": "10 fs", "intensity": "1e9 W/cm2"} | keys
    return hpc_mpi.make_job(atom="H", light={"photons": 2, "energy": energy, "pulse": table}).pulses[0]


@pytest.mark.parametrize("sign", ["", "-", "\u2212"])
@pytest.mark.parametrize(
    "typed", ["100 fs2", "100 fs^2", "100fs²", "1e8 as2", "1e-4 ps²", "100 fs2/rad", "151.927 fs/eV"]
)
def test_a_dispersion_stretches_the_pulse(sign, typed):
    found = gaussian(chirp=sign + typed)
    wanted = (29.47, -0.008849 if sign else 0.008849)
    assert (found.duration / FS, found.chirp * FS**2) == pytest.approx(wanted, rel=2e-4)
    assert "10 fs to 29.47 fs" in found.notes


@pytest.mark.parametrize(
    ("keys", "wanted"), [({}, 5.981e12), ({"chirp": "100 fs2"}, 2.029e12), ({"shape": "sin2"}, 6.180e12)]
)
def test_the_energy_and_the_waist_give_the_intensity(keys, wanted):
    table = {"duration": "10 fs", "energy": "10 µJ", "waist": "0.1 mm"} | keys
    [found] = hpc_mpi.make_job(atom="H", light={"photons": 2, "energy": "10 eV", "pulse": table}).pulses
    assert found.intensity == pytest.approx(wanted, rel=3e-4)


@pytest.mark.parametrize("typed", ["0.18249 eV", "182.49 meV", "44.126 THz", "1.7717 %", "2.1327 nm"])
def test_the_bandwidth_gives_the_duration(typed):
    assert gaussian(duration=None, bandwidth=typed).duration / FS == pytest.approx(10, rel=1e-4)
    assert gaussian(duration=None, bandwidth=typed, chirp="100 fs2").duration / FS == pytest.approx(29.47, rel=3e-4)


@pytest.mark.parametrize(("own", "added"), [(0, 100), (30, -130), (-30, 30), (0, 5000)])
def test_a_dispersion_adds_to_a_measured_phase(own, added):
    found = pulse(rows(EV, np.sqrt(intensity(EV)), phase(EV, fs2=own)), chirp=f"{added} fs2")
    t = np.linspace(-1, 1, 9) * stretched(10, own + added) * FS
    exact = gaussian(chirp=f"{own + added} fs2").envelope(t)
    assert found.envelope(t) / found.envelope(np.zeros(1)) == pytest.approx(exact, abs=1e-4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"energy": "10 uJ"}, "remove one of the two"),
        ({"energy": "10 uJ", "intensity": None}, "size of the focus"),
        ({"pulse_energy": 1e-5}, "energy = .*waist = "),
        ({"intensity": "1 mJ"}, "energy = .*waist = "),
        ({"spot": "20 um"}, "0.849"),
        ({"shots": 10}, "sase"),
        ({"shape": "sase"}, "bandwidth is missing"),
        ({"shape": "sase", "bandwidth": "0.1 eV"}, "wider than 0.219 eV"),
        ({"energy": "10 eV"}, r"belongs under \[light\]"),
        ({"fluence": "1 J/cm2"}, "0.939 fluence"),
        ({"intensity": "3 mJ/cm²"}, "0.939 fluence"),
        ({"power": "1 GW"}, "2 peak power"),
        ({"waist": "20 um"}, "peak intensity"),
        ({"bandwidth": "0.2 eV"}, "lasts 9.125 fs.*13.46 fs2"),
        ({"duration": "0.2 eV"}, "bandwidth = "),
        ({"GDD": "100 fs2"}, 'chirp = "100 fs2"'),
        ({"chirp": "100 fs3"}, "eV/fs.*fs2"),
        ({"chirp": "100 fs2", "shape": "sin2"}, "only a Gaussian"),
        ({"chirp": "100 s2"}, "beyond 10 ns"),
        ({"columns": ["nm", "counts"]}, "measured spectrum"),
    ],
)
def test_refusals_name_the_cure(keys, message):
    table = {"duration": "10 fs", "intensity": "1e9 W/cm2"} | keys
    with pytest.raises(hpc_mpi.InputError, match=message):
        hpc_mpi.make_job(atom="H", light={"photons": 2, "energy": "10 eV", "pulse": table})


def test_the_energy_of_a_pulse_is_not_that_of_its_photons():
    with pytest.raises(hpc_mpi.InputError, match=r"light\.energy.*focus"):
        gaussian("10 µJ")
