"""`atom.model` and `atom.potential`: the keys that make an atom one with a single active electron."""

import os
from dataclasses import replace
from pathlib import Path

from hpc_mpi.atoms.elements import ion_name
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.jobfile.values import alternatives
from hpc_mpi.systems.model_potential.atom import ModelAtom
from hpc_mpi.systems.model_potential.potential_file import with_potential
from hpc_mpi.systems.model_potential.published import MODEL_ATOMS, MODELS, models_of
from hpc_mpi.systems.system import SYSTEMS


def read_model(table: Section, charge: int, electrons: int) -> ModelAtom:
    """In its outermost shell. A potential from a file is added by `with_table`, once the state is known."""
    atom = ModelAtom(charge, 1, core=electrons - 1)
    n, l = atom.outer_shell
    if "potential" in table:
        if "model" in table:
            raise table.refusal("potential", "this takes the place of atom.model: keep one of the two")
        if atom.residual_charge < 1:
            raise table.refusal("name", "a potential from a table must have a Coulomb tail, and an anion's has none")
        return replace(atom, n=n, l=l)
    if not (models := models_of(atom.name)):
        if electrons <= 2:
            raise table.refusal("model", f"{atom.name} needs no model, and has none: remove the key")
        offers = ". ".join(filter(None, (each.offer(charge, electrons) for each in SYSTEMS.values())))
        lacking = "default model" if offers else "model"
        raise table.refusal("name", f"this has {electrons} electrons, and no {lacking}. {offers or _choices(charge)}")
    model = table.choice("model", list(MODELS), models[0])
    if model not in models:
        cure = f"{atom.name} has {alternatives(models)}. This one is for {', '.join(MODELS[model].parameters)}"
        raise table.refusal("model", cure)
    return replace(atom, n=n, l=l, model=model)


def with_table(table: Section, atom: ModelAtom, folder: Path) -> ModelAtom:
    if "potential" not in table:
        return atom
    if not isinstance(typed := table["potential"], str) or not typed.strip():
        raise table.refusal("potential", 'write the name of a file with r and V in atomic units, such as "v.csv"')
    if typed.strip().lower() in MODELS:
        raise table.refusal("potential", f'this names a file. For that model write model = "{typed}"')
    return with_potential(atom, folder / os.path.expanduser(typed))


def _choices(charge: int) -> str:
    exact = f"{ion_name(charge, 2)} or {ion_name(charge, 1)}"
    return (
        f"There are models of {', '.join(MODEL_ATOMS)}, and any ion with one or two electrons is exact, "
        f"such as {exact}. For another atom give its potential, as atom.potential"
    )
