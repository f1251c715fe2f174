"""The other models that measure how far RPAE is from its atom, and the error that they leave unseen."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.ion import Orbital
from hpc_mpi.physics.light import Light
from hpc_mpi.systems.closed_shell.atom import ClosedShellAtom
from hpc_mpi.systems.closed_shell.cautions import frozen_shells
from hpc_mpi.systems.closed_shell.ground_state import free_atom, spin_orbit_splitting
from hpc_mpi.systems.closed_shell.ion import Hole
from hpc_mpi.systems.closed_shell.thresholds import measured_bindings
from hpc_mpi.systems.system import OtherModel

_DEPTH = 0.05  # of the binding energy: the well of an ion that is about as polarizable as the real one
_FAINT_SPLITTING = 0.01  # of the binding energy
# The weights of the rivals, and the relative floors. docs/nature.md says which data set them.
_PER_GAUGE, _PER_WELL = 0.5, 0.7  # the first is for one photon: with each further one the velocity form gets worse
_ALPHA, _ONE_PHOTON, _PER_FURTHER_PHOTON = 0.05, 0.10, 0.08
_HEAVY = 30  # from this charge on a further photon counts twice, since states with two holes matter more
_SATELLITES, _SATELLITES_FROM = 0.14, 0.7  # where the ion may be left excited, from this share of its first line
_PAIRS = 0.6  # where two s electrons are excited together
_PER_ION_LINE, _ON_ION_LINE = 0.5, 20.0  # a second photon near the ion's lines excites that, as in helium at 36 eV
_STRONG_LINES, _AMONG_ION_LINES = 1.2, 5.0  # a full p shell has its strong ones higher, and more σ of its own
_LOOSELY_BOUND = 0.4  # in an anion
_FROZEN = 3.0  # a shell that has just opened may be that many times the rest


def closed_shell_rivals(atom: ClosedShellAtom, light: Light) -> list[OtherModel]:
    gauge = light.gauge
    best = replace(atom, holes=_sorted((n, l, _measured(atom).get((n, l), own)) for n, l, own in atom.holes))
    # With Hartree-Fock's thresholds, or in the velocity form, the user has a model that is known to be worse.
    rivals = [OtherModel(best, {"better": 1})] * (best != atom or gauge != atom.own_gauge)
    rivals.append(OtherModel(atom, {"gauge": _PER_GAUGE / light.order}, "velocity" if gauge == "length" else "length"))
    rivals.append(OtherModel(replace(atom, depth=_DEPTH * atom.holes[0][2]), {"polarization": _PER_WELL}, gauge))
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
        np.where(is_static, _PAIRS / 4, _PAIRS) * has_pairs,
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


def _first_line_of_ion(atom: ClosedShellAtom) -> float:
    """Roughly: that of hydrogen's ions, of the alkaline earths' ions, and of the noble gases' ions."""
    n, l, binding = atom.holes[0]
    return 3 / 8 * atom.charge**2 if n == 1 else binding * (1 if l else 0.5)


def _measured(atom: ClosedShellAtom) -> dict[Orbital, float]:
    """Thresholds that the user gave are taken at their word."""
    return measured_bindings(atom.charge, atom.electrons) if atom.thresholds == "hartree-fock" else {}


def _sorted(holes: Iterable[Hole]) -> tuple[Hole, ...]:
    return tuple(sorted(holes, key=lambda hole: hole[2]))
