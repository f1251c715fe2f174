"""The photoelectron spectra of one basis, for one pulse after the other."""

from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array, norms
from hpc_mpi.extraction.tables import channels_of
from hpc_mpi.job.layout import Layout
from hpc_mpi.physics.channels import dipole_eigenchannels
from hpc_mpi.physics.light import Node
from hpc_mpi.physics.observables import legendre_form
from hpc_mpi.pulses.chain import Evolution, PulsedChain
from hpc_mpi.pulses.curves import MOST_POINTS, Curves, sampled
from hpc_mpi.pulses.filters import Filters
from hpc_mpi.pulses.records import Shapes
from hpc_mpi.pulses.times import Times
from hpc_mpi.solvers.engine import Engine
from hpc_mpi.solvers.learnt import PROBES

_FAINT_WING = 2e-5  # of the largest amplitude: there the spectrum ends
_FAINTEST_TAIL = 1e-5  # if no more than this reaches above threshold, the shell counts as closed
_SLOWEST = 1e-8  # of the spectrum's width
_KEPT_BYTES, _KEPT_VECTORS = 250e6, 130


class Line(NamedTuple):
    """The electrons of one process and shell, against their energy.

    The curves are the `Shapes.moments`, and then the same from a coarser grid of times.
    """

    curves: Curves
    beats: float


class Spectra:
    """All for fields of amplitude 1."""

    def __init__(self, layout: Layout, engine: Engine, tolerance: float) -> None:
        bound = engine.bound_state(layout.shells)
        self.layout = Layout(layout.job, layout.shells, bound.energy)
        self.chain = PulsedChain(self.layout, engine, bound, tolerance)
        self._filters, self._shapes = Filters(self.layout, engine.system.splines), Shapes(self.layout)
        self._accuracy = min(3e-5, layout.job.basis.accuracy / 3) * (1 + 2 * (layout.job.atom.electrons == 2))

    def make_room(self) -> None:
        """What served the energies behind is of little use ahead."""
        spaces = self.chain.spaces
        if (
            sum(each.tests.nbytes for each in spaces) > _KEPT_BYTES
            or max(each.count for each in spaces) > _KEPT_VECTORS
        ):
            self.chain.forget()

    def evolutions(self, omega: float, delay: float, with_check: bool) -> list[Evolution]:
        job = self.layout.job
        settings = job.pulses, job.light.photon_energies(omega), job.light.processes[-1].node, delay, job.light.gauge
        grids = (Times(*settings, coarse) for coarse in (False, True)[: 1 + with_check])
        return [self.chain.evolve(omega, times, learn=not index) for index, times in enumerate(grids)]

    def line(self, omega: float, evolutions: list[Evolution], node: Node, shell: int) -> Line | None:
        """None if it is closed."""
        layout, times = self.layout, evolutions[0].times
        rows = np.flatnonzero(np.isin(layout.step_of_wave, layout.steps_at(node)) & (layout.shell_of_wave == shell))
        steps, centre = (
            np.unique(layout.step_of_wave[rows]).tolist(),
            layout.energy(node, omega) - layout.thresholds[shell],
        )
        if not steps or (grid := _first_grid(times, evolutions[0].strength(steps), float(centre))) is None:
            return None
        by_step = [rows[layout.step_of_wave[rows] == step] for step in steps]
        atom, beats = layout.job.atom, self._filters.beats(node, shell, omega)
        barriers, mixings = zip(
            *(
                dipole_eigenchannels(
                    atom.charge, layout.steps[step].symmetry.L, tuple(layout.waves[row] for row in own)
                )
                for step, own in zip(steps, by_step, strict=True)
            ),
            strict=True,
        )
        ends, largest = np.cumsum([len(own) for own in by_step])[:-1], 0.0

        def moments(electron: Array) -> Array:
            nonlocal largest
            k, momenta = np.sqrt(2 * electron / atom.reduced_mass), [layout.waves[row].l for row in rows]
            filters = np.split(self._filters(k, np.concatenate(barriers), momenta, beats), ends, axis=1)
            sizes = [norms(evolutions[0].at_real_energies(step, electron - centre)[:, :PROBES]) for step in steps]
            largest, parts = max(largest, np.max(sizes)), []
            for step, own, mixing, each, size in zip(steps, by_step, mixings, filters, sizes, strict=True):
                readers = self.chain.readers(
                    step, electron + layout.thresholds[shell], own, mixing, each, size / largest
                )
                sources = np.stack([one.at_real_energies(step, electron - centre)[:, PROBES:] for one in evolutions], 1)
                parts.append(sources @ readers @ mixing.T)
            amplitudes = np.concatenate(parts, axis=-1)
            return self._moments(rows, amplitudes.reshape(-1, len(rows))).reshape(len(electron), -1)

        return Line(sampled(moments, grid, self._accuracy, len(self._shapes.kappas)), beats)

    def _moments(self, rows: Array, waves: Array) -> Array:
        atom = self.layout.job.atom
        channels, weights = channels_of(self.layout, rows, np.inf)
        amplitudes, l_core = weights @ waves.T, np.array([channel.l_core for channel in channels])
        by_kappa = [
            (amplitudes.conj() * (legendre_form(channels, k) @ amplitudes)).real.sum(0) for k in self._shapes.kappas
        ]
        by_l = [(abs(amplitudes[l_core == l]) ** 2).sum(axis=0) for l in range(self._shapes.core_momenta)]
        return np.transpose(by_kappa + by_l) * atom.occupancy / len(atom.initial_projections)


def _first_grid(times: Times, strength: Array, centre: float) -> Array | None:
    """Electron energies wherever the source has any, and close enough for the time that it lasts."""
    energies, sizes = centre + times.detunings, norms(times.to_detunings(strength))
    step = abs(times.detunings[1])
    above = sizes * (energies > 0)
    if not above.max() > _FAINTEST_TAIL * sizes.max():
        return None
    reached = energies[above > max(_FAINT_WING * above.max(), 1e-3 * _FAINTEST_TAIL * sizes.max())]
    low, high = reached.min() - step, reached.max() + step
    lasting = np.ptp(times.t[norms(strength) > 1e-3 * norms(strength).max()])
    count = int(np.clip((high - low) * lasting / np.pi, 16, MOST_POINTS // 3))
    return np.linspace(max(low, _SLOWEST * (high - low)), high, count + 1)
