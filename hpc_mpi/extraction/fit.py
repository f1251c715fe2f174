"""The Coulomb-wave content of every channel function at one photon energy."""

from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.splines import Splines
from hpc_mpi.extraction.layout import Layout, Point
from hpc_mpi.extraction.tapered import Coefficients, TaperedFit, sample_radii
from hpc_mpi.extraction.wronskian import PublishedFit
from hpc_mpi.physics.channels import dipole_eigenchannels
from hpc_mpi.physics.coulomb import outgoing_waves
from hpc_mpi.physics.light import Node

WINDOW_START = 0.2  # of R0

CoulombWaves = dict[tuple[float, float], Array]
"""Sampled on the window, by wave number and barrier."""


class _Shell(NamedTuple):
    """The waves of one step that leave the ion in one shell."""

    node: Node
    n: int
    rows: Array
    barriers: Array
    mixing: Array


class Fitter:
    """Fills `outgoing`, `fit_error` and `incoming` of a record, all in the units of the amplitude B.

    `incoming` is the wave that the contour reflects. For a closed channel it is the size of the
    function in the window, since the contour may reflect all of that.
    """

    def __init__(self, layout: Layout) -> None:
        self._layout, job = layout, layout.job
        self._charge, splines = job.atom.residual_charge, Splines(job.basis)
        self._shells = []
        for index, step in enumerate(layout.steps):
            for n in layout.thresholds:
                rows = np.flatnonzero((layout.step_of_wave == index) & (layout.shell_of_wave == n))
                if len(rows):
                    waves = tuple(layout.waves[row] for row in rows)
                    eigenchannels = dipole_eigenchannels(job.atom.charge, step.symmetry.L, waves)
                    self._shells.append(_Shell(step.node, n, rows, *eigenchannels))
        window = job.extraction.window or (WINDOW_START * job.basis.r0, job.basis.r0)
        self._r = sample_radii(*window, job.basis.spacing)
        self._sample, self._tapered = splines.sample(self._r)[0], TaperedFit(self._r)
        self._published = PublishedFit(layout, splines) if job.extraction.method == "paper" else None

    def fit(self, point: Point) -> None:
        record, omega = point.record, float(point.record["photon_energy"])
        values = self._sample @ point.functions.T
        k = {(s.node, s.n): float(self._layout.wave_number(s.node, s.n, omega)) for s in self._shells}
        waves = self._coulomb_waves(k)
        for shell in self._shells:
            final, rows = k[shell.node, shell.n], shell.rows
            fitted: tuple[Array | float, ...]
            if not np.isfinite(values[:, rows]).all():
                fitted = (np.nan, np.nan, np.nan)
            elif not final:
                fitted = (0, 0, self._closed_size(shell, omega, values[:, rows]))
            else:
                before = self._layout.nodes_before(shell.node)
                intermediate = [value for (node, _), value in k.items() if value and node in before]
                outgoing, error, incoming = self._improved(shell, final, intermediate, waves, values[:, rows])
                if self._published is not None:  # the improved fit still tells how good it is
                    better, outgoing = outgoing, self._published(omega, rows, point.functions)[1][:, 0]
                    error = np.hypot(error, abs(outgoing - better))
                unit = np.sqrt(final / (2 * np.pi))
                fitted = (-unit * outgoing, unit * error, unit * incoming)
            record["outgoing"][rows], record["fit_error"][rows], record["incoming"][rows] = fitted
        record["fit_key"] = self._layout.fit_key

    def _coulomb_waves(self, k: dict[tuple[Node, int], float]) -> CoulombWaves:
        every = {(k[s.node, s.n], barrier) for s in self._shells for barrier in (0.0, *s.barriers)}
        wanted = sorted(key for key in every if key[0])
        if not wanted:
            return {}
        wave_numbers, barriers = np.array(wanted).T
        return dict(
            zip(wanted, outgoing_waves(wave_numbers, barriers, self._charge, self._r)[0], strict=True)
        )

    def _closed_size(self, shell: _Shell, omega: float, values: Array) -> Array:
        energy = self._layout.energy(shell.node, omega) - self._layout.thresholds[shell.n]
        momentum = np.sqrt(2 * abs(energy + self._charge / self._r))
        return np.sqrt(momentum @ abs(values) ** 2 / (2 * np.pi * len(momentum)))

    def _improved(
        self, shell: _Shell, final: float, intermediate: list[float], waves: CoulombWaves, values: Array
    ) -> Coefficients:
        r, k, size = self._r[:, None], np.array(intermediate), shell.n**2 / self._layout.job.atom.charge
        own = np.array([waves[final, barrier] for barrier in shell.barriers]).T

        # The phases that the ion's quadrupole moment and polarizability have yet to add beyond r.
        local = np.sqrt(final**2 + 2 * self._charge / r)
        quadrupole = 0.5 * size**2 * (1 - 1 / max(1, shell.n) ** 2) / r**2
        polarization = 0.75 * size**3 / self._layout.job.atom.charge / r**3
        corrections = own[..., None] * (np.hstack([quadrupole, polarization]) / local).clip(max=1)[:, None]

        # Each intermediate wave, with the phase that this channel's barrier would give it.
        plain = np.array([waves[each, 0.0] for each in intermediate]).reshape(len(k), len(r)).T
        bend = 1 / (r * (np.sqrt(k * k + 2 * self._charge / r) + k))
        driven = plain[:, None] * np.exp(1j * shell.barriers[:, None] * bend[:, None])

        outgoing, error, incoming = self._tapered(own, corrections, driven, values @ shell.mixing)
        shares = shell.mixing**2
        return Coefficients(
            shell.mixing @ outgoing, np.sqrt(shares @ error**2), np.sqrt(shares @ incoming**2)
        )
