"""`atom.thresholds` and `atom.shells`."""

import re
from itertools import pairwise
from typing import Any

from hpc_mpi.atoms.configurations import configuration
from hpc_mpi.atoms.elements import ion_name
from hpc_mpi.atoms.ion import Orbital
from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.quantities import parse_energy
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.jobfile.values import alternatives, is_word, tidy
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.systems.closed_shell.atom import ClosedShellAtom
from hpc_mpi.systems.closed_shell.ground_state import free_atom
from hpc_mpi.systems.closed_shell.shells import open_shell, shell_name
from hpc_mpi.systems.closed_shell.thresholds import closed_shell_atom, measured_bindings, responding_shells

HEAVIEST = 88  # radium. Relativity has spoilt the model long before
_SAME_THRESHOLD = 1e-4  # hartree. The fit could not tell the electrons of two such shells apart
_FARTHEST_FROM_HARTREE_FOCK = 3.0  # a factor, beyond which a threshold is a slip of the unit or the shell


def check_closed(table: Section, charge: int, electrons: int) -> None:
    name = ion_name(charge, electrons)
    if charge > HEAVIEST or electrons > charge + 1:
        cause = "an element beyond radium" if charge > HEAVIEST else "not bound"
        raise table.refusal("name", f'{name} is {cause}, and atom.model = "rpae" cannot solve it: choose another atom')
    if partly := open_shell(charge, electrons):
        cure = "use a model potential, or give your own as atom.potential"
        raise table.refusal("model", f"this needs an atom whose shells are all full, and {name} has {partly}: {cure}")


def read_closed_shell(table: Section, charge: int, electrons: int, absorbed: float = 0.0) -> ClosedShellAtom:
    """Shells that are left open are those that matter when so much is `absorbed`."""
    known = {shell_name(shell): shell for shell in configuration(charge, electrons)}
    given = _given_thresholds(table, charge, electrons, known)
    usual, source = _usual_thresholds(table, measured_bindings(charge, electrons), given)
    if "shells" not in table:
        shells = {*responding_shells(charge, electrons, absorbed), *given}
    elif is_word(table["shells"], "all"):
        shells = set(known.values())
    else:
        typed = table["shells"] if isinstance(table["shells"], list) else re.findall(r"[^ ,;]+", str(table["shells"]))
        if not (shells := {_shell(table, "shells", each, known) for each in typed}):
            raise table.refusal("shells", f"name at least one of {alternatives(known)}, or remove the key")
        if idle := given.keys() - shells:
            raise table.refusal("thresholds", f"{shell_name(min(idle))} is not among atom.shells: add it there")
    atom = closed_shell_atom(charge, electrons, sorted(shells), usual | given, source)
    for (*lower, first), (*upper, second) in pairwise(atom.holes):
        if second - first < _SAME_THRESHOLD:
            both = " and ".join(shell_name((int(n), int(l))) for n, l in (lower, upper))
            raise InputError(f"atom.thresholds: those of {both} are the same, so no fit tells them apart. Change one.")
    return atom


def _given_thresholds(table: Section, charge: int, electrons: int, known: dict[str, Orbital]) -> dict[Orbital, float]:
    given, typed = {}, table.get("thresholds", {})
    for name, energy in typed.items() if isinstance(typed, dict) else ():
        shell = _shell(table, "thresholds", name, known)
        given[shell], usual = (
            parse_energy(energy, f"atom.thresholds.{name}"),
            -free_atom(charge, electrons).levels[shell],
        )
        if not 1 / _FARTHEST_FROM_HARTREE_FOCK < given[shell] / usual < _FARTHEST_FROM_HARTREE_FOCK:
            cause = f"{name} is bound by about {usual * HARTREE_EV:.3g} eV"
            raise table.refusal("thresholds", f"{cause}: check the shell and the unit")
    return given


def _usual_thresholds(
    table: Section, measured: dict[Orbital, float], given: dict[Orbital, float]
) -> tuple[dict[Orbital, float], str]:
    """Those of the shells that are not `given`, and the choice in words."""
    if given:
        listed = ", ".join(f"{shell_name(shell)} = {given[shell] * HARTREE_EV:.9g} eV" for shell in sorted(given))
        return measured, f"{{ {listed} }}"
    typed = table.get("thresholds", "measured" if measured else "hartree-fock")
    if re.sub("[ _–-]", "", str(typed).lower()) in ("hartreefock", "hf"):
        return {}, "hartree-fock"
    if not is_word(typed, "measured"):
        raise table.refusal("thresholds", 'write "measured", "hartree-fock", or a table such as { 3p = "15.76 eV" }')
    if not measured:
        raise table.refusal("thresholds", 'none are known here for this ion: give a table, or write "hartree-fock"')
    return measured, "measured"


def _shell(table: Section, key: str, typed: Any, known: dict[str, Orbital]) -> Orbital:
    if (name := tidy(str(typed)).lower()) not in known:
        raise table.refusal(key, f"this atom has no shell {typed}: choose among {alternatives(known)}")
    return known[name]
