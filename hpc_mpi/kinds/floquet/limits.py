"""The light for which there is no Floquet state to find, and the refusals that say why."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.errors import InputError
from hpc_mpi.kinds.floquet.state import method_for
from hpc_mpi.kinds.floquet.truncation import Truncation
from hpc_mpi.physics.units import HARTREE_EV, LIGHT_SPEED, field_strength

MOST_PHOTON_BLOCKS = 150

_FASTEST_QUIVER = 0.1  # of the speed of light
_LARGEST_KELDYSH = 2  # above it the field turns before the electron can follow
_FAINT = 1.0  # W/cm²


def over_the_barrier(atom: Atom, intensity: Array | float) -> Array:
    """The field over that which lowers the Coulomb barrier to the level."""
    return field_strength(np.asarray(intensity)) * 4 * max(1, atom.residual_charge) / atom.rough_binding**2


def tears_apart(atom: Atom, omega: Array | float, intensity: Array | float) -> Array:
    is_slow = omega * np.sqrt(2 * atom.rough_binding) < _LARGEST_KELDYSH * field_strength(np.asarray(intensity))
    return np.asarray(is_slow & (over_the_barrier(atom, intensity) > 1))


def check_light(atom: Atom, omega: float, intensity: float) -> None:
    """At the lowest energy and the highest intensity. It comes before the basis, which such light makes absurd."""
    if (needed := method_for(atom).first_truncation(omega, intensity).grown()).photon_blocks > MOST_PHOTON_BLOCKS:
        raise too_large(atom, omega, intensity, needed, f"and the limit is {MOST_PHOTON_BLOCKS}")
    speed = float(field_strength(np.array(intensity))) / omega / LIGHT_SPEED
    if speed > _FASTEST_QUIVER:
        raise InputError(
            f"{_where(omega, intensity)} the field would drive an electron to {speed:.2g} times the speed of light, "
            "and the equations have neither relativity nor a magnetic field. "
            f"Lower light.intensity until that is under {_FASTEST_QUIVER}."
        )


def too_large(atom: Atom, omega: float, intensity: float, needed: Truncation, limit: str) -> InputError:
    if method_for(atom).first_truncation(omega, _FAINT).grown().photon_blocks > MOST_PHOTON_BLOCKS:
        cure = (
            f"It takes {int(atom.rough_binding / omega) + 1} such photons to ionize, so no intensity is low enough. "
            'Raise light.energy, or take light.scheme = "response" for the shift.'
        )
    elif tears_apart(atom, omega, intensity):
        cure = (
            f"The field is {over_the_barrier(atom, intensity):.3g} times that which pulls the electron over the "
            "barrier. Lower light.intensity, or take a pulse of all orders."
        )
    else:
        cure = "Lower light.intensity or raise light.energy, or take a pulse of all orders."
    blocks = f"{needed.photon_blocks} photon blocks with L up to {needed.highest_L}"
    return InputError(f"{_where(omega, intensity)} the Floquet state needs {blocks}, {limit}. {cure}")


def _where(omega: float, intensity: float) -> str:
    return f"At {omega * HARTREE_EV:.4g} eV and {intensity:.3g} W/cm²"
