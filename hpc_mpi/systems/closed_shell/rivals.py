"""The other models that measure how far RPAE is from its atom, and the error that they leave unseen."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.ion import Orbital
from hpc_mpi.physics.light import Light
from hpc_mpi.physics.units import LIGHT_SPEED
from hpc_mpi.systems.closed_shell.atom import ClosedShellAtom
from hpc_mpi.systems.closed_shell.cautions import frozen_shells
from hpc_mpi.systems.closed_shell.ground_state import free_atom, spin_orbit_splitting
from hpc_mpi.systems.closed_shell.ion import Hole
from hpc_mpi.systems.closed_shell.shells import capacity
from hpc_mpi.systems.closed_shell.thresholds import measured_bindings
from hpc_mpi.systems.system import OtherModel

_DEPTH = 0.05  # of the binding energy: the well of an ion that is about as polarizable as the real one
# Two outer s electrons need these instead, to bring their first line to its measured place.
_DEPTHS = {"Be": 0.102, "Mg": 0.145, "Ca": 0.228, "Sr": 0.235, "Ba": 0.285, "Zn": 0.115, "Cd": 0.121}
_DEPTH_OF_PAIRS = 0.2
_FAINT_SPLITTING = 0.01  # of the binding energy
# The weights of the rivals, and the relative floors. docs/nature.md says which data set them.
_PER_GAUGE, _PER_WELL = 0.5, 0.7  # the first is for one photon: with each further one the velocity form gets worse
_ALPHA, _ONE_PHOTON, _PER_FURTHER_PHOTON = 0.05, 0.10, 0.08
_HEAVY = 30  # from this charge on a further photon counts twice, since states with two holes matter more
_SATELLITES, _SATELLITES_FROM = 0.14, 0.7  # where the ion may be left excited, from this share of its first line
_PAIRS = 0.6  # where two s electrons are excited together
_PER_ION_LINE, _ON_ION_LINE = 0.5, 20.0  # a second photon near the ion's lines excites that, as in helium at 36 eV
_STRONG_LINES, _AMONG_ION_LINES = 1.2, 5.0  # a full p shell has its strong ones higher, and more σ of its own
_RESONANCES, _LOWEST_EFFECTIVE_N = 0.3, 1.9  # below an inner threshold, from its first state on
_D_SHELL = 0.2  # an outer one is far softer than in Hartree-Fock
_RELATIVITY, _MERCURY = 0.5, 80  # it pulls in an outer s shell
_LEAST_SHARE = 0.1  # of the sum rule's σ: what a minimum in the wrong place may hide
_LOOSELY_BOUND = 0.4  # in an anion
_FROZEN = 3.0  # a shell that has just opened may be that many times the rest


def closed_shell_rivals(atom: ClosedShellAtom, light: Light) -> list[OtherModel]:
    gauge = light.gauge
    best = replace(atom, holes=_sorted((n, l, _measured(atom).get((n, l), own)) for n, l, own in atom.holes))
    # With Hartree-Fock's thresholds, or in the velocity form, the user has a model that is known to be worse.
    rivals = [OtherModel(best, {"better": 1})] * (best != atom or gauge != atom.own_gauge)
    rivals.append(OtherModel(atom, {"gauge": _PER_GAUGE / light.order}, "velocity" if gauge == "length" else "length"))
    depth = _DEPTHS.get(atom.name, _DEPTH_OF_PAIRS) if _has_outer_pair(atom) else _DEPTH
    rivals.append(OtherModel(replace(best, depth=depth * best.holes[0][2]), {"polarization": _PER_WELL}, gauge))
    ground = free_atom(atom.charge, atom.electrons)
    splittings = [round(spin_orbit_splitting(ground, (n, l)), 6) for n, l, _ in atom.holes]
    if any(each > _FAINT_SPLITTING * hole[2] for each, hole in zip(splittings, atom.holes, strict=True)):
        for is_lower, share in ((True, 2 / 3), (False, 1 / 3)):
            holes = (
                (n, l, binding + splitting * (l + 1 - is_lower * (2 * l + 1)) / (2 * l + 1))
                for (n, l, binding), splitting in zip(atom.holes, splittings, strict=True)
            )
            rivals.append(OtherModel(replace(atom, holes=_sorted(holes)), {"spin": share}, gauge))
    return rivals


def closed_shell_floor(atom: ClosedShellAtom, photons: Array) -> Array:
    """The model has no state in which two electrons are excited. Most of this is what those would do."""
    (n, l, binding), line = atom.holes[0], _first_line_of_ion(atom)
    absorbed, further = photons.sum(axis=1), photons.shape[1] - 1
    is_static, is_shaken = (absorbed < binding) & (not further), absorbed > binding + _SATELLITES_FROM * line
    has_pairs = is_shaken & (absorbed < binding + line) if n == 1 else not l
    parts = [
        np.where(is_static, _ALPHA, _ONE_PHOTON + _PER_FURTHER_PHOTON * further * (1 + (atom.charge >= _HEAVY))),
        _SATELLITES * is_shaken,
        _PAIRS * has_pairs * ~is_static,
        _RESONANCES * _is_among_resonances(atom, absorbed),
        _D_SHELL * (l == 2),
        _RELATIVITY * (atom.charge / _MERCURY) ** 3 * (not l),
        _LOOSELY_BOUND * (atom.residual_charge < 1),
        _FROZEN * (absorbed > min(frozen_shells(atom).values(), default=np.inf)),
    ]
    if further:
        second = np.sort(abs(photons), axis=1)[:, -2]
        line, largest = (_STRONG_LINES * line, _AMONG_ION_LINES) if l else (line, _ON_ION_LINE)
        apart = np.maximum(line - second, second - 1.5 * line).clip(1e-9)  # the ion's lines fill that stretch
        on_line = np.minimum(_PER_ION_LINE * (np.minimum(second, line) / apart) ** 2, largest)
        parts.append(on_line * (absorbed > binding + (1 + _SATELLITES_FROM) / 2 * line))
    return np.asarray(np.linalg.norm(np.broadcast_arrays(*parts), axis=0))


def least_sigma(atom: ClosedShellAtom, omega: Array) -> Array:
    """For one photon, from a shell's oscillator strength and the energies that it is spread over."""
    (*outer, binding), per_strength = atom.holes[0], 2 * np.pi**2 / LIGHT_SPEED
    least = _LEAST_SHARE * capacity((outer[0], outer[1])) / binding * (binding / np.maximum(omega, binding)) ** 3
    for n, l, inner in atom.holes[1:] if _has_outer_pair(atom) else ():  # a p shell's goes into a few giant lines
        is_near = (omega < inner) & (omega > inner - (span := _span_of_series(atom)))
        least = least + (l == 1) * is_near * capacity((n, l)) / span
    return np.asarray(per_strength * least)


def _span_of_series(atom: ClosedShellAtom) -> float:
    return (atom.screened_charge / _LOWEST_EFFECTIVE_N) ** 2 / 2


def _is_among_resonances(atom: ClosedShellAtom, absorbed: Array) -> Array:
    below = np.array([binding for _, _, binding in atom.holes[1:]]) - absorbed[:, None]
    return np.asarray(((below > 0) & (below < _span_of_series(atom))).any(axis=1))


def _has_outer_pair(atom: ClosedShellAtom) -> bool:
    return atom.holes[0][0] > 1 and atom.holes[0][1] == 0


def _first_line_of_ion(atom: ClosedShellAtom) -> float:
    """Roughly: that of hydrogen's ions, of the alkaline earths' ions, and of the noble gases' ions."""
    n, l, binding = atom.holes[0]
    return 3 / 8 * atom.charge**2 if n == 1 else binding * (1 if l else 0.5)


def _measured(atom: ClosedShellAtom) -> dict[Orbital, float]:
    """Thresholds that the user gave are taken at their word."""
    return measured_bindings(atom.charge, atom.electrons) if atom.thresholds == "hartree-fock" else {}


def _sorted(holes: Iterable[Hole]) -> tuple[Hole, ...]:
    return tuple(sorted(holes, key=lambda hole: hole[2]))
