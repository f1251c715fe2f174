import numpy as np
import pytest
from closed_shell.atoms import rpae
from support import assert_close, assert_same_sweep, cli, columns, saved, solve

import hpc_mpi


@pytest.mark.parametrize(
    ("name", "keys", "cause"),
    [
        ("O", {}, "4 of 6 electrons in 2p"),
        ("Ar+", {}, "5 of 6 electrons in 3p"),
        ("Na", {}, "1 of 2 electrons in 3s"),
        ("O2-", {}, "O2- is not bound"),
        ("Ne", {"state": "2p5 3s"}, "starts from the ground state"),
        ("He", {"state": "1s2s 1S"}, "starts from the ground state"),
        ("Ar", {"state": "3s"}, "sigma_3s"),
        ("Ne", {"shells": ["3d"]}, "no shell 3d"),
        ("Ne", {"shells": []}, "at least one"),
        ("Ne", {"thresholds": "nist"}, "hartree-fock"),
        ("Ne", {"thresholds": {"2p": "21.6 au"}}, "check the shell and the unit"),
        ("Ne", {"thresholds": {"2p": "30 eV", "2s": "30 eV"}}, "are the same"),
        ("Ne", {"thresholds": {"2s": "48 eV"}, "shells": "2p"}, "not among atom.shells"),
        ("Mg2+", {"thresholds": "measured"}, "none are known"),
        ("Ne", {"mass": "natural"}, "remove it"),
        ("Ne", {"potential": "v.csv"}, "another kind of atom"),
        ("Ne", {"basis": {"r0": 20}}, "no room"),
        ("Ne", {"light": {"scheme": "floquet", "photons": None, "intensity": "1e12 W/cm2"}}, "weak light"),
    ],
)
def test_refusals_name_their_cause(name, keys, cause):
    with pytest.raises(hpc_mpi.InputError, match=cause):
        rpae(name, **keys)


@pytest.mark.parametrize("state", ["ground", "1S", "2p6", "1s2 2s2 2p6 1S"])
def test_the_ground_state_may_be_spelt_out(state):
    assert rpae("Ne", state=state).atom == rpae("Ne").atom


def test_a_table_changes_only_the_thresholds_that_it_names():
    bindings = rpae("Ar", thresholds={"3p": "15.76 eV"}).atom.ion.bindings
    assert np.array([bindings[3, 1], bindings[3, 0]]) * 27.211386 == pytest.approx([15.76, 29.239])


def test_each_shell_has_its_columns_and_its_delay():
    cli("run", saved(rpae("Ne", 1, 45, 60, 60.5, 61, 61.5, 62)), ranks=2)
    table, result = columns(cli("export", "job.h5", "--wigner", "--shell", "2s").stdout), hpc_mpi.open_result("job.h5")
    assert_close(table["sigma_2s"] + table["sigma_2p"], table["sigma"], 1e-11)
    assert (table["sigma_2s"][0], table["wigner_delay_as_status"][0]) == (0, "closed")
    assert_close(table["beta2_2s"][1:], 2, 1e-9)
    assert_close(
        table["beta2"][1:] * table["sigma"][1:],
        (2 * table["sigma_2s"] + table["beta2_2p"] * table["sigma_2p"])[1:],
        1e-9,
    )
    inner, outer = (result.wigner_delay(shell=shell) for shell in ("2s", "2p"))
    assert_close(table["wigner_delay_as"][1:], inner.value[1:], 1e-9)
    assert_close(result.wigner_delay().value, outer.value, 0)
    assert (abs(inner.value - outer.value)[1:] > 10 * (inner.error + outer.error)[1:]).all()
    assert_close(result.to_xarray().sigma_2s_model_error, table["sigma_2s_model_error"], 1e-11)
    assert "2p or 2s" in cli("export", "job.h5", "--wigner", "--shell", "3s", status=2).stderr
    assert "2s" in result.plot("figure.png").axes[0].get_legend_handles_labels()[1]


def test_a_sweep_keeps_its_shells_as_it_grows():
    solve(rpae("Be", 1, 30), "job.h5")
    grown = solve(rpae("Be", 1, 30, 45), "job.h5")
    assert_same_sweep(grown, solve(grown.job))
    with pytest.raises(hpc_mpi.InputError, match=r"atom\.thresholds is measured there"):
        solve(rpae("Be", 1, 30, thresholds="hartree-fock"), "job.h5")


def test_a_frozen_shell_that_the_light_reaches_is_named_and_in_the_model_error():
    result = solve(rpae("Ne", 1, 60, shells="2p"))
    assert "can also ionize 2s" in repr(result)
    assert result.sigma_model_error > result.sigma


@pytest.mark.parametrize(
    "atom", [{"name": "Mg"}, {"name": "Ar", "model": "RPA"}, {"name": "Ar", "shells": "all"}], ids=str
)
def test_a_job_that_wants_it_is_told_its_name(atom):
    with pytest.raises(hpc_mpi.InputError, match="rpae"):
        hpc_mpi.make_job(atom=atom, light={"photons": 1, "energy": "30 eV"})


@pytest.mark.parametrize("model", ["rpae", "tong-lin"])
def test_it_runs_with_pip_alone_in_two_processes(model):
    job = hpc_mpi.make_job(atom={"name": "He", "model": model}, light={"photons": 1, "energy": ["30 eV", "40 eV"]})
    cli("run", saved(job), env={"HPC_MPI_BACKEND": "embedded", "HPC_MPI_PROCESSES": "2"})
    embedded, own = hpc_mpi.open_result("job.h5"), solve(job)
    assert_close([embedded.sigma, embedded.sigma_model_error], [own.sigma, own.sigma_model_error], 1e-6)
