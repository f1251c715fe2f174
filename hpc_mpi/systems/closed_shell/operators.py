"""A closed-shell atom in RPAE, as the solvers and the chain see it."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.settings import Basis
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.systems.closed_shell.atom import ClosedShellAtom
from hpc_mpi.systems.closed_shell.block import ResponseBlock
from hpc_mpi.systems.closed_shell.dipole import Dipole
from hpc_mpi.systems.closed_shell.ground_state import ground_state
from hpc_mpi.systems.closed_shell.space import Space
from hpc_mpi.systems.closed_shell.terms import Core


class ClosedShellOperators:
    def __init__(self, atom: ClosedShellAtom, basis: Basis) -> None:
        self.atom: Atom = atom
        self._core = Core(atom, ground_state(basis, atom.charge, atom.electrons))
        self.splines = self._core.splines
        self._spaces: dict[Symmetry, Space] = {}
        self._blocks: dict[Symmetry, ResponseBlock] = {}
        self._dipoles: dict[tuple[str, Symmetry, Symmetry], Dipole] = {}

    @property
    def initial(self) -> Array:
        """The ground state, as a vector of its block."""
        space = self._space(self.atom.symmetry)
        return space.vector(np.zeros(space.shape, complex), 1)

    def block(self, symmetry: Symmetry) -> ResponseBlock:
        if symmetry not in self._blocks:
            self._blocks[symmetry] = ResponseBlock(self._core, self._space(symmetry))
        return self._blocks[symmetry]

    def dipole(self, gauge: str, source: Symmetry, target: Symmetry, vector: Array) -> Array:
        return self._dipole(gauge, source, target)(vector)

    def transposed_dipole(self, gauge: str, source: Symmetry, target: Symmetry, vector: Array) -> Array:
        return self._dipole(gauge, source, target).transposed(vector)

    def _space(self, symmetry: Symmetry) -> Space:
        if symmetry not in self._spaces:
            self._spaces[symmetry] = Space(self._core, symmetry)
        return self._spaces[symmetry]

    def _dipole(self, gauge: str, source: Symmetry, target: Symmetry) -> Dipole:
        if (gauge, source, target) not in self._dipoles:
            self._dipoles[gauge, source, target] = Dipole(self._core, gauge, self._space(source), self._space(target))
        return self._dipoles[gauge, source, target]
