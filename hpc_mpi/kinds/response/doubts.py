"""Where the numbers of a response are solved well, and are still not those of the atom."""

from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.kinds.degenerate_level import has_linear_stark_effect, level_of, mixes_with
from hpc_mpi.kinds.full_shells import artefact_in_alpha, lines_to_full_shells, nearness
from hpc_mpi.physics.light import Polarization
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.results.flags import LARGEST_TRUSTED_ERROR

_SMALLEST_GAP = 1e-8  # hartree. Rough levels may coincide where the true ones are this far apart


class Doubts(NamedTuple):
    """At each energy, whether a full shell spoils a number, and whether the mixing of a degenerate level does."""

    occupied: Array
    degenerate: Array


def doubts_by_quantity(records: Array, states: list[Atom], polarization: Polarization) -> dict[str, Doubts]:
    """σ and the element are amplitudes from the named state, which mixing leaves as they are."""
    omega, found = records["photon_energy"], {}
    is_stark = [(omega == 0) & has_linear_stark_effect(atom, polarization) for atom in states]
    is_on_line = [atom.has_line_to_full_shell(omega, 1) for atom in states]
    for place, (atom, prefix) in enumerate(zip(states, ("", "final_"), strict=False)):
        own, scalar = (
            artefact_in_alpha(atom, polarization, omega, part).spoils(records["alpha"][:, place, part].real)
            | is_on_line[place]
            for part in (0, 1)
        )
        # An earlier release did not measure the mixing, which is then NaN.
        is_off = ~(records["mixing"][:, place] <= abs(records["alpha_error"][:, place, 0]))
        is_mixed = (is_off & bool(mixes_with(atom, polarization))) | is_stark[place]
        found[f"{prefix}alpha"] = Doubts(own, is_mixed)
        # The scalar and the tensor part describe the mixing of m, but not that of l.
        found[f"{prefix}parts"] = Doubts(scalar, is_mixed & (len(level_of(atom)) > 1 or not atom.l))
        found[f"{prefix}eigen"] = Doubts(own | scalar, is_stark[place] | np.isnan(records["mixing"][:, place]))
    found["sigma"] = Doubts(is_on_line[0], np.zeros(len(omega), bool))
    if len(states) > 1:
        is_spoilt = _spoils_element(records, *states) | np.any(is_on_line, axis=0)
        found["element"] = Doubts(is_spoilt, np.any(is_stark, axis=0))
    return found


def _spoils_element(records: Array, initial: Atom, final: Atom) -> Array:
    """Only a shell above the initial state has a peak. The angular factors are at most 1, and are left out."""
    omega, peak = records["photon_energy"], np.zeros(len(records))
    for up in lines_to_full_shells(initial):
        for down in lines_to_full_shells(final):
            is_same_shell = np.isclose(initial.rough_energy + up.gap, final.rough_energy + down.gap)
            if up.gap > 0 and is_same_shell:
                peak += abs(up.dipole * down.dipole / (up.gap - omega)) * nearness(up, omega)
    return np.asarray(peak > LARGEST_TRUSTED_ERROR * abs(records["element"]))


def mixes_near_levels(atom: Atom, omega: Array, alpha: Array, quarter: Array) -> Array:
    """Whether light of E0²/4 = `quarter` may bridge the gap to a level with l ± 2, and so change the shift by 3%.

    Their coupling is guessed from the state's own α, less that of a free electron, which all states share.
    """
    blocks = [] if atom.has_exact_levels else [Symmetry(L, L % 2) for L in (atom.l - 2, atom.l + 2) if L >= 0]
    levels = np.array([level for block in blocks for level in atom.levels(block, atom.n + 3)])
    gap, size = max(abs(levels - atom.rough_energy).min(initial=np.inf), _SMALLEST_GAP), abs(alpha) / atom.occupancy
    with np.errstate(divide="ignore", invalid="ignore"):
        coupling = np.minimum(size, abs(alpha / atom.occupancy + 1 / omega**2))
        return np.asarray(coupling * np.minimum(1, quarter * coupling / gap) > LARGEST_TRUSTED_ERROR * size)
