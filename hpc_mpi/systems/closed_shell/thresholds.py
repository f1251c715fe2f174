"""The energies that it takes to make a hole in each shell, and which shells matter.

Measured ones are in eV, as means over the fine structure. They are from NIST's Atomic Spectra Database and, for inner
shells, from photoelectron spectra of the free atoms, all second-hand.
"""

from collections.abc import Iterable, Mapping

from hpc_mpi.atoms.elements import ion_name
from hpc_mpi.atoms.ion import Orbital
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.systems.closed_shell.atom import ClosedShellAtom
from hpc_mpi.systems.closed_shell.ground_state import free_atom, moment
from hpc_mpi.systems.closed_shell.shells import shell_name

MEASURED_THRESHOLDS = {
    "H-": {"1s": 0.7542},
    "He": {"1s": 24.587},
    "Li+": {"1s": 75.640},
    "Be": {"2s": 9.3227, "1s": 123.3},
    "F-": {"2p": 3.418},
    "Ne": {"2p": 21.597, "2s": 48.475, "1s": 870.2},
    "Na+": {"2p": 47.343, "2s": 80.07},
    "Mg": {"3s": 7.646, "2p": 57.64, "2s": 96.5},
    "Cl-": {"3p": 3.649},
    "Ar": {"3p": 15.819, "3s": 29.239, "2p": 249.35, "2s": 326.25},
    "K+": {"3p": 31.714, "3s": 47.81},
    "Ca": {"4s": 6.1132, "3p": 34.43},
    "Zn": {"4s": 9.3942, "3d": 17.306},
    "Br-": {"4p": 3.516},
    "Kr": {"4p": 14.222, "4s": 27.514, "3d": 94.3, "3p": 217.0, "3s": 292.8},
    "Rb+": {"4p": 27.594, "4s": 43.41},
    "Sr": {"5s": 5.6949, "4p": 28.53},
    "Cd": {"5s": 8.9938, "4d": 17.860},
    "I-": {"5p": 3.373},
    "Xe": {"5p": 12.565, "5s": 23.397, "4d": 68.34},
    "Cs+": {"5p": 23.730, "5s": 39.00},
    "Ba": {"6s": 5.2117, "5p": 23.40},
}
# A shell responds if it is bound by less than so many times the energy absorbed, or lies within so many hartree
# of the outermost. Deeper ones mostly change σ by under 1%, but by 13% in argon's Cooper minimum.
_BINDING_PER_ENERGY, _VALENCE_DEPTH = 1.5, 4.0
_DECIMALS = 9  # of what Hartree-Fock gives. The later ones differ from machine to machine


def responding_shells(charge: int, electrons: int, absorbed: float) -> list[Orbital]:
    """Those that matter when the atom absorbs up to this energy."""
    levels = free_atom(charge, electrons).levels
    deepest = max(_BINDING_PER_ENERGY * absorbed, _VALENCE_DEPTH - max(levels.values()))
    return [shell for shell, level in levels.items() if -level < deepest]


def measured_bindings(charge: int, electrons: int) -> dict[Orbital, float]:
    known = MEASURED_THRESHOLDS.get(ion_name(charge, electrons), {})
    shells = free_atom(charge, electrons).levels
    return {shell: known[shell_name(shell)] / HARTREE_EV for shell in shells if shell_name(shell) in known}


def closed_shell_atom(
    charge: int, electrons: int, shells: Iterable[Orbital], given: Mapping[Orbital, float], source: str
) -> ClosedShellAtom:
    """A shell whose threshold is not `given` gets that of Hartree-Fock."""
    atom = free_atom(charge, electrons)
    holes = [(*shell, given.get(shell, round(-atom.levels[shell], _DECIMALS))) for shell in shells]
    return ClosedShellAtom(
        charge,
        electrons,
        energy=round(atom.energy, _DECIMALS),
        radius=round(moment(atom, 1, max(atom.levels, key=atom.levels.__getitem__)), 3),
        holes=tuple(sorted(holes, key=lambda hole: hole[2])),
        thresholds=source,
    )
