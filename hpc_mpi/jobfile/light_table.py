"""The colours of [light] and [light.second], whose required keys depend on the scheme."""

import numpy as np

from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.field_quantities import parse_intensity, read_scan
from hpc_mpi.jobfile.polarizations import read_polarization
from hpc_mpi.jobfile.quantities import parse_energy
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.physics.light import LINEAR, Light, Polarization, SecondColour
from hpc_mpi.physics.units import HARTREE_EV

MAX_PHOTONS = 20

_FIXED_PHOTONS = {"rabbitt": 1, "omega-2omega": 2}


def read_colours(table: Section, scheme: str, lowest_energy: float) -> Light:
    """Of a scheme that counts its photons: "direct", "rabbitt" or "omega-2omega"."""
    gauge = table.choice("gauge", ("velocity", "length"), Light.gauge)
    polarization = _polarization(table, LINEAR)
    second_table = Section("light.second", table.get("second", {}))
    second_polarization = _polarization(second_table, polarization)
    if scheme == "direct":
        table.require("photons", "2")
        photons = table.integer("photons", 1, MAX_PHOTONS)
        second = _direct_colour(second_table, second_polarization, photons) if "second" in table else None
    else:
        photons = _fixed_photons(table, _FIXED_PHOTONS[scheme], scheme)
        if scheme == "rabbitt":
            second = _dressing_colour(second_table, second_polarization, lowest_energy)
        else:
            second = _second_harmonic(second_table, second_polarization)
    return Light(photons, polarization, gauge, scheme, second)


def read_one_colour(table: Section, scheme: str, gauge: str) -> Light:
    """Of any other scheme. `gauge` is its default."""
    gauge, polarization = table.choice("gauge", ("velocity", "length"), gauge), _polarization(table, LINEAR)
    if "second" in table:
        raise InputError(f'light.scheme = "{scheme}" has one colour: remove [light.second].')
    return Light(_fixed_photons(table, 1, scheme), polarization, gauge, scheme)


def read_intensities(table: Section) -> tuple[float, ...]:
    """In W/cm². A range is even in the logarithm."""
    if "intensity" not in table:
        return ()
    return read_scan(table["intensity"], table.path("intensity"), parse_intensity, np.geomspace)


def _polarization(table: Section, default: Polarization) -> Polarization:
    if "polarization" not in table:
        return default
    return read_polarization(table["polarization"], table.path("polarization"))


def _energy(table: Section) -> float:
    return parse_energy(table.require("energy", '"1.55 eV"'), table.path("energy"))


def _fixed_photons(table: Section, photons: int, scheme: str) -> int:
    if table.integer("photons", -MAX_PHOTONS, MAX_PHOTONS, photons) != photons:
        raise table.refusal("photons", f'the scheme "{scheme}" fixes this: write {photons}, or remove the key')
    return photons


def _direct_colour(table: Section, polarization: Polarization, first_photons: int) -> SecondColour:
    photons = table.integer("photons", -MAX_PHOTONS, MAX_PHOTONS, 1)
    if photons == 0:
        raise table.refusal("photons", "write 1 to absorb a photon or -1 to emit one, or remove [light.second]")
    if first_photons + abs(photons) > MAX_PHOTONS:
        both = f"light.photons = {first_photons} and light.second.photons = {photons}"
        raise InputError(f"{both}: a job is limited to {MAX_PHOTONS} photons in all: lower one of them")
    return SecondColour(_energy(table), photons, polarization)


def _dressing_colour(table: Section, polarization: Polarization, lowest_sideband: float) -> SecondColour:
    energy = _energy(table)
    if energy >= lowest_sideband:
        lowest = f"{lowest_sideband * HARTREE_EV:.6g} eV"
        raise table.refusal("energy", f"it must be below every sideband in light.energy: write less than {lowest}")
    return SecondColour(energy, _fixed_photons(table, 1, "rabbitt"), polarization)


def _second_harmonic(table: Section, polarization: Polarization) -> SecondColour:
    for key in ("energy", "photons"):
        if key in table:
            raise table.refusal(key, 'in "omega-2omega" the second colour is one photon of 2ω: remove the key')
    return SecondColour(0.0, 1, polarization)
