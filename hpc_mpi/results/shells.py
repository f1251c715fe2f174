"""Choosing the shell in which the electrons leave the ion."""

from hpc_mpi.atoms.ion import Ion, Orbital
from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.values import alternatives


def chosen_shell(ion: Ion, n_core: int | None, name: str | None) -> int | None:
    """From either way to ask for it. None is the first."""
    names = {ion.name_of(shell): shell for shell in ion.shells_with_series} if ion.has_named_shells else {}
    if name is None and (n_core in (None, 1) or not names):
        return None if n_core == 1 else n_core
    if not names:
        raise InputError(
            'A shell is chosen by name only with atom.model = "rpae". In a model potential atom.state chooses it, '
            "and for two electrons n_core does."
        )
    if n_core is not None:
        raise InputError(f"Choose the shell by its name alone: {alternatives(names)}.")
    if str(name).strip().lower() not in names:
        raise InputError(f"{name} is not among the shells that respond in this sweep. Choose {alternatives(names)}.")
    return names[str(name).strip().lower()]


def not_open(ion: Ion, shell: int | None) -> InputError:
    name = ion.name_of(shell or 1) if ion.has_named_shells else f"n = {shell}"
    return InputError(f"The ion's shell {name} is not open in this sweep. Choose a lower one, or raise light.energy.")


def shell_of_hole(ion: Ion, hole: Orbital | None) -> int | None:
    """Its number in a model, if that has several shells and this among them."""
    shells = ion.shells_with_series if ion.has_named_shells else []
    return next((shell for shell in shells if ion.states(shell) == [hole]), None)
