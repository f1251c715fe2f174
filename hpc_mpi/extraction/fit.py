"""The Coulomb-wave content of every channel function at one photon energy."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.splines import Splines
from hpc_mpi.extraction.asymptotics import Asymptotics, Shell, shells_of_steps
from hpc_mpi.extraction.published_fit import PublishedFit
from hpc_mpi.extraction.tapered_fit import Coefficients, TaperedFit, sample_radii
from hpc_mpi.job.layout import Layout
from hpc_mpi.job.records import Point

WINDOW_START = 0.2  # of R0


class Fitter:
    """Fills `outgoing`, `fit_error`, `fit_bias` and `incoming` of a record, all in the units of the amplitude B.

    `fit_error` is that of the improved fit, and `fit_bias` is how far the published fit is from it, if that is
    the one asked for. `incoming` is the wave that the contour reflects. For a closed channel it is the size
    of the function in the window, since the contour may reflect all of that.
    """

    def __init__(self, layout: Layout) -> None:
        self._layout, self._shells, job = layout, shells_of_steps(layout), layout.job
        splines, window = (Splines(job.basis), job.extraction.window or (WINDOW_START * job.basis.r0, job.basis.r0))
        self._r = sample_radii(*window, job.basis.spacing)
        self._sample, self._tapered = splines.sample(self._r)[0], TaperedFit(self._r)
        self._published = PublishedFit(layout, splines) if job.extraction.method == "paper" else None

    def fit(self, point: Point) -> None:
        record, omega = point.record, float(point.record["photon_energy"])
        values = self._sample @ point.functions.T
        asymptotics = Asymptotics(self._layout, self._shells, omega, self._r, values)
        for shell in self._shells:
            rows, k = shell.rows, asymptotics.k[shell.node, shell.n]
            unit, outgoing = np.sqrt(k / (2 * np.pi)), None
            if not np.isfinite(values[:, rows]).all():
                fitted = Coefficients(*np.full((3, len(rows)), np.nan))
            elif not k:
                fitted = self._closed(shell, omega, values[:, rows])
            else:
                fitted = self._improved(shell, asymptotics, unit)
                if self._published is not None:
                    outgoing = -unit * self._published(omega, rows, point.functions)[1][:, 0]
            record["outgoing"][rows] = fitted.outgoing if outgoing is None else outgoing
            record["fit_bias"][rows] = record["outgoing"][rows] - fitted.outgoing
            record["fit_error"][rows], record["incoming"][rows] = fitted.error, fitted.incoming
        record["fit_key"] = self._layout.fit_key

    def _improved(self, shell: Shell, asymptotics: Asymptotics, unit: float) -> Coefficients:
        outgoing, error, incoming = self._tapered(asymptotics.model(shell), asymptotics.eigenchannels(shell))
        shares = (unit * shell.mixing) ** 2
        return Coefficients(-unit * shell.mixing @ outgoing, np.sqrt(shares @ error**2), np.sqrt(shares @ incoming**2))

    def _closed(self, shell: Shell, omega: float, values: Array) -> Coefficients:
        energy = self._layout.energy(shell.node, omega) - self._layout.thresholds[shell.n]
        momentum = np.sqrt(2 * abs(energy + self._layout.job.atom.residual_charge / self._r))
        size = np.sqrt(momentum @ abs(values) ** 2 / (2 * np.pi * len(momentum)))
        return Coefficients(0 * size, 0 * size, size)
