"""The basis settings that a job leaves open, chosen from the atom, the order and the energies.

Lengths scale with 1/Z, so the rules are written for the neutral atom.
"""

from dataclasses import dataclass, replace
from math import ceil, floor, log10
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.error_formulas import core_radius_needed
from hpc_mpi.basis.settings import Basis, splines_for
from hpc_mpi.physics.atom import Atom
from hpc_mpi.physics.chain import nodes_of, precedes
from hpc_mpi.physics.channels import highest_open_shell, spectator_shell
from hpc_mpi.physics.light import Light
from hpc_mpi.physics.model_atom import ModelAtom
from hpc_mpi.physics.pulse import Pulse
from hpc_mpi.planning.table_knots import spacing_for_table


@dataclass(frozen=True)
class _Rules:
    order: int
    widest_spacing: float  # times 1/Z
    phase_per_interval: float  # k · spacing of the fastest electron
    smallest_box: float
    largest_box: float  # for slow electrons and Rydberg states; close wave numbers may ask for more
    decay_lengths: float  # R0 · k of the slowest electron, or R0 · κ beyond a Rydberg orbit
    beats: float  # Δk · R0 between a final wave and the nearest intermediate one


_RULES = {1: _Rules(10, 1.2, 1.2, 150, 600, 40, 110), 2: _Rules(7, 1.7, 1.7, 90, 400, 20, 30)}
_LARGEST_BOX_FOR_BEATS = 4000
_BEATS_OF_PULSES = 45  # their waves are told apart by a taper, which needs more room than a fit
_LARGEST_FULL_SQUARE = 120
_LARGEST_WITH_OWN_WAVES = 160  # a job that gives l_max keeps its numbers
_FINER_PER_DIGIT, _LARGER_PER_DIGIT = 1.15, 1.25  # the knots and the box, for each digit of basis.accuracy
_BOX_PER_SHELL = 4.5  # times n²/Z
_NARROW_CORE, _WIDE_CORE = 26, 44  # times 1/Z
_CORE_SHARE = 0.76  # of the radius that is good to 1e-7. It is good to 1e-5 at worst
LONG_SWEEP = 12  # energies. Fewer cost little more when solved far better than basis.accuracy asks
FEWEST_SHELLS = 5
FEWEST_REACHES = 1.5  # R0 over the reach of a model potential. The fit starts at one
_DEFAULT_REACHES = 3.5
_CORE_SPLINES = 6.0


def wave_numbers(atom: Atom, light: Light, energies: Array) -> dict[tuple[int, ...], Array]:
    """The outer electron's k at each node, with the ion in its ground state. Zero where it is bound."""
    excess = atom.rough_energy - atom.first_threshold
    return {node: np.sqrt(2 * np.maximum(excess + light.absorbed(node, energies), 0)) for node in nodes_of(light)}


def highest_energy(atom: Atom, light: Light, energies: Array) -> float:
    return atom.rough_energy + max(float(light.absorbed(node, energies).max()) for node in nodes_of(light))


def fastest_wave_number(atom: Atom, light: Light, energies: Array) -> float:
    return float(max(0.1, *(values.max() for values in wave_numbers(atom, light, energies).values())))


def with_wings(energies: tuple[float, ...], light: Light, pulses: tuple[Pulse, ...]) -> tuple[float, ...]:
    """The photon energies of steady light that would reach as far as the pulses do."""
    if not pulses:
        return energies
    width = 2.5 * sum(pulse.spread for pulse in pulses) / np.sqrt(light.photons)
    return tuple(np.unique(np.add.outer(energies, [-width, 0, width]).clip(energies[0] / 2)).tolist())


def default_spacing(atom: Atom, light: Light, energies: Array, order: int) -> float:
    rules = _RULES[atom.electrons]
    for_waves = rules.phase_per_interval / fastest_wave_number(atom, light, energies)
    widest = rules.widest_spacing / atom.screened_charge
    if isinstance(atom, ModelAtom) and atom.table:
        widest = spacing_for_table(atom, widest, default_core_splines(atom))
    return min(widest, for_waves) * min(1, order / rules.order) ** 2


def default_shells(atom: Atom, light: Light, energies: tuple[float, ...], given: dict[str, Any]) -> int:
    """As many of the open shells as matter and can be held. The error bar takes the rest of the series."""
    if atom.electrons == 1 or (atom.n == 1 and "l_max" in given):  # a job with its own l_max keeps its numbers
        return FEWEST_SHELLS
    # Each costs much, since the box grows as n² and is a full square by then.
    wanted = min(max(7, 1.4 * spectator_shell(atom) + 4.5), 14) + 1.5 * _digits_beyond_default(given)
    wanted = min(wanted, float(highest_open_shell(atom, highest_energy(atom, light, np.array(energies)))))
    if room := given.keys() & {"r0", "r_max", "splines", "core_radius"}:
        basis = complete_basis(atom, light, energies, FEWEST_SHELLS, given)
        radius = min(basis.r0 if room - {"core_radius"} else np.inf, 1.8 * (basis.core_radius or np.inf))
        wanted = min(wanted, np.sqrt(radius * atom.charge / _BOX_PER_SHELL))
    return int(max(FEWEST_SHELLS, wanted))


def _digits_beyond_default(given: dict[str, Any]) -> float:
    return log10(Basis.accuracy / given.get("accuracy", Basis.accuracy))


def complete_basis(
    atom: Atom,
    light: Light,
    energies: tuple[float, ...],
    n_max: int,
    given: dict[str, Any],
    pulses: tuple[Pulse, ...] = (),
) -> Basis:
    rules, omega = _RULES[atom.electrons], np.array(energies)
    rules = _for_pulses(rules, atom, pulses) if pulses else rules
    digits = _digits_beyond_default(given) * (atom.electrons == 2)  # one electron is cheap, and always gets 1e-6
    scale = 1 / max(1, atom.residual_charge)
    order, theta = given.get("order", rules.order), given.get("theta", 0.7)
    spacing = default_spacing(atom, light, omega, order) / _FINER_PER_DIGIT**digits

    core = float(core_radius_needed(atom.charge, np.array(highest_energy(atom, light, omega))))
    if digits > 0 or ("l_max" in given and len(energies) < LONG_SWEEP):
        core = max(core, _WIDE_CORE / atom.charge)
    elif len(energies) >= LONG_SWEEP:
        core = max(_CORE_SHARE * core, _NARROW_CORE / atom.charge)
    if atom.electrons == 2 and "l_max" in given:
        rules = replace(rules, largest_box=_LARGEST_WITH_OWN_WAVES)
    r0 = _box(atom, light, omega, rules, scale, _LARGER_PER_DIGIT**digits)
    if atom.electrons == 2:
        if given.get("core_radius", core) is None or given.get("core_radius", core) > 0.7 * r0:
            r0 = min(r0, _LARGEST_FULL_SQUARE * scale * _LARGER_PER_DIGIT**digits)
        if core * atom.charge > 2.5 * n_max**2:
            r0 = max(r0, _BOX_PER_SHELL * n_max**2 / atom.charge)
    in_core = given.get("core_splines", default_core_splines(atom))
    if "splines" in given:  # the box that they can fill
        free = given["splines"] - in_core
        r0 = min(r0, max(spacing * max(free - order - 18, free / 2), FEWEST_REACHES * atom.reach))
    r0 = given.get("r0", min(_round_up(r0), 0.65 * given.get("r_max", np.inf)))
    r_max = given.get("r_max", r0 + _round_up(_tail(atom, light, omega, r0) * np.sin(0.7) / np.sin(min(theta, 0.7))))
    confine = atom.electrons == 2 and core < 0.8 * r0
    return Basis(
        splines=given.get("splines", splines_for(spacing, order, r0, max(r_max, r0), in_core)),
        order=order,
        l_max=given.get("l_max", _l_max(atom, light, digits)),
        r0=float(r0),
        r_max=float(r_max),
        theta=float(theta),
        core_radius=given.get("core_radius", _round_up(core) if confine else None),
        cusp=given.get("cusp", atom.electrons == 2 and "l_max" not in given),
        accuracy=given.get("accuracy", Basis.accuracy),
        core_splines=in_core,
    )


def _for_pulses(rules: _Rules, atom: Atom, pulses: tuple[Pulse, ...]) -> _Rules:
    """The box need hold no orbit that takes longer than the light lasts."""
    span = max(map(abs, pulses[-1].delays)) + 2.5 * sum(pulse.duration for pulse in pulses)
    reached = 1.5 * (atom.residual_charge**2 * span) ** (2 / 3) if atom.residual_charge else np.inf
    return replace(rules, beats=max(rules.beats, _BEATS_OF_PULSES), largest_box=min(rules.largest_box, reached))


def default_core_splines(atom: Atom) -> int:
    """Near the nucleus a wave turns by √(8Zr), whatever its energy."""
    return ceil(_CORE_SPLINES * np.sqrt(atom.charge + 4)) if atom.reach else 0


def _l_max(atom: Atom, light: Light, digits: float) -> int:
    """With the contact term the error falls about as (l_max + 1)⁻⁵."""
    reached = atom.l + light.order
    if atom.electrons == 1:
        return reached
    return max(3, reached + 1, round((7 - atom.spin) * 1.35**digits) - 1 + max(0, reached + atom.spin - 4))


def _box(atom: Atom, light: Light, omega: Array, rules: _Rules, scale: float, larger: float) -> float:
    k, binding = wave_numbers(atom, light, omega), atom.rough_binding
    for_state = max((8 * atom.effective_n**2 + 30 * atom.effective_n) * scale, 30 / np.sqrt(2 * binding))
    smallest = max(rules.smallest_box * scale * larger, for_state, _DEFAULT_REACHES * atom.reach)
    for_threshold, for_beats = 0.0, 0.0
    for node, values in k.items():
        excess = light.absorbed(node, omega) - binding
        # Above threshold, a few wavelengths. Below it, the Rydberg orbit and its tail.
        slowest = np.sqrt(2 * max(abs(excess).min(), 1e-12))
        needed = rules.decay_lengths / slowest + (3 * atom.residual_charge / slowest**2 if (excess < 0).any() else 0)
        for_threshold = max(for_threshold, needed)
        for earlier in (other for other in k if precedes(other, node)):
            gaps = abs(values - k[earlier])[(values > 0) & (k[earlier] > 0)]
            for_beats = max(for_beats, rules.beats / max(gaps.min(initial=np.inf), 1e-6))
    wanted = max(min(for_threshold, rules.largest_box * scale), min(for_beats, _LARGEST_BOX_FOR_BEATS * scale))
    return max(smallest, larger * wanted)


def _tail(atom: Atom, light: Light, omega: Array, r0: float) -> float:
    """Long enough to absorb the slowest electron. Its knots grow geometrically, so length is cheap."""
    if atom.residual_charge:
        return max(0.7 * r0, 60 / atom.residual_charge)
    energies = np.array([atom.rough_energy + light.absorbed(node, omega) for node in nodes_of(light)])
    excess = energies[..., None] - np.array([atom.threshold(n) for n in atom.shells(FEWEST_SHELLS)])
    slowest = np.sqrt(2 * excess[excess > 0].min(initial=0.5))
    return max(0.7 * r0, min(16 / slowest, 3000))


def _round_up(length: float) -> float:
    """To two significant digits."""
    unit = floor(log10(length)) - 1
    return round(ceil(length / 10**unit - 1e-9) * 10.0**unit, 12)
