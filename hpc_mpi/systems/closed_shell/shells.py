"""The shells of a closed-shell atom, and the channels that a hole in one of them opens."""

from collections.abc import Iterable

from hpc_mpi.atoms.configurations import configuration
from hpc_mpi.atoms.ion import Orbital
from hpc_mpi.physics.channels import Wave
from hpc_mpi.physics.symmetry import ORBITAL_LETTERS


def shell_name(shell: Orbital) -> str:
    return f"{shell[0]}{ORBITAL_LETTERS[shell[1]]}"


def capacity(shell: Orbital) -> int:
    return 4 * shell[1] + 2


def open_shell(charge: int, electrons: int) -> str | None:
    """In words, if the ground state has one."""
    shells = configuration(charge, electrons).items()
    return next(
        (f"{count} of {capacity(s)} electrons in {shell_name(s)}" for s, count in shells if count < capacity(s)), None
    )


def hole_waves(holes: Iterable[Orbital], L: int, parity: int) -> list[Wave]:
    """The channels of one symmetry, with the hole as the core. A symmetry without any has no states."""
    return [
        Wave(n, l_hole, l)
        for n, l_hole in sorted(holes)
        for l in range(abs(L - l_hole), L + l_hole + 1)
        if (l + l_hole) % 2 == parity
    ]
