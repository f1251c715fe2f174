"""A model atom has lines into its full shells, and no number that they spoil is called ok."""

import pickle

import numpy as np
from support import assert_close, solve

import hpc_mpi
from hpc_mpi.cli.main import main
from hpc_mpi.kinds.full_shells import artefact_in_alpha, lines_to_full_shells
from hpc_mpi.physics.light import LINEAR


def response(*ev, **more):
    return {"scheme": "response", "energy": [f"{each} eV" for each in ev], **more}


def test_the_line_has_the_strength_that_the_solver_finds():
    """Across 3p → 3s the rest of α is nearly constant."""
    atom = hpc_mpi.make_job(atom="Ar", light=response(1)).atom
    line = -lines_to_full_shells(atom)[-1].gap * 27.211386
    result = solve(atom="Ar", light=response(line - 0.005, line + 0.005))
    whole = artefact_in_alpha(atom, LINEAR, np.array(result.job.energies)).whole
    assert_close(np.diff(result.alpha.value.real), np.diff(whole), 0.02)


def test_argons_false_tune_out_is_flagged_in_every_output(capsys):
    result = solve(atom="Ar", light=response(12.5, 13.1), output="job.h5")
    [found] = result.crossings
    assert (result.status[0], result.light_shift(1e9).status[0], found.status) == ("occupied",) * 3
    kind, _, _, nm, _ = found
    assert (kind, round(nm, 3)) == ("tune-out", 94.929)
    assert pickle.loads(pickle.dumps(found)).status == found._replace(kind="magic").status == "occupied"
    assert main(["export", "job.h5", "--crossings"]) == 0
    out, err = capsys.readouterr()
    assert [line.split(",")[-4:-2] for line in out.splitlines()] == [["kind", "status"], ["tune-out", "occupied"]]
    assert "Its status is occupied" in err
    assert "(occupied)" in result.plot("figure.png").axes[0].texts[0].get_text()


def test_the_window_follows_the_lines_contribution():
    atom = hpc_mpi.make_job(atom="Ar", light=response(1)).atom
    ev, alpha = np.array([0, 2.33, 7, 25, 100]), np.array([11.65, 11.91, 14.73, -10, -0.38])
    assert list(artefact_in_alpha(atom, LINEAR, ev / 27.211386).spoils(alpha)) == [False, False, True, True, False]
    below = solve(atom="Ar", light=response(2.33))
    assert below.status[0] != "occupied"
    assert "Even far from them" in repr(below) or below.status[0] != "ok"


def test_an_inner_shell_is_spoilt_even_in_a_static_field():
    assert solve(atom={"name": "Ar", "state": "3s"}, light=response(0)).status[0] == "occupied"


def test_a_true_tune_out_of_an_alkali_is_not_flagged():
    [found] = solve(atom="Cs", light=response(2.6, 2.7)).crossings
    assert found.status != "occupied"


def test_a_floquet_shift_is_flagged_and_its_rate_is_not():
    light = {"scheme": "floquet", "energy": "17 eV", "intensity": "1e9 W/cm2"}
    result = solve(atom={"name": "Ar", "m": 0}, light=light)
    assert result.status[0] == result.shift_ev.status[0] == "occupied" != result.rate.status[0]
