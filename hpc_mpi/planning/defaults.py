"""The knots and the box that waves of given energies need, in any system.

Lengths scale with one over the charge that the electron sees, so the rules are written for a neutral atom.
"""

from dataclasses import dataclass
from math import ceil, floor, log10
from typing import Any, NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.settings import Basis, splines_for
from hpc_mpi.chain.paths import nodes_of, precedes
from hpc_mpi.chain.wave_numbers import wave_numbers
from hpc_mpi.physics.light import Light

LONG_SWEEP = 12  # energies. Fewer cost little more when solved far better than basis.accuracy asks
FEWEST_SHELLS = 5
FEWEST_REACHES = 1.5  # R0 over the reach of a model potential. The fit starts at one
DEFAULT_ANGLE = 0.7  # larger ones need finer knots, and smaller ones a longer tail
LARGEST_R0_SHARE = 0.65  # of an r_max that the user gave. The rest must absorb

_DEFAULT_REACHES = 3.5
_LARGEST_BOX_FOR_BEATS = 4000  # beyond this the point is flagged, which is better than a job that never ends
_BOX_PER_N_SQUARED, _BOX_PER_N = 8, 30  # four times the initial orbit's turning point, and its tail
_DECAY_LENGTHS_OF_STATE = 30  # where the initial state is down to 1e-13
_BOX_PER_ORBIT = 3  # times Z/κ², which is half the turning point of a Rydberg orbit
_TAIL_SHARE, _SHORTEST_TAIL = 0.7, 60  # of R0, and in bohr: a Coulomb field keeps even the slowest wave short enough
_TAIL_PHASE, _LONGEST_TAIL = 16, 3000  # with no such field. exp(−2 · 16 sin θ) = 1e-9 of a wave comes back
_SPLINES_OUTSIDE_EVEN_KNOTS = 18  # about what the nucleus and the tail take, beside the order


@dataclass(frozen=True)
class BoxRules:
    order: int
    widest_spacing: float  # times 1/Z
    phase_per_interval: float  # k · spacing of the fastest electron
    smallest_box: float
    largest_box: float  # for slow electrons and Rydberg states; close wave numbers may ask for more
    decay_lengths: float  # R0 · k of the slowest electron, or R0 · κ beyond a Rydberg orbit
    beats: float  # Δk · R0 between a final wave and the nearest intermediate one


class Wishes(NamedTuple):
    """What a system would take for the settings that the user leaves open."""

    order: int
    spacing: float
    r0: float
    l_max: int
    core_splines: int = 0


def complete_basis(atom: Atom, light: Light, omega: Array, wishes: Wishes, given: dict[str, Any]) -> Basis:
    """The `given` settings, with the others chosen to suit them."""
    order, spacing, r0 = wishes[:3]
    theta, in_core = given.get("theta", DEFAULT_ANGLE), given.get("core_splines", wishes.core_splines)
    if "splines" in given:  # the box that they can fill
        free = given["splines"] - in_core
        filled = spacing * max(free - order - _SPLINES_OUTSIDE_EVEN_KNOTS, free / 2)
        r0 = min(r0, max(filled, FEWEST_REACHES * atom.reach))
    r0 = given.get("r0", min(round_up(r0), LARGEST_R0_SHARE * given.get("r_max", np.inf)))
    tail = _tail(atom, light, omega, r0) * np.sin(DEFAULT_ANGLE) / np.sin(min(theta, DEFAULT_ANGLE))
    r_max = given.get("r_max", r0 + round_up(tail))
    return Basis(
        splines=given.get("splines", splines_for(spacing, order, r0, max(r_max, r0), in_core)),
        order=order,
        l_max=given.get("l_max", wishes.l_max),
        r0=float(r0),
        r_max=float(r_max),
        theta=float(theta),
        accuracy=given.get("accuracy", Basis.accuracy),
        core_splines=in_core,
    )


def length_scale(atom: Atom) -> float:
    return 1 / max(1, atom.residual_charge)


def box_radius(atom: Atom, light: Light, omega: Array, rules: BoxRules, larger: float = 1.0) -> float:
    """R0 for the initial state, the slowest electron and the closest wave numbers, times a factor for the last two."""
    k, binding, scale, n = wave_numbers(atom, light, omega), atom.rough_binding, length_scale(atom), atom.effective_n
    for_state = max(
        (_BOX_PER_N_SQUARED * n**2 + _BOX_PER_N * n) * scale, _DECAY_LENGTHS_OF_STATE / np.sqrt(2 * binding)
    )
    smallest = max(rules.smallest_box * scale * larger, for_state, _DEFAULT_REACHES * atom.reach)
    for_threshold, for_beats = 0.0, 0.0
    for node, values in k.items():
        excess = light.absorbed(node, omega) - binding
        # Above threshold, a few wavelengths. Below it, the Rydberg orbit and its tail.
        slowest = np.sqrt(2 * max(abs(excess).min(), 1e-12))
        orbit = _BOX_PER_ORBIT * atom.residual_charge / slowest**2 if (excess < 0).any() else 0
        for_threshold = max(for_threshold, rules.decay_lengths / slowest + orbit)
        for earlier in (other for other in k if precedes(other, node)):
            gaps = abs(values - k[earlier])[(values > 0) & (k[earlier] > 0)]
            for_beats = max(for_beats, rules.beats / max(gaps.min(initial=np.inf), 1e-6))
    wanted = max(min(for_threshold, rules.largest_box * scale), min(for_beats, _LARGEST_BOX_FOR_BEATS * scale))
    return max(smallest, larger * wanted)


def _tail(atom: Atom, light: Light, omega: Array, r0: float) -> float:
    """Long enough to absorb the slowest electron. Its knots grow geometrically, so length is cheap."""
    if atom.residual_charge:
        return max(_TAIL_SHARE * r0, _SHORTEST_TAIL / atom.residual_charge)
    energies = np.array([atom.rough_energy + light.absorbed(node, omega) for node in nodes_of(light)])
    excess = energies[..., None] - np.array([atom.ion.threshold(n) for n in atom.ion.shells(FEWEST_SHELLS)])
    slowest = np.sqrt(2 * excess[excess > 0].min(initial=0.5))
    return max(_TAIL_SHARE * r0, min(_TAIL_PHASE / slowest, _LONGEST_TAIL))


def round_up(length: float) -> float:
    """To two significant digits."""
    unit = floor(log10(length)) - 1
    return round(ceil(length / 10**unit - 1e-9) * 10.0**unit, 12)
