"""Spectra of Gaussian pulses in closed form, and the files in which instruments save such spectra."""

from pathlib import Path

import numpy as np

import hpc_mpi

HBAR, HC, FS = 0.6582119569, 1239.841984, 41.341373335  # in eV fs, eV nm and atomic units
EV = np.linspace(8.8, 11.8, 301)


def intensity(ev, centre=10.3, fs=10):
    """Per unit of energy, of a pulse that lasts `fs` when it is unchirped."""
    return np.exp(-(((ev - centre) / HBAR * fs) ** 2) / (4 * np.log(2)))


def phase(ev, centre=10.3, fs2=30):
    return fs2 / 2 * ((ev - centre) / HBAR) ** 2


def stretched(fs, fs2):
    return fs * np.hypot(1, 4 * np.log(2) * fs2 / fs**2)


def rows(*columns, sign=",", form="{:.12e}"):
    return "".join(sign.join(map(form.format, row)) + "\n" for row in zip(*columns, strict=True))


def job(content, energy="10.3 eV", photons=2, encoding="utf-8", **keys):
    Path("pulse.txt").write_bytes(content.encode(encoding))
    pulse = {"shape": "pulse.txt", "intensity": "1e9 W/cm2", **keys}
    return hpc_mpi.make_job(atom="H", light={"photons": photons, "energy": energy, "pulse": pulse})


def pulse(content, **more):
    return job(content, **more).pulses[0]


def exposure(seed=0, count=2048, floor=1000.0, peak=40_000.0, noise=25.0):
    """Wavelengths and counts of 30 fs at 400 nm, on a grating's uneven pixels, with shot noise and a dark level."""
    pixel = np.linspace(0, 1, count)
    nm, random = 340 + 190 * pixel - 12 * pixel**2, np.random.default_rng(seed)
    light = peak * intensity(HC / nm, HC / 400, 30) * (400 / nm) ** 2
    return nm, random.poisson(light) + random.normal(floor, noise, count)


def instrument_files():
    """Each holds the pulse of `exposure`. Those with a phase have 300 fs²."""
    nm, counts = exposure()
    dark, pixels = exposure(1, peak=0)[1], np.arange(len(nm))
    ones, relative = np.ones(len(nm)), (counts - 1000) / 40_000
    ev = HC / 400 + np.linspace(0.5, -0.5, 256)
    clean, turn = intensity(ev, HC / 400, 30), phase(ev, HC / 400, 300)
    field = np.sqrt(clean) * np.exp(-1j * turn)
    random_phase = np.random.default_rng(2).uniform(-3, 3, len(nm))
    measured_phase = np.where(abs(nm - 400) < 10, phase(HC / nm, HC / 400, 300), random_phase)
    andor = (
        "Date and Time:  Tue Mar 4 10:15:02 2025\nTemperature (C):  -60\nData Type:  Counts\n"
        "Exposure Time (secs):  0.1\nWavelength (nm):  430\nGrating Groove Density (l/mm):  300\n"
    )
    return {
        "SpectraSuite": "SpectraSuite Data File\n++++++++++++++++++++++++++++++++++++\nUser: lab\n"
        "Integration Time (usec): 10000 (USB2+F1)\nBoxcar Smoothing: 0 (USB2+F1)\n"
        "Number of Pixels in Processed Spectrum: 2048\n>>>>>Begin Processed Spectral Data<<<<<\n"
        + rows(nm, np.where(pixels < 2, 0, counts), sign="\t", form="{:.2f}")
        + ">>>>>End Processed Spectral Data<<<<<\n",
        "OceanView": "Data from shg.txt Node\n\nTrigger mode: 0\nIntegration Time (sec): 1,000000E-1\n"
        "Electric dark correction enabled: true\nXAxis mode: Wavelengths\nNumber of Pixels in Spectrum: 2048\n"
        ">>>>>Begin Spectral Data<<<<<\n" + rows(nm, counts - 1000, sign="\t", form="{:.3f}").replace(".", ","),
        "AvaSoft": "blue\nIntegration time [ms]:   2.000\nAveraging Nr. [scans]: 1\n"
        "Wave   ;Sample   ;Dark     ;Reference;Scope Corrected for Dark\n[nm]   ;[counts] ;[counts] ;[counts] \n\n"
        + rows(nm, counts, dark, 0 * ones, counts - dark, sign=";", form="{:9.3f}"),
        "Thorlabs": "#Thorlabs FTS\n[SpectrumHeader]\n#Date;20250304\n#XAxisUnit;nm_air\n#YAxisUnit;intensity\n"
        "#Type;emission\n[Data]\n" + rows(nm, relative, sign=";", form="{:.9e}") + "[EndOfFile]\n",
        "Thorlabs in dBm": "#Thorlabs FTS\n[SpectrumHeader]\n#XAxisUnit;nm_vac\n#YAxisUnit;dBm\n[Data]\n"
        + rows(nm, 10 * np.log10(counts) - 70, sign=";", form="{:.9e}")
        + "[EndOfFile]\n",
        "Andor": andor + "\n\n" + rows(nm, counts.round(), sign="\t", form="{:.7g}"),
        "Andor with its settings last": rows(nm, counts.round(), form="{:.7g}").replace("\n", ",\n") + "\n" + andor,
        "LightField": "ROI,Frame,Row,Column,Wavelength,Intensity\n"
        + rows(ones, ones, 0 * ones, pixels, nm, counts.round(), form="{:.10g}"),
        "Origin": "Wavelength\tIntensity\nnm\tarb. units\n\tSHG after the crystal\n" + rows(nm, relative, sign="\t"),
        "Excel": "sep=;\nSecond harmonic, 4 March;;\n;;\nλ / nm;Signal / counts;\n"
        + rows(nm, counts, sign=";", form="{:.2f}").replace(".", ",").replace("\n", ";\r\n")
        + ";;\n",
        "bare": rows(nm, counts, sign=" ", form="{:.2f}") + "End of data\n",
        "FROG with phase": rows(HC / ev, clean, turn, field.real, field.imag, sign="\t", form="{:.6e}"),
        "SPIDER with phase": "# Spectral phase measurement\nWavelength [nm]\tSpectrum [a.u.]\tPhase [rad]\tGD [fs]\n"
        + rows(nm, relative, measured_phase, 0 * ones, sign="\t", form="{:.5f}"),
        "Wizzler with phase": "frequency (THz)\tspectral intensity\tspectral phase (rad)\n"
        + rows(ev / HBAR / 2e-3 / np.pi, clean + 1e-4, np.where(clean > 0.01, turn, np.nan), sign="\t"),
    }
