"""The public interface of release 1.0.0, written out. Later releases may add to it, and take nothing from it."""

import inspect
import json
import operator

import pytest
from support import TINY_HYDROGEN, helium, hydrogen, saved, solve

import hpc_mpi
from hpc_mpi.cli import exits
from hpc_mpi.cli.arguments import make_parser
from hpc_mpi.cli.main import main
from hpc_mpi.results.flags import FLAGS

NAMES = "Estimate InputError Job Result ResultWarning __version__ load_job make_job open_result resonances run"
SIGNATURES = {
    "load_job": lambda path: ...,
    "make_job": lambda *, atom, light, basis=None, extraction=None, solver=None: ...,
    "run": lambda job, output=None, *, comm=None, fresh=False, max_time=None, quiet=False: ...,
    "open_result": lambda path: ...,
    "resonances": lambda job, term, near=None, count=1: ...,
    "Result.process": lambda self, which: ...,
    "Result.angular_distribution": lambda self, theta, phi=0.0: ...,
    "Result.rate": lambda self, intensity, second_intensity=None: ...,
    "Result.pulse_yield": lambda self, intensity, duration_fs, bandwidth_ev=None: ...,
    "Result.sideband": lambda self, theta=None, phi=0.0, *, n_core=None: ...,
    "Result.two_colour_beta": lambda self, phase, intensity, second_intensity, *, n_core=None: ...,
    "Result.to_xarray": lambda self: ...,
    "Result.plot": lambda self, path=None, *, energy=None: ...,
}
RESULT_ATTRIBUTES = """amplitude amplitude_error beta beta_error channels initial_energy job pending phase_error
    photon_ev photons processes sigma sigma_au sigma_by_L sigma_by_channel sigma_error sigma_error_by_channel
    sigma_unit status"""
JOB_ATTRIBUTES = """text energies adaptive chosen atom.name atom.state light.photons light.polarization light.gauge
    light.scheme light.second basis.splines basis.order basis.l_max basis.r0 basis.r_max basis.theta basis.core_radius
    extraction.n_max extraction.method extraction.wronskian extraction.window
    solver.method solver.ranks_per_group solver.tolerance solver.reuse"""
STATUSES = "closed resonant rydberg slow unresolved reflected confined inexact failed"

COMMAND_LINES = [
    "run job.toml -o a.h5 --output a.h5 --max-time 30m --fresh",
    "export a.h5 --channels --table --intensity 1 --second-intensity 1 --duration 1 --bandwidth 1 --photons 1",
    "export a.h5 --process photons_1",
    "plot a.h5 -o a.png --output a.png --energy 15eV --photons 1",
    "plot a.h5 --process photons_1",
    "plan job.toml --ranks 2",
    "status a.h5",
    "extract a.h5 -o b.h5 --output b.h5 --method paper --n-max 2 --wronskian F --window 10 20",
    "converge job.toml --points 2 --accuracy 1e-4",
    "interference a.h5 --theta 0 1 --phi 1 --phases 4 --intensity 1 --second-intensity 1 --n-core 1",
    "resonances job.toml --term 1Po --near 60eV --count 2",
    "doctor",
]
FLAG_DEFAULTS = {
    "converge job.toml": {"points": 3, "accuracy": 1e-3},
    "interference a.h5": {"phi": 0.0, "phases": 12},
    "resonances job.toml --term 1Po": {"count": 1},
}
COLUMNS = {
    "export direct.h5 --intensity 1e10 --duration 100": """photon_eV sigma sigma_L0 sigma_L2 beta2 beta4 sigma_error
        status beta2_error beta4_error sigma_L0_error sigma_L2_error sigma_au rate rate_error rate_status
        yield yield_error yield_status""",
    "export direct.h5 --channels": """photon_eV n_core l_core l L M sigma amplitude_re amplitude_im M_initial
        electron_eV sigma_error amplitude_error phase_error status""",
    "export direct.h5 --table": "photon_eV sigma sigma_L0 sigma_L2 beta2 beta4 sigma_error status",
    "interference rabbitt.h5 --theta 1": "photon_eV theta phase phase_error delay_as delay_as_error status",
    "interference harmonic.h5 --intensity 1e12 --second-intensity 1e9": """photon_eV phase beta1 beta1_error
        beta2 beta2_error beta3 beta3_error beta4 beta4_error status""",
    "resonances helium.toml --term 1S --near 57.8eV": "energy_au width_au excitation_eV error_au status",
}

TABLE_VARIABLES = {
    ("photon_eV",): "photon_eV photon_au status sigma sigma_au sigma_error sigma_error_au",
    ("photon_eV", "L"): "sigma_L sigma_L_au sigma_L_error sigma_L_error_au",
    ("photon_eV", "kappa"): "beta beta_error",
    ("photon_eV", "channel"): """sigma_channel sigma_channel_au sigma_channel_error sigma_channel_error_au
        electron_energy amplitude_re amplitude_im amplitude_error phase_error""",
    ("channel",): "channel channel_n_core channel_l_core channel_l channel_L channel_M channel_M_initial",
    ("L",): "L",
    ("kappa",): "kappa",
}
OTHER_DATASETS = {
    "/": "solver residual iterations seconds",
    "job": "typed resolved",
    "restart": """breakpoints checksum failed fit_bias fit_error fit_key functions incoming iterations message outgoing
        photon_energy resonant seconds solver step_residual waves""",
}
FILE_ATTRIBUTES = """atom checksum format format_version initial_energy initial_energy_units photons process state
    version_HDF5 version_MPI version_PETSc version_Python version_SLEPc version_h5py version_hpc_mpi version_numpy
    version_scipy"""
RESOLVED_JOB = "atom light energies basis extraction solver adaptive chosen shells initial_energy versions"


def missing(names, present):
    return [name for name in names.split() if name not in present]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    solve(hydrogen(["7 eV", "9 eV"]), folder / "direct.h5")
    solve(hydrogen("25 eV", {"scheme": "rabbitt", "photons": 1, "second": {"energy": "6 eV"}}), folder / "rabbitt.h5")
    solve(hydrogen("9 eV", {"scheme": "omega-2omega"}), folder / "harmonic.h5")
    saved(helium(light={"photons": 1}, basis={"l_max": 1}), folder / "helium.toml")
    return folder


def test_names():
    assert missing(NAMES, [name for name in hpc_mpi.__all__ if hasattr(hpc_mpi, name)]) == []
    assert issubclass(hpc_mpi.InputError, ValueError)
    assert issubclass(hpc_mpi.ResultWarning, UserWarning)
    assert set(STATUSES.split()) <= FLAGS.keys()


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments(name):
    """Positional ones keep their places, and any new one has a default."""
    now = inspect.signature(operator.attrgetter(name)(hpc_mpi)).parameters
    then = inspect.signature(SIGNATURES[name]).parameters
    for place, old in enumerate(then.values()):
        assert (now[old.name].kind, now[old.name].default) == (old.kind, old.default)
        assert old.kind is old.KEYWORD_ONLY or list(now)[place] == old.name
    for new in (now[each] for each in now.keys() - then.keys()):
        assert new.default is not new.empty or new.kind in (new.VAR_POSITIONAL, new.VAR_KEYWORD)


def test_attributes(folder):
    result = hpc_mpi.open_result(folder / "direct.h5")
    assert missing(RESULT_ATTRIBUTES, dir(result)) == []
    for name in JOB_ATTRIBUTES.split():
        table, _, key = name.rpartition(".")
        assert hasattr(getattr(result.job, table) if table else result.job, key), name
    assert result.processes == ("photons_1", "photons_2")
    assert hpc_mpi.open_result(folder / "rabbitt.h5").processes == ("emission", "absorption")
    assert hpc_mpi.open_result(folder / "harmonic.h5").processes == ("harmonic", "photons_1", "photons_2")


def test_named_tuples_unpack_as_before(folder):
    from hpc_mpi.studies.resonances import Resonance

    result = hpc_mpi.open_result(folder / "rabbitt.h5")
    assert hpc_mpi.Estimate._fields == ("value", "error", "status")
    assert result.channels[0]._fields == ("n_core", "l_core", "l", "L", "M", "M_initial")
    assert result.sideband()._fields == ("phase", "delay")
    assert Resonance._fields == ("energy", "width", "excitation_ev", "error", "status")


def test_commands_and_flags(capsys):
    parse = make_parser().parse_args
    assert [parse(line.split()).command for line in COMMAND_LINES] == [line.split()[0] for line in COMMAND_LINES]
    for line, defaults in FLAG_DEFAULTS.items():
        assert defaults.items() <= vars(parse(line.split())).items()
    assert (main(["--version"]), capsys.readouterr().out) == (0, f"hpc-mpi {hpc_mpi.__version__}\n")
    statuses = exits.FINISHED, exits.OTHER_FAILURE, exits.BAD_INPUT, exits.FAILED_POINTS, exits.STOPPED
    assert statuses == (0, 1, 2, 3, 75)


@pytest.mark.parametrize("line", COLUMNS)
def test_columns_keep_their_order(folder, line, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    assert main(line.split()) == 0
    header, old = capsys.readouterr().out.splitlines()[0].replace(",", " ").split(), COLUMNS[line].split()
    assert [name for name in header if name in old] == old


def test_job_keys():
    energy = {"start": "15 eV", "stop": "16 eV"}
    job = hpc_mpi.make_job(
        atom={"name": "He", "state": "1s2p 1P", "m": 1},
        light={
            "photons": 1,
            "energy": ["14 eV", energy | {"count": 3}, energy | {"step": "0.25 eV"}],
            "polarization": {"angle": 0.5, "azimuth": 0.1},
            "gauge": "velocity",
            "scheme": "direct",
            "second": {"energy": "10 eV", "photons": 1, "polarization": {"ellipticity": 0.5, "azimuth": 0.1}},
        },
        basis={"splines": 100, "order": 7, "l_max": 3, "r0": 50, "r_max": 80, "theta": 0.6, "core_radius": 12},
        extraction={"n_max": 2, "method": "paper", "wronskian": "H*", "window": [20, 45]},
        solver={"method": "mumps", "ranks_per_group": 2, "tolerance": 1e-9, "reuse": False},
    )
    assert (len(job.energies), job.basis.theta, job.extraction.window, job.solver.reuse) == (6, 0.6, (20, 45), False)
    light = {"photons": 1, "energy": energy | {"tolerance": 0.1, "count": 9, "max_count": 20}}
    job = hpc_mpi.make_job(atom="H", light=light | {"polarization": {"vector": [1, "1j", 0]}}, basis=TINY_HYDROGEN)
    assert (len(job.energies), job.adaptive.max_count) == (9, 20)


def test_the_result_file_and_xarray(folder):
    import h5py

    dataset = hpc_mpi.open_result(folder / "direct.h5").to_xarray()
    assert missing(OTHER_DATASETS["/"], dataset) + missing("atom state initial_energy photons", dataset.attrs) == []
    with h5py.File(folder / "direct.h5") as file:
        for dimensions, names in TABLE_VARIABLES.items():
            for name in names.split():
                assert dataset[name].dims == dimensions
                assert (file[name].shape, file["photons_1"][name].ndim) == (dataset[name].shape, len(dimensions))
                assert file[name].attrs["units"].decode() == dataset[name].units
        assert [missing(names, file[group]) for group, names in OTHER_DATASETS.items()] == [[], [], []]
        assert missing(FILE_ATTRIBUTES, file.attrs) + missing("photons process", file["photons_1"].attrs) == []
        assert missing(RESOLVED_JOB, json.loads(file["job/resolved"][()])) == []
        assert (file.attrs["format"], file["status"][0], file["sigma"].attrs["units"]) == (
            b"hpc_mpi result",
            b"ok",
            b"cm^4 s",
        )
