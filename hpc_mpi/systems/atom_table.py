"""The [atom] table. It finds the system whose atom this is, and leaves the rest to that."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from hpc_mpi.atoms.atom import ATOMS, Atom
from hpc_mpi.errors import InputError
from hpc_mpi.job.job import Job
from hpc_mpi.jobfile.atom_names import folded, folded_state, named_mass_number, read_mass, read_name
from hpc_mpi.jobfile.own_keys import own_fields, read_own_keys
from hpc_mpi.jobfile.sections import Section, declare_keys
from hpc_mpi.jobfile.text import parse_tables
from hpc_mpi.jobfile.toml_writer import plain
from hpc_mpi.jobfile.values import is_word, parse_integer
from hpc_mpi.systems.system import SYSTEMS, System, system_of, system_type


def declare_atom_keys() -> None:
    for each in _named_by_tag().values():
        declare_keys("atom", (own.name for own in own_fields(each, Atom)))


def read_atom(table: dict[str, Any], folder: Path = Path()) -> Atom:
    entries = Section("atom", plain(table))
    atom = _ground_state(entries)
    atom = replace(atom, mass=read_mass(entries, atom.charge, system_of(atom).takes_mass))
    if not is_word(entries.get("state", "ground"), "ground"):
        atom = system_of(atom).read_state(entries, folded_state(entries["state"]))
    atom = system_of(atom).read_files(entries, folder)
    if is_word(entries.get("m", "average"), "average"):
        return atom
    m = parse_integer(entries["m"], "atom.m", -atom.l, atom.l, f' for the state {atom.state}, or "average"')
    return replace(atom, m=m if atom.l or atom.occupancy > 1 else None)


def read_final_state(table: Section, atom: Atom) -> Atom:
    """Another state of the same atom. It keeps a given m if it can."""
    system, typed = system_of(atom), table["final_state"]
    try:
        final = system.read_state(Section("atom", {"state": typed}), folded_state(typed))
    except InputError as error:
        raise InputError(str(error).replace("atom.state", "light.final_state", 1)) from None
    if final.state == atom.state:
        raise table.refusal("final_state", "this is the initial state: name another, or remove the key")
    system.check_final_state(table, final)
    return replace(final, m=atom.m if atom.m is not None and abs(atom.m) <= final.l else None)


def notes_on_name(job: Job) -> list[str]:
    """Where the name, as it was typed, may say more than the job holds."""
    try:
        typed = Section("atom", Section("", parse_tables(job.text, "the job")).get("atom", {})).get("name", "")
    except InputError:  # a stored text that this release would not read
        return []
    if named_mass_number(typed) and not system_of(job.atom).takes_mass:
        return [f"{typed} is solved as {job.atom.name}: the isotope does not matter in this model."]
    if re.fullmatch("(h|hydrogen) ?- ?1", folded(str(typed))):
        return [f'{typed} is read as the anion H-. For the isotope write "1H".']
    return []


def _named_by_tag() -> dict[str, type[Atom]]:
    return {tag: each for tag, each in ATOMS.items() if each.is_named_by_tag}


def _ground_state(table: Section) -> Atom:
    charge, electrons = read_name(table, " ".join(filter(None, (each.known_atoms for each in SYSTEMS.values()))))
    if "model" in table:
        table.choice("model", [*(name for each in SYSTEMS.values() for name in each.models), *_named_by_tag()], "")
    named = next((each for tag, each in _named_by_tag().items() if is_word(table.get("model", ""), tag)), None)
    if named is None:
        claiming = (each for each in SYSTEMS.values() if each.claims(table, electrons))
        system, own = max(claiming, key=lambda each: each.precedence), {}
    else:
        system, own = system_type(named), read_own_keys(table, named, Atom)
    _refuse_keys_of_others(table, system, own)
    return system.ground_state(table, charge, electrons, partial(named or system.atom_type, **own))


def _refuse_keys_of_others(table: Section, system: type[System], own: dict[str, Any]) -> None:
    owners = {
        key: f'atom.model = "{each.models[0]}"' if len(each.models) == 1 else "another kind of atom"
        for each in SYSTEMS.values()
        for key in each.keys
    }
    for tag, each in _named_by_tag().items():
        owners |= {added.name: f'atom.model = "{tag}"' for added in own_fields(each, Atom)}
    for key, owner in owners.items():
        if key in table and key not in (*system.keys, *own):
            raise table.refusal(key, f"this is for {owner}: {'add that, or ' * owner.startswith('atom')}remove it")
