"""Ionization rates at a given intensity, and yields of a Gaussian pulse."""

from math import isfinite, log, pi, sqrt

import numpy as np
from scipy.special import ndtr

from hpc_mpi.analysis.estimate import Estimate
from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.extraction.statuses import SOUND, first_doubt
from hpc_mpi.extraction.tables import Table
from hpc_mpi.physics.light import Light
from hpc_mpi.physics.units import HARTREE_EV, TIME_S, field_strength, photon_flux

LARGEST_PONDEROMOTIVE_SHARE = 0.1  # of a photon's energy
LARGEST_YIELD = 0.1
LARGEST_BEND = 0.1  # of the rate, across the spectrum of the pulse
_FWHM_PER_DEVIATION = sqrt(8 * log(2))
_TAIL_WEIGHT = 0.01


def positive(value: float | None, name: str, unit: str) -> float:
    if value is None or not isfinite(value) or value <= 0:
        raise InputError(f"The {name} is {'missing' if value is None else value}: give a positive number in {unit}.")
    return value


def rate(light: Light, table: Table, intensity: float, second_intensity: float | None) -> Estimate:
    """w = σ Π flux, per second."""
    intensities = [positive(intensity, "intensity", "W/cm²")]
    if light.second is not None:
        intensities.append(positive(second_intensity, "intensity of the second colour", "W/cm²"))
    elif second_intensity is not None:
        raise InputError("This sweep has one colour: leave out the second intensity.")
    by_colour, omega = (np.resize(intensities, len(light.colours)), abs(light.photon_energies(table.photon_energy)))
    counts = np.array(table.process.node)
    factor = np.prod(photon_flux(by_colour, omega) ** counts, axis=1) / TIME_S
    ponderomotive = (field_strength(by_colour) / (2 * omega)) ** 2
    intense = (ponderomotive > LARGEST_PONDEROMOTIVE_SHARE * omega)[:, counts > 0].any(axis=1)
    status = first_doubt(table.status, np.where(intense, "intense", "ok"))
    return Estimate(table.sigma * factor, table.sigma_error * factor, status)


def pulse_yield(
    light: Light, tables: list[Table], table: Table, intensity: float, duration_fs: float, bandwidth_ev: float | None
) -> Estimate:
    """Y = ∫ (I(t)/I0)^K dt · ∫ w(ω′) G(ω′ − ω) dω′, where G is √K narrower than the pulse's spectrum.

    The ionization by every order in `tables` counts towards depletion.
    """
    if light.second is not None:
        raise InputError("Pulse yields are for one colour. For two, use the rate.")
    duration = positive(duration_fs, "duration", "fs") * 1e-15 / TIME_S
    bandwidth = shortest = 4 * log(2) / duration
    if (
        bandwidth_ev is not None
        and (bandwidth := positive(bandwidth_ev, "bandwidth", "eV") / HARTREE_EV) < shortest * 0.99
    ):
        raise InputError(
            f"A pulse of {duration_fs:g} fs has a bandwidth of at least {shortest * HARTREE_EV:.3g} eV, "
            f"not {bandwidth_ev:g}. Raise it, or leave it out."
        )
    omega, spread = table.photon_energy, bandwidth / _FWHM_PER_DEVIATION

    def of_order(order: Table) -> Array:
        value, error, _ = rate(light, order, intensity, None)
        photons = order.process.photons
        seconds = TIME_S * duration * sqrt(pi / (4 * log(2) * photons))
        return seconds * _smoothed(omega, np.array([value, error]), spread / sqrt(photons))

    (value, error), at_centre = of_order(table), rate(light, table, intensity, None)
    doubtful = ~np.isin(table.status, SOUND)
    average, near_doubt = _smoothed(omega, np.array([at_centre.value, doubtful]), spread)
    # Only the total energy matters to a final state, but an intermediate one sees each photon's own.
    narrow = (abs(average - at_centre.value) > LARGEST_BEND * average) & (table.process.photons > 1)
    outside = ndtr((omega[:1] - omega) / spread) + ndtr((omega - omega[-1:]) / spread)
    verdicts = {
        "depleted": sum(of_order(each)[0] for each in tables) > LARGEST_YIELD,
        "narrow": narrow | (near_doubt > _TAIL_WEIGHT),
        "edge": (outside > _TAIL_WEIGHT) & (spread > 1e-4 * omega),
    }
    own = np.where((at_centre.status == "closed") & (value > 0), "ok", at_centre.status)
    return Estimate(value, error, first_doubt(own, np.select(list(verdicts.values()), list(verdicts), "ok")))


def _smoothed(x: Array, curves: Array, spread: float) -> Array:
    """Gaussian averages of the straight lines through curves[:, x], over the range of x."""
    smoothed = curves.astype(float)
    for index, centre in enumerate(x if len(x) > 1 else []):
        first, last = np.searchsorted(x, [centre - 6 * spread, centre + 6 * spread])
        near = slice(max(0, first - 1), last + 1)
        t, y = (x[near] - centre) / spread, curves[:, near]
        mass, moment = np.diff(ndtr(t)), -np.diff(np.exp(-t * t / 2)) / sqrt(2 * pi)
        slope = np.diff(y) / np.diff(t)
        smoothed[:, index] = ((y[:, :-1] - slope * t[:-1]) @ mass + slope @ moment) / mass.sum()
    return smoothed
