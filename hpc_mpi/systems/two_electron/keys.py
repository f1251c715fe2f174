"""States and terms of two electrons, in spectroscopic notation."""

import re
from dataclasses import replace

from hpc_mpi.atoms.atom import Atom
from hpc_mpi.jobfile.atom_names import ORBITAL, folded_term, read_orbital
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.jobfile.values import refusal
from hpc_mpi.physics.symmetry import ORBITAL_LETTERS, Symmetry

# The term is set off by a space or a superscript, since "1s21s" could be 1s² ¹S or 1s 21s.
_TWO_ELECTRONS = re.compile(rf"{ORBITAL}(?:\^?2| ?{ORBITAL})(?:[ ^]+([0-9]?)([a-z])\^?([oe°]?)_?([0-9]*))?")


def read_pair_state(table: Section, atom: Atom, state: str) -> Atom:
    match = _TWO_ELECTRONS.fullmatch(state)
    if not match:
        examples = '"1s2 1S", "1s2s 3S" or "1s2p 1P"'
        raise table.refusal("state", f"{atom.name} has two electrons: write both and the term, as in {examples}")
    first = read_orbital(table, match[1], match[2])
    core, (n, l) = sorted((first, read_orbital(table, match[3], match[4]) if match[3] else first))
    if core != (1, 0):
        raise table.refusal(
            "state", 'doubly excited states are not supported: keep one electron in 1s, as in "1s2s 1S"'
        )
    if n > 1 and atom.charge == 1:
        raise table.refusal("state", 'H- has no singly excited bound state: write "1s2 1S"')
    allowed = [replace(atom, n=n, l=l, spin=spin) for spin in ((0,) if n == 1 else (0, 1))]
    return _select_term(table, allowed, *match.groups("")[4:])


def _select_term(table: Section, allowed: list[Atom], multiplicity: str, letter: str, parity: str, j: str) -> Atom:
    options = " or ".join(f'"{atom.state}"' for atom in allowed)
    l = allowed[0].l
    fitting = [atom for atom in allowed if multiplicity in ("", str(2 * atom.spin + 1))]
    parities = ("", "o", "°") if l % 2 else ("", "e")
    if not fitting or letter not in ("", ORBITAL_LETTERS[l]) or parity not in parities:
        raise table.refusal("state", f"this configuration has no such term: write {options}")
    if len(fitting) > 1:
        raise table.refusal("state", f"singlet or triplet is ambiguous: write {options}")
    (atom,) = fitting
    if j and ((l and atom.spin) or j != str(l + atom.spin)):
        raise table.refusal("state", f'fine structure is not resolved: leave out J and write "{atom.state}"')
    return atom


def read_pair_term(typed: str) -> tuple[int, Symmetry]:
    """Its parity is that of L unless it is given."""
    match = re.fullmatch(f"([13])([{ORBITAL_LETTERS}])([oe°]?)", folded_term(typed))
    if not match:
        raise refusal("term", typed, 'write the multiplicity, L and the parity, such as "1Po" or "3De"')
    L = ORBITAL_LETTERS.index(match[2])
    return int(match[1]) // 2, Symmetry(L, {"": L % 2, "e": 0}.get(match[3], 1))
