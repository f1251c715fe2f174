"""The flags of pulses that no setting cures, and the population on which some of them rest."""

import numpy as np
import pytest
from scipy.special import wofz
from support import solve
from time_domain import box_states

import hpc_mpi
from hpc_mpi.cli.main import main
from hpc_mpi.kinds.kind import kind_of
from hpc_mpi.physics.units import FEMTOSECOND, HARTREE_EV, field_strength

ROUGH = {"accuracy": 1e-2, "r0": 60}


def pulse(fs, intensity=1e9, **more):
    return {"duration": f"{fs} fs", "intensity": f"{intensity} W/cm2", **more}


def pulsed(ev, first, second=None, photons=1, atom="H", basis=ROUGH, output=None, **more):
    light = {"photons": photons, "energy": [f"{each} eV" for each in ev], "pulse": first, "second": second, **more}
    return solve(atom=atom, light=light, basis=basis, output=output)


def colour(ev, own, photons=1):
    return {"energy": f"{ev} eV", "photons": photons, "pulse": own}


def test_the_path_that_emits_reaches_the_sideband_of_a_train(capsys):
    ev = np.linspace(22.4, 27.2, 241)
    field = sum(np.exp(-(((ev - centre) / 0.15) ** 2)) for centre in (23.25, 26.35))
    np.savetxt("train.csv", np.column_stack([ev, field, 0 * ev]), header="energy amplitude phase")
    train, dressing = {"shape": "train.csv", "intensity": "1e9 W/cm2"}, colour(1.55, pulse(15))
    result = pulsed([24.8], train, dressing, basis={"accuracy": 1e-2, "r0": 200}, output="train.h5")
    assert result.status[0, 0] == "overlap"
    assert main(["export", "train.h5"]) == 0
    assert "rabbitt" in capsys.readouterr().err
    assert pulsed([23.25], pulse(15), dressing, basis={"accuracy": 1e-2, "r0": 300}).status[0, 0] == "ok"


def test_colours_in_a_simple_ratio_have_competitors():
    result = pulsed([4.5, 8, 9], pulse(10), colour(9, pulse(10)), basis={"accuracy": 1e-2})
    assert list(result.status[1:, 0]) == ["ok", "overlap"]
    halves = pulsed([4.8], pulse(10), colour(9.6, pulse(10)))
    assert [halves.at_intensity(*each).status[0, 0] for each in ((1e9, 1e9), (1e11, 1e5))] == ["ok", "overlap"]


def test_a_lower_order_may_bury_the_peak_of_a_short_pulse():
    assert [pulsed([16], pulse(fs, 1e8), photons=2).status[0] for fs in (0.36, 1)] == ["overlap", "ok"]


@pytest.mark.parametrize(
    ("photons", "second", "competitor"),
    [
        (1, {"energy": "9 eV"}, "none of the swept colour and 2 photons absorbed"),
        (2, {"energy": "18 eV"}, "none of the swept colour and 2 photons absorbed"),
        (2, {"energy": "4.5 eV", "photons": -1}, "1 photon absorbed of the swept colour and 1 photon absorbed"),
        (1, {"energy": "7.7 eV"}, None),
    ],
)
def test_steady_colours_in_a_simple_ratio_get_a_caution(photons, second, competitor):
    job = hpc_mpi.make_job(atom="H", light={"photons": photons, "energy": ["8.3 eV", "9 eV"], "second": second})
    said = " ".join(kind_of(job).cautions(job))
    assert "At 9 eV" in said and competitor in said if competitor else not said


def test_depletion_comes_before_a_poor_basis():
    result = pulsed([10.2], pulse(100, 1e6), photons=2, basis={"splines": 17, "order": 4, "r0": 30, "r_max": 50})
    assert result.status[0] in ("basis", "box")
    assert result.at_intensity(1e11).status[0] == "depleted"


def test_pulses_drive_lines_to_lower_states():
    assert list(pulsed([4.5, 5.1], pulse(100, 2e11), atom={"name": "H", "state": "2s"}).status) == ["depleted"] * 2
    assert pulsed([10.2], pulse(10, 1e11), atom={"name": "H", "state": "2p", "m": 1}).status[0] == "ok"
    dumps = (colour(ev, pulse(20, 3e9, delay="50 fs")) for ev in (1.89, 2.4))
    assert [pulsed([12.094], pulse(20, 1e7), each).status[0, 0] for each in dumps] == ["depleted", "ok"]


def test_the_population_is_within_its_bar_of_a_sum_over_states():
    """In a Gaussian pulse each p state's amplitude is an error function."""
    result = pulsed([8.5, 10.1], pulse(3), photons=2, basis={}, gauge="length")
    ((_, s), (energies, p), _), r = box_states(60, 150)
    dipoles, width = p.T @ (r * s[:, 0]) / np.sqrt(3), 3 * FEMTOSECOND / np.sqrt(2 * np.log(2))
    x, exact = np.linspace(-1, 4, 2001)[:, None], []
    for omega in result.photon_ev / HARTREE_EV:
        amplitudes = np.sqrt(np.pi) / 2 * width * np.exp(-x * x) * wofz(-(energies + 0.5 - omega) * width / 2 - 1j * x)
        exact.append((abs(amplitudes * dipoles * field_strength(np.array(1e9)) / 2) ** 2).sum(axis=1).max())
    assert (abs(result.population - exact) < result.population_error).all()
    assert (result.population_error < 1e-3 * result.population).all()
    assert list(result._columns())[-3:] == ["population", "status", "population_error"]
