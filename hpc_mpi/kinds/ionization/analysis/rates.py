"""Ionization rates at a given intensity, and yields of a Gaussian pulse."""

from math import log, pi, sqrt

import numpy as np
from scipy.special import ndtr

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.kinds.ionization.analysis.near_states import change_by_side_lines, detuning, population
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep
from hpc_mpi.kinds.ionization.extraction.tables import Table
from hpc_mpi.kinds.lowest_order import shakes_the_electron
from hpc_mpi.physics.pulse import FWHM_PER_DEVIATION
from hpc_mpi.physics.units import HARTREE_EV, TIME_S, field_strength, photon_flux
from hpc_mpi.results.arguments import positive
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.flags import LARGEST_TRUSTED_ERROR, SOUND, first_doubt, first_flag

LARGEST_HIGHER_ORDER = 0.05  # what the shift and the population of a near state do to the rate
LARGEST_YIELD = 0.1
LARGEST_BEND = 0.1  # of the rate, across the spectrum of the pulse
_TAIL_WEIGHT = 0.01
_SECOND = "intensity of the second colour"


def rate(sweep: TabulatedSweep, table: Table, intensity: float, second_intensity: float | None) -> Estimate:
    """w = σ Π flux, per second."""
    light, counts = sweep.layout.job.light, np.array(table.process.node)
    if light.second is None and second_intensity is not None:
        raise InputError("This sweep has one colour: leave out the second intensity.")
    by_colour = np.zeros(len(counts))  # the colours alternate between the swept one and the second
    for first, (given, name) in enumerate([(intensity, "intensity"), (second_intensity, _SECOND)]):
        # In ω + 2ω both colours shine on the atom, though each process takes only one.
        if counts[first::2].any() or (light.scheme == "omega-2omega" and given):
            by_colour[first::2] = positive(given, name, "W/cm²")
    if light.scheme == "rabbitt":  # it lists its dressing field twice, as absorbed and as emitted
        by_colour *= counts > 0
    omega, field = abs(light.photon_energies(table.photon_energy)), field_strength(by_colour)
    factor = np.prod(photon_flux(by_colour, omega) ** counts, axis=1) / TIME_S

    k = np.sqrt(2 * table.electron_energy.max(axis=1, keepdims=True).clip(0))
    too_strong = shakes_the_electron(field, omega, k) | (_higher_order(sweep, table, field) > LARGEST_HIGHER_ORDER)
    status = first_doubt(table.status, np.where(too_strong, "intense", "ok"))
    return Estimate(table.sigma * factor, table.sigma_error * factor, status)


def _higher_order(sweep: TabulatedSweep, table: Table, fields: Array) -> Array:
    """A rate goes as 1/Δ², and light moves a level against the initial one by up to 1.5 U_p, and empties that."""
    layout, final = sweep.layout, table.process.node
    vector_potentials = fields / abs(layout.job.light.photon_energies(table.photon_energy))
    ponderomotive = (vector_potentials**2 / 4).sum(axis=1)
    change = change_by_side_lines(sweep, final, fields, 1.5 * ponderomotive)
    with np.errstate(divide="ignore", invalid="ignore"):
        for node in (*layout.nodes_before(final), final):
            change += 3 * ponderomotive / detuning(sweep, node) + 3 * population(sweep, node, vector_potentials)
            # The threshold rises by U_p. An anion's σ feels that as a power of the electron's energy.
            excess = layout.energy(node, table.photon_energy) - layout.job.atom.first_threshold
            feels = (excess > 0) & ((ponderomotive > excess) | (not layout.job.atom.residual_charge))
            change += np.where(feels, 1.5 * ponderomotive / excess, 0)
    return change


def _intermediate_spread(sweep: TabulatedSweep, table: Table, spread: float) -> Array:
    """The relative error of averaging σ: the first j photons of a pulse may have any energy, whatever the total is."""
    photons, error = table.process.photons, np.zeros(len(table.sigma))
    with np.errstate(divide="ignore"):
        for node in sweep.layout.nodes_before(table.process.node):
            variance = 2 * spread**2 * sum(node) * (photons - sum(node)) / photons
            error += 2 * variance / detuning(sweep, node) ** 2
    return np.where(table.sigma > 0, error.clip(max=1e3), 0)


def pulse_yield(
    sweep: TabulatedSweep, table: Table, intensity: float, duration_fs: float, bandwidth_ev: float | None
) -> Estimate:
    """Y = ∫ (I(t)/I0)^K dt · ∫ w(ω′) G(ω′ − ω) dω′, where G is √K narrower than the pulse's spectrum.

    The ionization by every order of the sweep counts towards depletion.
    """
    if sweep.layout.job.light.second is not None:
        raise InputError("Pulse yields are for one colour. For two, use the rate.")
    duration = positive(duration_fs, "duration", "fs") * 1e-15 / TIME_S
    omega, spread = table.photon_energy, _bandwidth(duration, bandwidth_ev) / FWHM_PER_DEVIATION

    def of_order(order: Table) -> Array:
        """The yield, its error from σ, and its error from the gaps between the points."""
        value, error, _ = rate(sweep, order, intensity, None)
        photons = order.process.photons
        seconds = TIME_S * duration * sqrt(pi / (4 * log(2) * photons))
        averages, unsampled = _averaged(omega, np.array([value, error]), spread / sqrt(photons))
        in_reach = order.electron_energy.max(axis=1) > -4 * spread * sqrt(photons)
        return np.where(in_reach, seconds * np.array([*averages, unsampled[0]]), 0)

    (value, error, unsampled), at_centre = of_order(table), rate(sweep, table, intensity, None)
    (average, near_doubt), _ = _averaged(omega, np.array([at_centre.value, ~np.isin(table.status, SOUND)]), spread)
    # Only the total energy matters to a final state, but an intermediate one sees each photon's own.
    bent = ~(abs(average - at_centre.value) <= LARGEST_BEND * average) & (table.process.photons > 1)
    outside = ndtr((omega[:1] - omega) / spread) + ndtr((omega - omega[-1:]) / spread)
    unaveraged = _intermediate_spread(sweep, table, spread)
    verdicts = {
        "depleted": sum(of_order(each)[0] for each in sweep.tables.values()) > LARGEST_YIELD,
        "narrow": bent | (unaveraged > LARGEST_TRUSTED_ERROR) | (near_doubt > _TAIL_WEIGHT) | np.isnan(value),
        "coarse": ~(unsampled <= LARGEST_TRUSTED_ERROR * value),
        "edge": (outside > _TAIL_WEIGHT) & (spread > 1e-4 * omega),
    }
    own = np.where((at_centre.status == "closed") & (value + unsampled != 0), "ok", at_centre.status)
    status = first_doubt(own, first_flag(verdicts.items()))
    return Estimate(value, error + unsampled + unaveraged * value, status)


def _bandwidth(duration: float, bandwidth_ev: float | None) -> float:
    shortest = 4 * log(2) / duration
    if bandwidth_ev is None:
        return shortest
    if positive(bandwidth_ev, "bandwidth", "eV") < 0.99 * shortest * HARTREE_EV:
        raise InputError(
            f"A pulse this short has a bandwidth of at least {shortest * HARTREE_EV:.3g} eV, "
            f"not {bandwidth_ev:g}. Raise it, or leave it out."
        )
    return bandwidth_ev / HARTREE_EV


def _averaged(x: Array, curves: Array, spread: float) -> tuple[Array, Array]:
    """Gaussian averages of the straight lines through curves[:, x], and what the gaps in x leave uncertain.

    Where the gaps are too wide to tell the curve's shape, its own value is the better average.
    """
    if len(x) < 2:
        return curves, 0 * curves
    smoothed = np.empty(curves.shape)
    for index, centre in enumerate(x):
        first, last = np.searchsorted(x, [centre - 6 * spread, centre + 6 * spread])
        near = slice(max(0, first - 1), last + 1)
        t, y = (x[near] - centre) / spread, curves[:, near]
        mass, moment = np.diff(ndtr(t)), -np.diff(np.exp(-t * t / 2)) / sqrt(2 * pi)
        slope = np.diff(y) / np.diff(t)
        smoothed[:, index] = ((y[:, :-1] - slope * t[:-1]) @ mass + slope @ moment) / mass.sum()
    gaps = np.pad(np.diff(x), 1)
    # Straight lines add h²/12 of the curvature, where the Gaussian adds spread²/2.
    share = (np.maximum(gaps[:-1], gaps[1:]) / spread) ** 2 / 6
    return np.where(share > 1, curves, smoothed), abs(smoothed - curves) * share.clip(max=1)
