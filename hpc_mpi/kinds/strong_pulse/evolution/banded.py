"""The whole basis as the space, for a system whose blocks are narrow bands."""

from collections.abc import Callable
from functools import cache, cached_property, partial

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.operators import Operator
from hpc_mpi.basis.splines import band_to_sparse
from hpc_mpi.kernels.shifted_bands import LANES, ShiftedBands, compiled_steps
from hpc_mpi.kinds.strong_pulse.evolution.radau import FROM_POLES, START, TO_POLES
from hpc_mpi.kinds.strong_pulse.evolution.space import Relaxation, Space, Step
from hpc_mpi.kinds.strong_pulse.rydberg import absorbs
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.systems.engine import Engine

_LARGEST_CONTOUR_PHASE = 3.0  # A r along the contour. In the length form, its exponential magnifies the tail
_ABSORBING_FROM = 0.35  # of R0, along the contour
_SETS_AT_ONCE = 32
_LEVEL_ITERATIONS, _LEVEL_OFFSET, _FARTHEST_LEVEL = 4, 1e-7, 0.05  # relatively, to the rough binding energy
_REAL = 1e-13  # inside R0 a band is real but for rounding


class BandedSpace(Space):
    def __init__(self, engine: Engine, shells: int, gauge: str) -> None:
        super().__init__(engine, shells, gauge)
        self._operators, self._splines = engine.operators, engine.operators.splines
        self._overlap_band = self._band(self._operators.block(self.atom.symmetry).overlap)
        self._overlap = band_to_sparse(self._overlap_band)
        self._hamiltonian, self._bras = cache(self._hamiltonian_band), cache(self._level_bras)
        self._stacked: tuple[list[tuple[Symmetry, Symmetry]], Array] = [], np.zeros(0)
        self._factors: tuple[tuple[object, ...], ShiftedBands | None] = (), None
        self.prepare(0.0)

    @property
    def width(self) -> int:
        return self._splines.size

    def prepare(self, largest_potential: float) -> None:
        """In the length form, r levels off along the contour, where the wave has died out."""
        basis, scales = self._splines.basis, np.ones(self.width)
        if self.gauge == "length" and largest_potential:
            r = self._splines.moment(1)[:, self._splines.reach] / self._overlap_band[:, self._splines.reach]
            beyond = np.where(r.real > basis.r0, abs(r - basis.r0), 0)
            longest = _LARGEST_CONTOUR_PHASE / largest_potential
            scales = np.sqrt(1 - (beyond - longest * np.tanh(beyond / longest)) * np.exp(1j * basis.theta) / r)
        self._coupling = cache(partial(self._dipole_band, scales))
        self._matrix = cache(lambda *blocks: band_to_sparse(self._coupling(*blocks)))
        self._stacked = [], np.zeros(0)

    def _band(self, operator: Operator) -> Array:
        """From its products with a few combs."""
        rows, reach = np.arange(self._splines.size), self._splines.reach
        teeth = 2 * reach + 1
        images = np.array([operator((rows % teeth == first).astype(complex)) for first in range(teeth)])
        band = images[(rows[:, None] + np.arange(-reach, reach + 1)) % teeth, rows[:, None]]
        return np.where(abs(band.imag) > _REAL * abs(band.real), band, band.real)

    def _hamiltonian_band(self, symmetry: Symmetry) -> Array:
        return self._absorber - self._band(partial(self._operators.block(symmetry).apply, 0.0))

    @cached_property
    def _absorber(self) -> Array:
        """On the contour the Coulomb potential has a positive imaginary part. This outgrows it."""
        r, r0 = self._splines.quadrature[0], self._splines.basis.r0
        beyond = np.where(r.real > r0, abs(r - r0), 0) / (_ABSORBING_FROM * r0)
        return self._splines.band(1j * (self.atom.residual_charge / r).imag * beyond**2 * absorbs(self.engine.job))

    def _dipole_band(self, scales: Array, source: Symmetry, target: Symmetry) -> Array:
        return self._band(lambda vector: scales * self._operators.dipole(self.gauge, source, target, scales * vector))

    def initial_state(self) -> Array:
        return self.bound.vector

    def overlap(self, symmetry: Symmetry, states: Array) -> Array:
        return np.asarray((self._overlap @ states.T).T)

    def dipole(self, source: Symmetry, target: Symmetry, states: Array) -> Array:
        columns = self._matrix(source, target) @ states.swapaxes(0, 1).reshape(self.width, -1)
        return np.asarray(columns.reshape(self.width, len(states), -1).swapaxes(0, 1))

    def _factorized(self, step: Step) -> tuple[ShiftedBands, Array]:
        """And the set of each active place. Those that differ only in M share one."""
        keys = list(zip((step.symmetries[index] for index in step.active), step.energies.tolist(), strict=True))
        sets = {key: row for row, key in enumerate(keys)}
        if (bands := self._factors[1]) is None or self._factors[0] != (step.length, *sets):
            blocks = {symmetry: None for symmetry, _ in sets}
            hamiltonians, owners = np.array(list(map(self._hamiltonian, blocks))), list(blocks)
            self._factors = (), None  # to free them first
            chosen, poles = np.array([owners.index(symmetry) for symmetry, _ in sets]), step.poles[list(sets.values())]
            bands = ShiftedBands(hamiltonians, self._overlap_band, chosen, poles)
            self._factors = (step.length, *sets), bands
        numbers = {key: number for number, key in enumerate(sets)}
        return bands, np.array([numbers[key] for key in keys])

    def inverse(self, step: Step) -> Callable[[Symmetry, Array, Array], Array]:
        bands, sets = self._factorized(step)
        return lambda symmetry, rows, sources: bands.solve(sets[rows], sources)

    def relaxation(self, step: Step, stages: Array) -> Relaxation:
        if not compiled_steps():
            return super().relaxation(step, stages)
        ends = zip(step.links.source.tolist(), step.active[step.links.target].tolist(), strict=True)
        pairs = [(step.symmetries[source], step.symmetries[target]) for source, target in ends]
        if not set(pairs) <= set(self._stacked[0]):
            known = sorted({*pairs, *self._stacked[0]})
            self._stacked = known, np.array([self._coupling(*pair) for pair in known])
        numbers = {pair: number for number, pair in enumerate(self._stacked[0])}
        links = step.links._replace(coupling=np.array([numbers[pair] for pair in pairs]))
        bands, sets = self._factorized(step)
        mixing = np.vstack([TO_POLES, FROM_POLES, 1j * START / step.length])
        start = self.overlap(self.atom.symmetry, step.state[step.active])
        return bands.relaxation(stages, step.active, sets, links, self._stacked[1], mixing, start)

    def level_bras(self, symmetry: Symmetry, energies: Array) -> Array:
        return self._bras(symmetry, tuple(energies))

    def _level_bras(self, symmetry: Symmetry, energies: tuple[float, ...]) -> Array:
        """By inverse iteration. On the contour a bra has no complex conjugate."""
        block, bras = self._operators.block(symmetry), np.zeros((len(energies), self.width), complex)
        for bra, rough in zip(bras, energies, strict=True):
            vector, energy = np.cos(np.arange(self.width) ** 2) + 0j, complex(rough)
            for _ in range(2):
                invert = block.preconditioner(energy * (1 + _LEVEL_OFFSET))
                for _ in range(_LEVEL_ITERATIONS):
                    vector = invert(block.overlap(vector))
                    vector /= np.sqrt(vector @ block.overlap(vector))
                energy = -vector @ block.apply(0.0, vector)
            if abs(energy / rough - 1) < _FARTHEST_LEVEL:
                bra[:] = block.overlap(vector)
        return bras

    def condensed(self, states: Array, samples: Array) -> Array:
        used = np.flatnonzero(samples.any(axis=0))
        return np.asarray(samples[:, used[0] : used[-1] + 1] @ states[:, used[0] : used[-1] + 1])

    def sampled(self, symmetry: Symmetry, kept: Array, samples: Array) -> Array:
        return kept[:, None]

    def driven(self, symmetry: Symmetry, energies: Array, states: Array, samples: Array, allowed: float) -> Array:
        lanes, sources = np.resize(energies, (-(-len(energies) // LANES), LANES)), self.overlap(symmetry, states)
        kept = np.zeros((len(states), len(samples), *lanes.shape), complex)
        for first in range(0, len(lanes), _SETS_AT_ONCE):
            sets = np.arange(len(own := lanes[first : first + _SETS_AT_ONCE]))
            bands = ShiftedBands(self._hamiltonian(symmetry)[None], self._overlap_band, 0 * sets, own)
            for place, source in zip(kept, sources, strict=True):
                solutions = bands.solve(sets, np.broadcast_to(source[:, None], (len(sets), self.width, LANES)))
                place[:, first + sets] = self.condensed(solutions, samples).swapaxes(0, 1)
        return kept.reshape(len(states), len(samples), -1)[..., : len(energies)]
