"""Helium and its ions: the Hamiltonian, overlap and dipole operators as Kronecker sums."""

from collections.abc import Iterator
from functools import cached_property
from itertools import product

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis import assembly
from hpc_mpi.basis.cusp import ContactTerm
from hpc_mpi.basis.kronecker import KroneckerSum, Planes, RadialTerms
from hpc_mpi.basis.pair_space import PairSpace
from hpc_mpi.basis.preconditioner import ScreenedOrbitals, ScreenedPreconditioner
from hpc_mpi.basis.repulsion import near_integrals
from hpc_mpi.basis.splines import Splines, band_to_sparse
from hpc_mpi.basis.system import CoreOrbitals, Operator, Rows, radial_dipole, radial_dipole_weights
from hpc_mpi.physics.angular import Pair, dipole_coupling, multipole_coupling
from hpc_mpi.physics.atom import Atom, Symmetry
from hpc_mpi.physics.channels import Wave


class TwoElectrons:
    def __init__(self, atom: Atom, splines: Splines) -> None:
        self.atom, self.splines = atom, splines
        self.ranks = range(2 * splines.basis.l_max + 1)
        self.overlap_terms = self._terms([(splines.overlap, splines.overlap)])
        self.radial_overlap = band_to_sparse(splines.overlap)
        self._blocks: dict[Symmetry, PairBlock] = {}
        self._dipole_terms: dict[str, RadialTerms] = {}
        self._dipoles: dict[tuple[str, Symmetry, Symmetry], KroneckerSum] = {}

    def _terms(self, factors: list[tuple[Array, Array]]) -> RadialTerms:
        inner, outer = np.array(factors).swapaxes(0, 1)
        return RadialTerms(inner[:, : self.splines.basis.inner_splines], outer)

    @cached_property
    def hamiltonian_terms(self) -> RadialTerms:
        """S⊗S, which carries the energy; h and the centrifugal term of each electron; ∇₁·∇₂; the multipoles."""
        splines, rows = self.splines, self.splines.basis.inner_splines
        S, h, centrifugal = splines.overlap, splines.hamiltonian(self.atom), splines.centrifugal
        products = [(S, S), (h, S), (S, h), (centrifugal, S), (S, centrifugal)]
        if self.atom.recoil:
            gradient = radial_dipole(splines, "velocity")
            products += [(first, second) for first in gradient for second in gradient]
        multipoles = [(splines.moment(rank), splines.moment(-rank - 1)) for rank in self.ranks]
        inner, outer = np.array(products + multipoles).swapaxes(0, 1)

        def near(term: int) -> Array:
            if term >= len(products):
                return near_integrals(splines, term - len(products), rows)
            padded = np.pad(outer[term], [(0, splines.order), (0, 0)])
            ahead = padded[np.arange(rows)[:, None] + np.arange(splines.order)]
            return ahead[..., None] * inner[term, :rows, None, None, :]

        return RadialTerms(inner[:, :rows], outer, near)

    @cached_property
    def screened_orbitals(self) -> ScreenedOrbitals:
        return ScreenedOrbitals(self.splines, self.atom)

    def block(self, symmetry: Symmetry) -> "PairBlock":
        if symmetry not in self._blocks:
            self._blocks[symmetry] = PairBlock(self, symmetry)
        return self._blocks[symmetry]

    def dipole(self, gauge: str, source: Symmetry, target: Symmetry, vector: Array) -> Array:
        if (gauge, source, target) not in self._dipoles:
            self._dipoles[gauge, source, target] = self._dipole(gauge, source, target)
        return self._dipoles[gauge, source, target](vector)

    def _dipole(self, gauge: str, source: Symmetry, target: Symmetry) -> KroneckerSum:
        if gauge not in self._dipole_terms:
            bands, S = radial_dipole(self.splines, gauge), self.splines.overlap
            self._dipole_terms[gauge] = self._terms([(b, S) for b in bands] + [(S, b) for b in bands])
        radial, old, new = self._dipole_terms[gauge], self.block(source), self.block(target)
        angular = np.zeros((2, radial.count // 2, len(old.space.pairs), len(new.space.pairs)))
        for electron, (a, ket), (b, bra) in product((0, 1), enumerate(old.space.pairs), enumerate(new.space.pairs)):
            coupling = dipole_coupling(bra, target.L, ket, source.L, electron)
            weights = radial_dipole_weights(gauge, bra[electron], ket[electron])
            angular[electron, :, a, b] = coupling * np.array(weights)
        return KroneckerSum(radial, np.concatenate(angular), old.planes, new.planes)


def _mass_polarization(atom: Atom, pairs: list[Pair], L: int) -> list[Array]:
    """The angular factors [ket, bra] of −(μ/M) ∇₁·∇₂, for the four products of d/dr and 1/r."""
    terms = np.zeros((4, len(pairs), len(pairs)))
    for (a, ket), (b, bra) in product(enumerate(pairs), repeat=2):
        weights = (radial_dipole_weights("velocity", new_l, l) for new_l, l in zip(bra, ket, strict=True))
        terms[:, a, b] = multipole_coupling(bra, 1, ket, L) * np.kron(*weights)
    return list(-atom.reduced_mass * atom.recoil * terms)


class PairBlock:
    def __init__(self, system: TwoElectrons, symmetry: Symmetry) -> None:
        self._system = system
        self.space = PairSpace(system.splines.basis, symmetry, system.atom.spin)
        self.size, pairs = self.space.size, self.space.pairs
        self.planes = Planes(self.space, system.splines.reach)
        self._identity = np.eye(len(pairs))
        barriers = [np.diag([l * (l + 1) for l in momenta]) for momenta in zip(*pairs, strict=True)]
        multipoles = [
            [[multipole_coupling(bra, rank, ket, symmetry.L) for bra in pairs] for ket in pairs]
            for rank in system.ranks
        ]
        recoil = _mass_polarization(system.atom, pairs, symmetry.L) if system.atom.recoil else []
        self._angular = np.array([0 * self._identity, self._identity, self._identity, *barriers, *recoil, *multipoles])
        self.operator = KroneckerSum(system.hamiltonian_terms, -self._angular, self.planes, self.planes)
        self._overlap = KroneckerSum(system.overlap_terms, self._identity[None], self.planes, self.planes)
        meet = system.splines.basis.cusp and not system.atom.spin and symmetry.parity == symmetry.L % 2
        self._contact = ContactTerm(system.splines, self.space, symmetry.L) if meet else None

    def apply(self, energy: float, vector: Array) -> Array:
        self.operator.angular[0] = energy * self._identity
        return self.operator(vector) if self._contact is None else self.operator(vector) - self._contact(vector)

    def overlap(self, vector: Array) -> Array:
        return self._overlap(vector)

    @cached_property
    def screened(self) -> ScreenedPreconditioner:
        return ScreenedPreconditioner(self._system.screened_orbitals, self.space)

    def preconditioner(self, energy: complex) -> Operator:
        return self.screened.at(energy)

    def _factors(self, matrix: str) -> tuple[RadialTerms, Array]:
        if matrix == "overlap":
            return self._system.overlap_terms, self._identity[None]
        return self._system.hamiltonian_terms, self._angular

    def row_lengths(self, matrix: str, start: int, stop: int, end_column: int) -> Array:
        return assembly.row_lengths(self.space, *self._factors(matrix), start, stop, end_column)

    def rows(self, matrix: str, start: int, stop: int) -> Iterator[Rows]:
        for rows in assembly.rows(self.space, *self._factors(matrix), start, stop):
            if matrix == "hamiltonian" and self._contact is not None:
                self._contact.add_to(rows, start)
            start += len(rows.lengths)
            yield rows

    def project(self, vector: Array, waves: list[Wave], orbitals: CoreOrbitals) -> Array:
        """P(r) = √2 ⟨core|Ψ⟩, the paper's appendix. The √2 counts either electron as the one that leaves."""
        state = self.space.unpack(vector)
        functions = np.empty((len(waves), self.space.outer), complex)
        for row, (n, l_core, l) in enumerate(waves):
            bra = (self._system.radial_overlap @ orbitals[n, l_core])[: self.space.inner]
            functions[row] = np.sqrt(2) * (state[:, :, self.space.pairs.index((l_core, l))] @ bra)
        return functions
