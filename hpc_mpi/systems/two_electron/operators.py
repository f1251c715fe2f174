"""Helium and its ions: the Hamiltonian, overlap and dipole operators as Kronecker sums."""

from collections.abc import Iterator
from functools import cache, cached_property
from itertools import product

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.operators import IonOrbitals, Operator, Rows
from hpc_mpi.basis.radial import radial_dipole, radial_dipole_weights, radial_terms
from hpc_mpi.basis.settings import Basis
from hpc_mpi.basis.splines import Splines, band_to_sparse
from hpc_mpi.physics.angular import coupled_pairs, dipole_coupling
from hpc_mpi.physics.channels import Wave
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.systems.two_electron import assembly
from hpc_mpi.systems.two_electron.kronecker import Factors, KroneckerSum, Planes, RadialTerms
from hpc_mpi.systems.two_electron.pair_space import PairSpace
from hpc_mpi.systems.two_electron.preconditioner import ScreenedOrbitals, ScreenedPreconditioner
from hpc_mpi.systems.two_electron.terms.cusp import Cusp
from hpc_mpi.systems.two_electron.terms.one_body import OneBody
from hpc_mpi.systems.two_electron.terms.recoil import Recoil
from hpc_mpi.systems.two_electron.terms.repulsion import Repulsion
from hpc_mpi.systems.two_electron.terms.term import PairTerm, Product

_TYPICAL_RADIUS = 10  # times 1/Z. Its powers keep the multipoles within the range of single precision


def pair_terms(atom: Atom, basis: Basis) -> list[PairTerm]:
    """The Hamiltonian."""
    return [
        OneBody(radial_terms(atom)),
        *[Recoil(atom.reduced_mass * atom.recoil)] * bool(atom.recoil),
        Repulsion(range(2 * basis.l_max + 1)),
        *[Cusp()] * (basis.cusp and not atom.spin),
    ]


class PairOperators:
    def __init__(self, atom: Atom, splines: Splines) -> None:
        self.atom, self.splines, self.terms = atom, splines, pair_terms(atom, splines.basis)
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
    def _products(self) -> list[Product]:
        """S⊗S, which carries the energy, and then those of each term."""
        S = self.splines.overlap
        return [Product(S, S), *(each for term in self.terms for each in term.products(self.splines))]

    @cached_property
    def _hamiltonian_bands(self) -> tuple[Array, Array]:
        return self._bands([(each.inner, each.outer) for each in self._products])

    @cached_property
    def hamiltonian_terms(self) -> RadialTerms:
        splines, (inner, outer) = self.splines, self._hamiltonian_bands
        rows = inner.shape[1]

        def near(term: int) -> Array:
            if integrals := self._products[term].near:
                return integrals(rows)
            padded = np.pad(outer[term], [(0, splines.order), (0, 0)])
            ahead = padded[np.arange(rows)[:, None] + np.arange(splines.order)]
            return ahead[..., None] * inner[term, :, None, None, :]

        return RadialTerms(inner, outer, near)

    @cached_property
    def rough_terms(self) -> RadialTerms:
        powers = np.array([each.power for each in self._products])
        return self.hamiltonian_terms.rounded((_TYPICAL_RADIUS / self.atom.charge) ** powers)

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


class PairBlock:
    has_exact_inverse = False

    def __init__(self, operators: PairOperators, symmetry: Symmetry) -> None:
        self._operators = operators
        self.space = PairSpace(operators.splines.basis, symmetry, operators.atom.spin)
        self.size, pairs = self.space.size, self.space.pairs
        self.planes = Planes(self.space, operators.splines.reach)
        self._bras: dict[tuple[Wave, ...], Array] = {}
        self.identity = np.eye(len(pairs))
        of_terms = (each for term in operators.terms for each in term.angular(pairs, symmetry.L))
        self.angular = np.array([0 * self.identity, *of_terms])
        self.operator = KroneckerSum(operators.hamiltonian_terms, -self.angular, self.planes, self.planes)
        self._overlap = KroneckerSum(operators.overlap_terms, self.identity[None], self.planes, self.planes)
        sparse_terms = (term.sparse(operators.splines, self.space, symmetry) for term in operators.terms)
        self._sparse = list(filter(None, sparse_terms))

    def apply(self, energy: float, vector: Array) -> Array:
        return self._apply(self.operator, energy, vector)

    def apply_roughly(self, energy: float, vector: Array) -> Array:
        return self._apply(self._rough_operator, energy, vector)

    def _apply(self, operator: KroneckerSum, energy: float, vector: Array) -> Array:
        operator.angular[0] = energy * self.identity
        result = operator(vector)
        for term in self._sparse:
            result -= term(vector)
        return result

    @cached_property
    def _rough_operator(self) -> KroneckerSum:
        planes = self.planes.rounded()
        return KroneckerSum(self._operators.rough_terms, -self.angular.astype(np.float32), planes, planes)

    def overlap(self, vector: Array) -> Array:
        return self._overlap(vector)

    @cached_property
    def screened(self) -> ScreenedPreconditioner:
        return ScreenedPreconditioner(self._operators.screened_orbitals, self.space)

    def preconditioner(self, energy: complex) -> Operator:
        return self.screened.at(energy)

    def _factors(self, matrix: str) -> tuple[RadialTerms, Array]:
        if matrix == "overlap":
            return self._operators.overlap_terms, self.identity[None]
        return self._operators.hamiltonian_terms, self.angular

    def row_lengths(self, matrix: str, start: int, stop: int, end_column: int) -> Array:
        return assembly.row_lengths(self.space, *self._factors(matrix), start, stop, end_column)

    def rows(self, matrix: str, start: int, stop: int) -> Iterator[Rows]:
        for rows in assembly.rows(self.space, *self._factors(matrix), start, stop):
            for term in self._sparse if matrix == "hamiltonian" else ():
                term.add_to(rows, start)
            start += len(rows.lengths)
            yield rows

    def project(self, vector: Array, waves: list[Wave], orbitals: IonOrbitals) -> Array:
        """P(r) = √2 ⟨core|Ψ⟩, the paper's appendix. The √2 counts either electron as the one that leaves."""
        return np.sqrt(2) * self.bras(waves, orbitals) @ self.space.unpack(vector).reshape(self.space.outer, -1).T

    def transposed_projection(self, functions: Array, waves: list[Wave], orbitals: IonOrbitals) -> Array:
        return self.space.transposed_unpack(np.sqrt(2) * functions.T @ self.bras(waves, orbitals))

    def bras(self, waves: list[Wave], orbitals: IonOrbitals) -> Array:
        """⟨core| of each wave, as [wave, (i p)]."""
        if (key := tuple(waves)) not in self._bras:
            weighted = {name: self._operators.radial_overlap @ orbital for name, orbital in orbitals.items()}
            self._bras[key] = self.kets(waves, weighted)
        return self._bras[key]

    def kets(self, waves: list[Wave], orbitals: IonOrbitals) -> Array:
        inner, pairs = self.space.inner, self.space.pairs
        kets = np.zeros((len(waves), inner, len(pairs)), complex)
        for row, (n, l_core, l) in enumerate(waves):
            kets[row, :, pairs.index((l_core, l))] = orbitals[n, l_core][:inner]
        return kets.reshape(len(waves), inner * len(pairs))
