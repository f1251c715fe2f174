"""A floor is found and taken away, and a spectrum that has none stays as it is."""

import re

import numpy as np
import pytest
import reference
from spectra import EV, FS, HBAR, exposure, intensity, job, phase, pulse, rows, stretched
from support import solve

import hpc_mpi

FINE = np.linspace(8.8, 11.8, 2048)
FLOORS = {
    "about zero": lambda light, size, random: light + random.normal(0, size, len(light)),
    "on a dark level": lambda light, size, random: light + random.normal(5 * size, size, len(light)),
    "uniform": lambda light, size, random: light + random.uniform(0, 2 * size, len(light)),
    "cut off at zero": lambda light, size, random: (light + random.normal(0, size, len(light))).clip(0),
}
SHAPES = {
    "Gaussian": lambda x: np.exp(-x * x),
    "sech": lambda x: 1 / np.cosh(x) ** 2,
    "flat top": lambda x: np.exp(-(x**6) / 8),
    "fringes": lambda x: np.exp(-0.3 * x * x) * np.cos(4 * x) ** 2,
    "Lorentzian": lambda x: 1 / (1 + x * x) ** 2,
}
LARGEST_MISS = {
    "Gaussian": (0.002, 0.007),
    "sech": (0.03, 0.06),
    "flat top": (0.003, 0.02),
    "fringes": (0.03, 0.1),
    "Lorentzian": (0.15, 0.4),
}


def duration(ev, values, turn=0.0, name="intensity", **keys):
    return pulse(f"energy,{name},phase\n" + rows(ev, values, turn + 0 * ev), **keys).duration / FS


@pytest.mark.parametrize("size", [1e-6, 1e-3, 1e-2, 0.05, 3])
@pytest.mark.parametrize("slope", [0, 0.02])
def test_a_steady_floor_leaves_no_trace(size, slope):
    light = intensity(EV) + size * (1 + slope * (EV - 10))
    assert duration(EV, light) == pytest.approx(10, rel=1e-4)
    assert duration(EV, np.sqrt(light), phase(EV), "amplitude") == pytest.approx(stretched(10, 30), rel=1e-4)


@pytest.mark.parametrize("kind", FLOORS)
@pytest.mark.parametrize(("size", "tolerance"), [(1e-3, 0.002), (1e-2, 0.007), (0.05, 0.02)])
def test_a_noisy_floor(kind, size, tolerance):
    for seed in range(3):
        light = FLOORS[kind](intensity(FINE), size, np.random.default_rng(seed))
        assert duration(FINE, light) == pytest.approx(10, rel=tolerance)


@pytest.mark.parametrize("size", [1e-3, 1e-2])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_note_says_how_far_the_noise_moves_the_duration(shape, size):
    light = SHAPES[shape]((FINE - 10.3) / 0.1)
    exact = duration(FINE, light)
    for seed in range(2):
        found = pulse("eV,counts\n" + rows(FINE, FLOORS["on a dark level"](light, size, np.random.default_rng(seed))))
        said = float(re.search("about (.*?)%", found.notes)[1]) / 100
        miss = abs(found.duration / FS / exact - 1)
        assert miss < (4 if shape == "Lorentzian" else 2) * said
        assert miss < LARGEST_MISS[shape][size > 1e-3]


def test_noise_on_an_amplitude():
    size = np.sqrt(intensity(FINE)) + np.random.default_rng(0).normal(0, 0.03, len(FINE))
    assert duration(FINE, size, name="amplitude") == pytest.approx(10, rel=0.007)


@pytest.mark.parametrize(("noise", "tolerance"), [(0, 1e-4), (1e-3, 0.003), (1e-2, 0.02)])
def test_the_yield_on_a_resonance(noise, tolerance):
    light = intensity(FINE, 10.2) + np.random.default_rng(0).normal(1e-3, noise, len(FINE))
    result = solve(job("eV,counts\n" + rows(FINE, light), energy="10.2 eV"))
    assert (result.yields.value[0], result.status[0]) == (pytest.approx(reference.PULSES[2][5], rel=tolerance), "ok")


def test_a_train_keeps_its_weak_harmonics():
    heights, centres = np.array([0.03, 1, 0.6, 0.1]), np.array([9.4, 10.0, 10.6, 11.2])
    light = heights @ intensity(FINE, centres[:, None], 20) + np.random.default_rng(0).normal(0.02, 0.003, len(FINE))
    found = pulse("eV,counts\n" + rows(FINE, light))
    detuning, amplitude = found.rows
    ev = detuning * 27.211386 + heights @ centres / heights.sum()
    shares = np.array([(abs(amplitude[abs(ev - centre) < 0.3]) ** 2).sum() for centre in centres])
    assert shares / shares[1] == pytest.approx(heights, abs=0.002)
    assert "4 separate peaks" in found.notes


def test_hot_pixels_are_dropped():
    nm, counts = exposure()
    counts[[100, 1500, 1501]] = 65535
    found = pulse("nm,counts\n" + rows(nm, counts), energy="400 nm", photons=5)
    assert (found.duration / FS, "3 single row" in found.notes) == (pytest.approx(30, rel=0.005), True)


def test_a_flat_top_above_noise_is_said():
    nm, counts = exposure(peak=80_000)
    assert "saturated" in pulse("nm,counts\n" + rows(nm, counts.clip(0, 64000)), energy="400 nm", photons=5).notes


def test_noise_alone_is_no_pulse():
    with pytest.raises(hpc_mpi.InputError, match="no peak"):
        duration(FINE, np.random.default_rng(0).normal(5, 1, len(FINE)))


X = (EV - 10.3) / HBAR


@pytest.mark.parametrize(
    ("size", "form"),
    [
        (np.sqrt(intensity(EV)), "{:.4f}"),
        (np.sqrt(intensity(EV, fs=2.2)), "{:.3f}"),
        (np.sqrt(intensity(EV)) + np.random.default_rng(0).uniform(0, 1e-8, len(EV)), "{:.12e}"),
        (1 / np.cosh(3 * X), "{:.12e}"),
        (1 / (1 + (6 * X) ** 2), "{:.12e}"),
        (np.sinc(4.1 * X) / (1 - (4.1 * X) ** 2), "{:.12e}"),
        (np.sinc(6.1 * X) / (1 - (6.1 * X) ** 2), "{:.4f}"),
        (abs(np.sinc(9.1 * X) / (1 - (9.1 * X) ** 2)), "{:.12e}"),
        (np.sqrt(intensity(EV, fs=2.5)) * abs(np.cos(30 * X)), "{:.12e}"),
    ],
    ids=[
        "rounded",
        "wide and rounded",
        "round-off",
        "sech",
        "Lorentzian",
        "sin2",
        "rounded sin2",
        "long sin2",
        "double pulse",
    ],
)
def test_a_clean_spectrum_keeps_every_row(size, form):
    """As release 1.1.0 did, whose stored sweeps go on only with the same numbers."""
    found = pulse(rows(EV, size, 0 * EV, form=form), photons=1)
    printed = np.array([float(form.format(each)) for each in size])
    assert abs(found.rows[1]) == pytest.approx(abs(printed) / printed.max(), rel=1e-9, abs=0)


def test_a_floor_can_be_kept():
    assert duration(EV, intensity(EV) + 1e-3, floor="keep") < 9
