"""A spectrum's file means what its heading, its instrument or the job says."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from spectra import EV, FS, HBAR, HC, instrument_files, intensity, job, phase, pulse, rows, stretched
from support import cli, saved, solve

import hpc_mpi

POWER, SIZE, TURN = intensity(EV), np.sqrt(intensity(EV)), phase(EV)
FIELD, PER_NM = SIZE * np.exp(1j * TURN), POWER * EV**2
OF_POWER, OF_SIZE = (EV, POWER, TURN), (EV, SIZE, TURN)
INSTRUMENTS = instrument_files()

HEADINGS = [
    ("", ",", OF_SIZE),
    ("0,1,2", ",", OF_SIZE),
    (",0,1,2", ",", (np.arange(len(EV)), *OF_SIZE)),
    ("# A pulse of 10 fs at 120 nm, from Tuesday's run", " ", OF_SIZE),
    ("Peak intensity: 1e12 W/cm2\n301 3 1 0\nenergy amplitude phase", " ", OF_SIZE),
    ("E,I,phi", ",", OF_POWER),
    ("# E I phi", "\t", OF_POWER),
    ("eV,signal,phase", ",", OF_POWER),
    ("energy,intensity,phase\neV,arb. u.,rad", ",", OF_POWER),
    ("energy intensity phase\n(eV) (arb. units) (deg)", " ", (EV, POWER, np.degrees(TURN))),
    ("energy intensity phase\neV arb. u. deg", " ", (EV, POWER, np.degrees(TURN))),
    ("energy;amplitude;phase\nmeV;-;°", ";", (1e3 * EV, SIZE, np.degrees(TURN))),
    ("energy,real,imag", ",", (EV, FIELD.real, FIELD.imag)),
    ("ħω (eV),Im(E),Re(E)", ",", (EV, FIELD.imag, FIELD.real)),
    ("energy_eV,amplitude,phase_deg", ",", (EV, SIZE, np.degrees(TURN))),
    ("energy,amplitude,phase/π", ",", (EV, SIZE, TURN / np.pi)),
    ("energy_au,amplitude,phase", ",", (EV / 27.211386246, SIZE, TURN)),
    ("energy (a.u.),intensity (a.u.),phase", ",", (EV / 27.211386246, POWER, TURN)),
    ("omega (rad/fs),amplitude,phase", ",", (EV / HBAR, SIZE, TURN)),
    ("detuning (rad/fs),amplitude,phase", ",", ((EV - 10.3) / HBAR, SIZE, TURN)),
    ("omega,A,phi", ",", (EV / HBAR, SIZE, TURN)),
    ("Frequency [THz],|E|^2,Phase [rad]", ",", (EV / HBAR / 2e-3 / np.pi, POWER, TURN)),
    ("wavenumber (cm⁻¹),S(ω),φ(ω)", ",", (1e7 * EV / HC, POWER, TURN)),
    ("energy,sqrt(intensity),phase", ",", OF_SIZE),
    ("E,sqrt(I),phi", ",", OF_SIZE),
    ("E,E_field,phase", ",", OF_SIZE),
    ("energy,intensity,phase,group delay (fs)", ",", (*OF_POWER, np.gradient(TURN, EV) * HBAR)),
    ("# photon energy in eV  square root of the intensity  phase in radians", " ", OF_SIZE),
    ("# photon energy (eV), spectral intensity (arb. u.), spectral phase (rad)", " ", OF_POWER),
    ('"PhotonEnergy","Counts","Phase"', ",", OF_POWER),
    ("phase,intensity,energy", ",", OF_POWER[::-1]),
    ("energy,intensity,intensity error,phase", ",", (EV, POWER, 0.1 * POWER, TURN)),
    ("energy,power (dB),phase", ",", (EV, 10 * np.log10(POWER), TURN)),
    ("# column 1: energy in eV\n# column 2: intensity\n# column 3: phase", " ", OF_POWER),
    ("wavelength (nm),counts,phase", ",", (HC / EV, PER_NM, TURN)),
    ("lambda (µm),irradiance (µW/cm²/nm),phase", ",", (HC / EV / 1e3, PER_NM, TURN)),
    ("wavelength,intensity per eV,phase", ",", (10 * HC / EV, POWER, TURN)),
]


def assert_is_the_pulse(found):
    """10 fs with 30 fs², to its sign."""
    t, own = np.linspace(-20, 20, 9), 100 / (4 * np.log(2))
    envelope = found.envelope(t * FS) / found.envelope(np.zeros(1))
    assert envelope == pytest.approx(np.exp(-(t**2) / (2 * (own - 30j))), abs=1e-5)
    assert found.duration / FS == pytest.approx(stretched(10, 30), rel=1e-4)


@pytest.mark.parametrize(("heading", "sign", "columns"), HEADINGS, ids=[each[0] for each in HEADINGS])
def test_a_heading_is_read(heading, sign, columns):
    assert_is_the_pulse(pulse(f"{heading}\n{rows(*columns, sign=sign)}"))


def test_a_saturated_detector_is_noticed():
    def clipped(highest):
        return "energy,counts\n" + rows(EV, np.round(9e4 * POWER).clip(max=highest), form="{:g}")

    with pytest.raises(hpc_mpi.InputError, match=r"saturated.*65535"):
        pulse(clipped(65535))
    assert ["flat top" in pulse(clipped(highest)).notes for highest in (8e4, 1e5)] == [True, False]


def test_text_columns_and_empty_cells():
    lines = rows(EV, POWER, np.where(POWER > 1e-3, TURN, np.nan)).replace("nan", "").splitlines()
    content = "taken,energy,,intensity,phase,note\n"
    content += "".join(f"2025-03-04 10:15,{line.replace(',', ',,', 1)},fine\n" for line in lines)
    assert_is_the_pulse(pulse(content))


@pytest.mark.parametrize("columns", [["energy (eV)", "intensity", "phase (deg)", "skip"], "eV, I, deg, -"])
@pytest.mark.parametrize("heading", ["", "a,b,c,d\n", "nm,amplitude,phase,real\n"])
def test_the_job_overrides_the_heading(heading, columns):
    assert_is_the_pulse(pulse(heading + rows(EV, POWER, np.degrees(TURN), EV), columns=columns))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("x,y,z\n" + rows(*OF_POWER), 'what is "x" or "y" or "z"'),
        ("Energie Zählrate Winkel\n" + rows(*OF_POWER, sign=" "), "Zählrate"),
        ("energy,brightness,phase\n" + rows(*OF_POWER), 'what is "brightness"'),
        ("energy (eV) photon brightness phase\n" + rows(*OF_POWER, sign=" "), "brightness"),
        ("energy,log intensity,phase\n" + rows(*OF_POWER), "log intensity"),
        ("energy,amplitude (counts),phase\n" + rows(*OF_POWER), "amplitude .counts"),
        ("energy,amplitude,phase (gon)\n" + rows(*OF_SIZE), "gon"),
        ("energy,amplitude,phase\neV,1,gon\n" + rows(*OF_SIZE), "gon"),
        ("energy,intensity,Winkel\n" + rows(*OF_POWER), "Winkel"),
        ("energy,amplitude,phase\n# The phase is in degrees\n" + rows(*OF_SIZE), "degrees"),
        ("# The spectral intensity of run 12\n" + rows(*OF_POWER), 'says "intensity"'),
        ("energy,intensity,group delay (fs)\n" + rows(*OF_POWER), "where the phase is needed"),
        ("time (fs),intensity,phase\n" + rows(*OF_POWER), "against time"),
        ("pixel,counts\n" + rows(np.arange(len(EV)), POWER), "no energy, wavelength"),
        ("energy,counts,counts\n" + rows(EV, POWER, POWER), "several spectra"),
        ("omega,amplitude,phase\n" + rows(EV - 10.3, SIZE, TURN), "unit of its frequency"),
        ("#XAxisUnit;nm_air\n#YAxisUnit;absorbance\n" + rows(HC / EV, POWER, sign=";"), "absorbance"),
        (rows(EV, POWER), "an amplitude or an intensity"),
        (rows(HC / EV, POWER, TURN), "seems to be in nm"),
        (rows(EV, POWER, TURN, TURN), "4 numbers"),
        ("energy,amplitude,phase\n" + rows(EV / HBAR, SIZE, TURN), "far from the photon energies"),
    ],
    ids=range(21),
)
def test_what_is_not_understood_is_a_question(content, cause):
    with pytest.raises(hpc_mpi.InputError, match=rf"{cause}.*light\.pulse\.columns"):
        pulse(content)


def test_near_35_ev_and_nm_cannot_be_told_apart():
    nm = np.linspace(33, 37, 300)
    content = rows(nm, intensity(HC / nm, 35.3))
    with pytest.raises(hpc_mpi.InputError, match="in eV or in nm"):
        pulse(content, energy="35.3 eV")
    assert pulse("nm,counts\n" + content, energy="35.3 eV").duration / FS == pytest.approx(10, rel=1e-3)


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (rows(*OF_SIZE), {"columns": ["eV", "I"]}, "names 2 columns, and the file has 3"),
        (rows(*OF_SIZE), {"columns": ["eV", "brightness", "phase"]}, '"brightness" is not understood'),
        (rows(*OF_SIZE), {"columns": ["skip", "I", "phase"]}, "no energy"),
        (rows(*OF_SIZE), {"columns": 3}, "a name for each column"),
        (rows(*OF_SIZE) + "Second shot\n" + rows(*OF_SIZE), {}, "line 302.*one table"),
        (rows(*OF_SIZE) * 2, {}, "line 302.*one spectrum"),
        (rows(*OF_SIZE) + "11.81,0\n", {}, "line 302 has 2 numbers"),
        (rows(EV.round(1), SIZE, TURN, form="{:g}"), {}, "too few digits"),
        (rows(EV, SIZE, np.where(SIZE.max() == SIZE, np.nan, TURN)), {}, "line 151 has a phase that is no number"),
        ("nm;counts\n" + rows(HC / EV, 900 + 5e3 * POWER, form="{:,.0f}", sign=";"), {}, "between thousands"),
        ("energy,amplitude,phase\n" + rows(EV, SIZE).replace("\n", ",\n"), {}, "does not fit the 2 numbers"),
    ],
    ids=range(11),
)
def test_refusals_name_their_cause(content, keys, message):
    with pytest.raises(hpc_mpi.InputError, match=message):
        pulse(content, **keys)


@pytest.mark.parametrize("name", INSTRUMENTS)
def test_files_of_instruments(name):
    found = pulse(INSTRUMENTS[name], energy="400 nm", photons=5)
    assert found.duration / FS == pytest.approx(stretched(30, 300 * ("phase" in name)), rel=0.005)
    assert ("flat one was assumed" in found.notes) == ("phase" not in name)
    assert ("multiplied by the Jacobian" in found.notes) == (name.split()[0] not in ("FROG", "Wizzler"))
    assert ("has a floor" in found.notes) == ("FROG" not in name)


def test_the_jacobian_sets_the_heights_of_harmonics():
    nm = np.linspace(105, 140, 2000)
    ev = HC / nm
    counts = (intensity(ev, 9.7, 20) + intensity(ev, 10.9, 20)) * ev**2
    detuning, share = pulse("nm,counts\n" + rows(nm, counts)).power_spectrum
    assert share[detuning > 0].sum() == pytest.approx(0.5, abs=1e-4)


def test_the_notes_reach_the_user():
    name = saved(job("nm,counts\n" + rows(HC / EV, PER_NM + 0.1) + "The end\n", photons=1, energy="10.3 eV"))
    outputs = cli("plan", name).stdout, cli("run", name).stderr
    for text in (*outputs, cli("export", "job.h5").stderr):
        notes = "".join(line for line in text.splitlines() if "Note: " in line)
        assert all(words in notes for words in ("wavelength (nm), intensity", "Jacobian", "floor", "flat")), text


def test_what_release_1_1_0_stored_goes_on():
    """Its pulses have no notes, in a header or in a pickle."""
    from hpc_mpi.storage.header import Header

    new = job(rows(*OF_SIZE), photons=1, energy=["10.3 eV", "10.4 eV"])
    old = replace(new, pulses=(replace(new.pulses[0], notes=""),))
    header = Header(new, {}, np.dtype([("x", float)]), (0,))
    assert header.fingerprint == replace(header, job=old).fingerprint
    del vars(old.pulses[0])["notes"]
    assert pickle.loads(pickle.dumps(old)).pulses[0].notes == ""
    solve(replace(old, energies=old.energies[:1]), "old.h5")
    assert solve(new, "old.h5").job.pulses[0].notes == new.pulses[0].notes != ""
