"""Helium and its ions: the Hamiltonian, overlap and dipole operators as Kronecker sums."""

from collections.abc import Iterator
from functools import cache, cached_property
from itertools import product

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis import assembly
from hpc_mpi.basis.cusp import ContactTerm
from hpc_mpi.basis.kronecker import Factors, KroneckerSum, Planes, RadialTerms
from hpc_mpi.basis.pair_space import PairSpace
from hpc_mpi.basis.preconditioner import ScreenedOrbitals, ScreenedPreconditioner
from hpc_mpi.basis.repulsion import near_integrals
from hpc_mpi.basis.splines import Splines, band_to_sparse
from hpc_mpi.basis.system import CoreOrbitals, Operator, Rows, radial_dipole, radial_dipole_weights
from hpc_mpi.physics.angular import Pair, coupled_pairs, dipole_coupling, multipole_coupling
from hpc_mpi.physics.atom import Atom, Symmetry
from hpc_mpi.physics.channels import Wave


class TwoElectrons:
    def __init__(self, atom: Atom, splines: Splines) -> None:
        self.atom, self.splines = atom, splines
        self.ranks = range(2 * splines.basis.l_max + 1)
        self.radial_overlap = band_to_sparse(splines.overlap)
        self._blocks: dict[Symmetry, PairBlock] = {}
        self._dipole_terms: dict[str, RadialTerms] = {}
        self._dipoles: dict[tuple[str, Symmetry, Symmetry], KroneckerSum] = {}

    def _bands(self, products: list[tuple[Array, Array]]) -> tuple[Array, Array]:
        rows = self.splines.basis.inner_splines
        return np.array([inner[:rows] for inner, _ in products]), np.array([outer for _, outer in products])

    @cached_property
    def _overlap_bands(self) -> tuple[Array, Array]:
        return self._bands([(self.splines.overlap, self.splines.overlap)])

    @cached_property
    def overlap_terms(self) -> RadialTerms:
        return RadialTerms(*self._overlap_bands)

    @cached_property
    def _hamiltonian_bands(self) -> tuple[Array, Array]:
        """S⊗S, which carries the energy; h and the centrifugal term of each electron; ∇₁·∇₂; the multipoles."""
        splines = self.splines
        S, h, centrifugal = splines.overlap, splines.hamiltonian(self.atom), splines.centrifugal
        products = [(S, S), (h, S), (S, h), (centrifugal, S), (S, centrifugal)]
        if self.atom.recoil:
            gradient = radial_dipole(splines, "velocity")
            products += [(first, second) for first in gradient for second in gradient]
        return self._bands(products + [(splines.moment(rank), splines.moment(-rank - 1)) for rank in self.ranks])

    @cached_property
    def hamiltonian_terms(self) -> RadialTerms:
        splines, (inner, outer) = self.splines, self._hamiltonian_bands
        rows, products = inner.shape[1], len(inner) - len(self.ranks)

        def near(term: int) -> Array:
            if term >= products:
                return near_integrals(splines, term - products, rows)
            padded = np.pad(outer[term], [(0, splines.order), (0, 0)])
            ahead = padded[np.arange(rows)[:, None] + np.arange(splines.order)]
            return ahead[..., None] * inner[term, :, None, None, :]

        return RadialTerms(inner, outer, near)

    @cached_property
    def rough_terms(self) -> RadialTerms:
        powers = np.pad(self.ranks, (self.hamiltonian_terms.count - len(self.ranks), 0))
        return self.hamiltonian_terms.rounded((10 / self.atom.charge) ** powers)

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

    def transposed_dipole(self, gauge: str, source: Symmetry, target: Symmetry, vector: Array) -> Array:
        """From the target back to the source. ∇ is antisymmetric, and reduced elements carry √(2L + 1)."""
        sign = (-1) ** (source.L + target.L + (gauge == "velocity"))
        return sign * np.sqrt((2 * source.L + 1) / (2 * target.L + 1)) * self.dipole(gauge, target, source, vector)

    def _dipole(self, gauge: str, source: Symmetry, target: Symmetry) -> KroneckerSum:
        inner, outer, angular = self.dipole_factors(gauge, source, target)
        if gauge not in self._dipole_terms:
            self._dipole_terms[gauge] = RadialTerms(inner, outer)
        return KroneckerSum(self._dipole_terms[gauge], angular, self.block(source).planes, self.block(target).planes)

    def dipole_factors(self, gauge: str, source: Symmetry, target: Symmetry) -> Factors:
        bands, S = radial_dipole(self.splines, gauge), self.splines.overlap
        angular = _dipole_angular(gauge, source, target, self.splines.basis.l_max)
        return Factors(*self._bands([(b, S) for b in bands] + [(S, b) for b in bands]), angular)

    def overlap_factors(self, block: "PairBlock") -> Factors:
        return Factors(*self._overlap_bands, block.identity[None])

    def hamiltonian_factors(self, block: "PairBlock") -> Factors:
        return Factors(*self._hamiltonian_bands, block.angular)


@cache
def _dipole_angular(gauge: str, source: Symmetry, target: Symmetry, l_max: int) -> Array:
    old, new = coupled_pairs(*source, l_max), coupled_pairs(*target, l_max)
    angular = np.zeros((2, len(radial_dipole_weights(gauge, 0, 0)), len(old), len(new)))
    for electron, (a, ket), (b, bra) in product((0, 1), enumerate(old), enumerate(new)):
        if coupling := dipole_coupling(bra, target.L, ket, source.L, electron):
            angular[electron, :, a, b] = coupling * np.array(radial_dipole_weights(gauge, bra[electron], ket[electron]))
    return np.concatenate(angular)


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
        self._bras: dict[tuple[Wave, ...], Array] = {}
        self.identity = np.eye(len(pairs))
        barriers = [np.diag([l * (l + 1) for l in momenta]) for momenta in zip(*pairs, strict=True)]
        multipoles = [
            [[multipole_coupling(bra, rank, ket, symmetry.L) for bra in pairs] for ket in pairs]
            for rank in system.ranks
        ]
        recoil = _mass_polarization(system.atom, pairs, symmetry.L) if system.atom.recoil else []
        self.angular = np.array([0 * self.identity, self.identity, self.identity, *barriers, *recoil, *multipoles])
        self.operator = KroneckerSum(system.hamiltonian_terms, -self.angular, self.planes, self.planes)
        self._overlap = KroneckerSum(system.overlap_terms, self.identity[None], self.planes, self.planes)
        meet = system.splines.basis.cusp and not system.atom.spin and symmetry.parity == symmetry.L % 2
        self._contact = ContactTerm(system.splines, self.space, symmetry.L) if meet else None

    def apply(self, energy: float, vector: Array) -> Array:
        return self._apply(self.operator, energy, vector)

    def apply_roughly(self, energy: float, vector: Array) -> Array:
        return self._apply(self._rough_operator, energy, vector)

    def _apply(self, operator: KroneckerSum, energy: float, vector: Array) -> Array:
        operator.angular[0] = energy * self.identity
        return operator(vector) if self._contact is None else operator(vector) - self._contact(vector)

    @cached_property
    def _rough_operator(self) -> KroneckerSum:
        planes = self.planes.rounded()
        return KroneckerSum(self._system.rough_terms, -self.angular.astype(np.float32), planes, planes)

    def overlap(self, vector: Array) -> Array:
        return self._overlap(vector)

    @cached_property
    def screened(self) -> ScreenedPreconditioner:
        return ScreenedPreconditioner(self._system.screened_orbitals, self.space)

    def preconditioner(self, energy: complex) -> Operator:
        return self.screened.at(energy)

    def _factors(self, matrix: str) -> tuple[RadialTerms, Array]:
        if matrix == "overlap":
            return self._system.overlap_terms, self.identity[None]
        return self._system.hamiltonian_terms, self.angular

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
        return np.sqrt(2) * self.bras(waves, orbitals) @ self.space.unpack(vector).reshape(self.space.outer, -1).T

    def transposed_projection(self, functions: Array, waves: list[Wave], orbitals: CoreOrbitals) -> Array:
        return self.space.transposed_unpack(np.sqrt(2) * functions.T @ self.bras(waves, orbitals))

    def bras(self, waves: list[Wave], orbitals: CoreOrbitals) -> Array:
        """⟨core| of each wave, as [wave, (i p)]."""
        if (key := tuple(waves)) not in self._bras:
            weighted = {name: self._system.radial_overlap @ orbital for name, orbital in orbitals.items()}
            self._bras[key] = self.kets(waves, weighted)
        return self._bras[key]

    def kets(self, waves: list[Wave], orbitals: CoreOrbitals) -> Array:
        inner, pairs = self.space.inner, self.space.pairs
        kets = np.zeros((len(waves), inner, len(pairs)), complex)
        for row, (n, l_core, l) in enumerate(waves):
            kets[row, :, pairs.index((l_core, l))] = orbitals[n, l_core][:inner]
        return kets.reshape(len(waves), inner * len(pairs))
