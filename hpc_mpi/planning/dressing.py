"""The basis of a dressed atom, and how many photon blocks and partial waves a Floquet state needs."""

from dataclasses import replace
from math import ceil, sqrt
from typing import Any, NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.settings import Basis, splines_for
from hpc_mpi.job.model import Job
from hpc_mpi.physics.atom import Atom
from hpc_mpi.physics.light import Light
from hpc_mpi.physics.units import field_strength
from hpc_mpi.planning.defaults import FEWEST_REACHES, FEWEST_SHELLS, complete_basis

_FLOQUET_BOX, _FLOQUET_TAIL = 24, 250  # times 1/Z. With no fit, the contour may bend early
_TURNING_PER_BOX, _LONGEST_FLOQUET_BOX = 1.3, 200


class Truncation(NamedTuple):
    """The blocks from `emitted` photons to `absorbed` ones, with L up to `highest_L`."""

    emitted: int
    absorbed: int
    highest_L: int

    def grown(self) -> "Truncation":
        return Truncation(ceil(1.15 * self.emitted), ceil(1.15 * self.absorbed), ceil(1.15 * self.highest_L))

    @property
    def photon_blocks(self) -> int:
        return self.emitted + self.absorbed + 1


def ponderomotive_energy(omega: float, intensity: float) -> float:
    return float(field_strength(np.array(intensity)) / (2 * omega)) ** 2


def _photons_to_ionize(atom: Atom, omega: float, intensity: float) -> int:
    return int((atom.rough_binding + ponderomotive_energy(omega, intensity)) / omega) + 1


def first_truncation(atom: Atom, omega: float, intensity: float) -> Truncation:
    """An electron of momentum k trades about k E0/ω² photons with the field. The search grows from here."""
    fewest, quiver = (
        _photons_to_ionize(atom, omega, intensity),
        2 * sqrt(ponderomotive_energy(omega, intensity)) / omega,
    )
    traded = quiver * sqrt(2 * (atom.rough_binding + omega))
    # Each further photon is weaker by about the square of that, until the accuracy is reached.
    spare = ceil((3.2 if atom.electrons == 1 else 1.6) / -np.log10(np.clip(traded, 1e-9, 0.3)) + 1.5 * traded)
    return Truncation(
        spare, fewest + spare - (atom.electrons == 2), atom.l + min(fewest, 5) + ceil(spare / 2) - (atom.electrons == 2)
    )


def energies_on_the_way(atom: Atom, omega: float, intensity: float, shift: float) -> Array:
    """Of each block up to the first that is open, counted so that the thresholds stay where they are with no light."""
    photons = np.arange(1, _photons_to_ionize(atom, omega, intensity) + 1)
    return np.asarray(atom.rough_energy + shift - ponderomotive_energy(omega, intensity) + photons * omega)


def box_for_rydberg_states(job: Job, energies: Array) -> Basis:
    """The job's basis, or a longer one for a point that needs it. Nothing that is stored depends on the box."""
    atom, basis = job.atom, job.basis
    binding = atom.first_threshold - energies
    turning = atom.residual_charge / binding[binding > 0].min(initial=np.inf)
    steps = ceil(np.log(max(1, turning / (_TURNING_PER_BOX * basis.r0))) / np.log(1.5))  # so that points share boxes
    r0 = basis.r0 * 1.5**steps
    if not steps or {"r0", "r_max", "splines"} - set(job.chosen) or r0 * atom.residual_charge > _LONGEST_FLOQUET_BOX:
        return basis
    r_max = r0 + max(basis.r_max - basis.r0, 4 * r0)
    return replace(
        basis, splines=splines_for(basis.spacing, basis.order, r0, r_max, basis.core_splines), r0=r0, r_max=r_max
    )


def dressed_basis(
    atom: Atom,
    light: Light,
    energies: tuple[float, ...],
    final_state: Atom | None,
    intensities: tuple[float, ...],
    given: dict[str, Any],
) -> Basis:
    if light.scheme == "floquet":
        return _floquet_basis(atom, light, energies, intensities[-1], given)
    bases = [complete_basis(each, light, energies, FEWEST_SHELLS, given) for each in filter(None, (atom, final_state))]
    r0, r_max, radii = (
        max(each.r0 for each in bases),
        max(each.r_max for each in bases),
        [each.core_radius for each in bases],
    )
    spacing, first = min(each.spacing for each in bases), bases[0]
    return replace(
        first,
        splines=given.get("splines", splines_for(spacing, first.order, r0, r_max, first.core_splines)),
        l_max=max(each.l_max for each in bases),
        r0=r0,
        r_max=r_max,
        core_radius=max(filter(None, radii)) if all(radii) else None,
    )


def _floquet_basis(
    atom: Atom, light: Light, energies: tuple[float, ...], intensity: float, given: dict[str, Any]
) -> Basis:
    """Its knots are those for one photon that brings the energy of the last block that matters."""
    beyond = 2 if atom.electrons == 1 else 1
    absorbed = [
        (_photons_to_ionize(atom, omega, intensity) + beyond) * omega + 4 * ponderomotive_energy(omega, intensity)
        for omega in energies
    ]
    scale, quiver = (
        1 / max(1, atom.residual_charge),
        2 * sqrt(ponderomotive_energy(energies[0], intensity)) / energies[0],
    )
    r0 = max(
        scale * max(_FLOQUET_BOX, 3 * atom.effective_n**2 + 8 * atom.effective_n),
        FEWEST_REACHES * atom.reach,
        4 * quiver,
    )
    r0 = given.get("r0", min(float(ceil(r0 / scale)) * scale, 0.65 * given.get("r_max", np.inf)))
    box = {"r0": r0, "r_max": r0 + scale * max(_FLOQUET_TAIL, 10 * atom.n**2)}
    return complete_basis(atom, light, (min(absorbed), max(absorbed)), FEWEST_SHELLS, box | given)
