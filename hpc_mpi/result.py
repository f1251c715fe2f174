"""A sweep's numbers as numpy arrays."""

import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hpc_mpi.analysis import export, interference, rates, reports
from hpc_mpi.analysis.arguments import angles
from hpc_mpi.analysis.estimate import Estimate
from hpc_mpi.analysis.interference import Sideband
from hpc_mpi.analysis.tabulated import TabulatedSweep
from hpc_mpi.analysis.variables import solve_variables, table_variables
from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError, ResultWarning
from hpc_mpi.extraction.statuses import SOUND, count_words
from hpc_mpi.job.model import Job
from hpc_mpi.jobfile.quantities import parse_energy
from hpc_mpi.physics.channels import Channel
from hpc_mpi.physics.observables import cross_section_factor, emission_amplitudes
from hpc_mpi.physics.units import HARTREE_EV, cross_section_in_cm, cross_section_unit
from hpc_mpi.planning.cautions import cautions


class Result:
    """One process of a sweep. Get one from `run` or `open_result`.

    The first axis of every array is the photon energy. Cross sections are in `sigma_unit`, and errors are absolute.
    """

    def __init__(self, sweep: TabulatedSweep, process: int | str | None = None) -> None:
        self._sweep, self._table = sweep, sweep.table(process)
        table, photons = self._table, self._table.process.photons
        self.job: Job = sweep.layout.job
        self.initial_energy: float = sweep.layout.initial_energy
        self.processes: tuple[str, ...] = tuple(sweep.tables)
        self.pending: int = len(sweep.saved.pending)
        self.photons: int = photons
        self.photon_ev: Array = table.photon_energy * HARTREE_EV
        self.status: Array = table.status
        self.sigma_unit: str = cross_section_unit(photons)
        self.sigma: Array = cross_section_in_cm(table.sigma, photons)
        self.sigma_error: Array = cross_section_in_cm(table.sigma_error, photons)
        self.sigma_au: Array = table.sigma
        self.sigma_by_L: dict[int, Array] = {L: cross_section_in_cm(s, photons) for L, s in table.sigma_by_L.items()}
        self.beta: dict[int, Array] = dict(zip(table.kappas, table.beta.T, strict=True))
        self.beta_error: dict[int, Array] = dict(zip(table.kappas, table.beta_error.T, strict=True))
        self.channels: tuple[Channel, ...] = table.channels
        self.sigma_by_channel: Array = cross_section_in_cm(table.sigma_by_channel, photons)
        self.sigma_error_by_channel: Array = cross_section_in_cm(table.sigma_error_by_channel, photons)
        self.amplitude: Array = table.amplitude
        self.amplitude_error: Array = table.amplitude_error
        self.phase_error: Array = table.phase_error

    def __repr__(self) -> str:
        atom, counts = self.job.atom, count_words(self.status) or "no points"
        return f"<Result {atom.name} {atom.state}, {self._table.process.name}: {counts}; {self.pending} pending>"

    def process(self, which: int | str) -> "Result":
        """Another process of the sweep, by its number of photons or by its name in `processes`."""
        return Result(self._sweep, which)

    def angular_distribution(self, theta: ArrayLike, phi: ArrayLike = 0.0) -> Estimate:
        """dσ/dΩ per steradian as [energy, *grid], where the polar and azimuthal angles broadcast to the grid."""
        theta, phi = angles(theta=theta, phi=phi)
        table, job = self._table, self.job
        emitted = emission_amplitudes(
            table.channels, table.amplitude, table.amplitude_error, theta.ravel(), phi.ravel()
        )
        sums = [[(abs(a) ** 2).sum(axis=0), (error * (2 * abs(a) + error)).sum(axis=0)] for a, error in emitted]
        factor = cross_section_factor(job.atom, job.light, table.process.node, table.photon_energy)
        in_cm = cross_section_in_cm(np.reshape(sums, (-1, 2, theta.size)) * factor[:, None, None], self.photons)
        value, error = in_cm.swapaxes(0, 1).reshape(2, -1, *theta.shape)
        return Estimate(value, error, self.status)

    def rate(self, intensity: float, second_intensity: float | None = None) -> Estimate:
        """Ionizations per atom and second, at intensities in W/cm²."""
        return _warned("rates", rates.rate(self._sweep, self._table, intensity, second_intensity))

    def pulse_yield(self, intensity: float, duration_fs: float, bandwidth_ev: float | None = None) -> Estimate:
        """Ionizations per atom by a Gaussian pulse of this peak intensity. Both widths are FWHM of the intensity."""
        return _warned("yields", rates.pulse_yield(self._sweep, self._table, intensity, duration_fs, bandwidth_ev))

    def sideband(self, theta: ArrayLike | None = None, phi: ArrayLike = 0.0, *, n_core: int | None = None) -> Sideband:
        """RABBITT phases and delays in the given directions, or of the whole sideband."""
        polar, azimuth = angles(theta=0.0 if theta is None else theta, phi=phi)
        return interference.sideband(self._sweep, None if theta is None else polar, azimuth, n_core)

    def two_colour_beta(
        self, phase: ArrayLike, intensity: float, second_intensity: float, *, n_core: int | None = None
    ) -> dict[int, Estimate]:
        """β_1 … β_4 of ω + 2ω as [energy, *phase], in the field E1 cos ωt + E2 cos(2ωt + phase)."""
        [phases] = angles(phase=phase)
        return interference.two_colour_beta(self._sweep, phases, intensity, second_intensity, n_core)

    def to_xarray(self) -> Any:
        """An xarray.Dataset with the names and units of the result file."""
        try:
            import xarray
        except ImportError:
            raise InputError("to_xarray needs xarray: run `pip install xarray`.") from None
        variables = table_variables(self._table) | solve_variables(self._sweep.saved.records)
        entries = {
            name: (
                axes,
                values.astype(str) if values.dtype.kind == "S" else values,
                {"units": units, "long_name": meaning},
            )
            for name, (axes, values, units, meaning) in variables.items()
        }
        about = {"atom": self.job.atom.name, "state": self.job.atom.state, "initial_energy": self.initial_energy}
        dataset = xarray.Dataset(entries, attrs=about | {"photons": self.photons})
        return dataset.set_coords([f"channel_{name}" for name in Channel._fields])

    def plot(self, path: str | os.PathLike[str] | None = None, *, energy: str | None = None) -> Any:
        """A matplotlib figure, also saved if a path is given. `energy` picks the point that is shown in detail."""
        from hpc_mpi.plots.overview import overview

        omega = None if energy is None else parse_energy(energy, "energy")
        return overview(self._sweep, self._table, omega, None if path is None else Path(path))

    # What the commands ask of the result of any kind of run.

    def _shortfalls(self) -> list[str]:
        return [*self._sweep.saved.shortfalls(), *reports.gaps_in_the_bars(self._sweep)]

    def _export(self, options: export.Options) -> tuple[export.Columns, list[str]]:
        """The columns, and what should be said beside them."""
        columns, status = export.chosen_columns(self._sweep, self._table, options)
        notes = self._remarks(status)
        if self.job.light.second is not None:
            notes.insert(
                0, f"This is {self._table.process.name}. With both colours counted, σ is in {self.sigma_unit}."
            )
        return columns, notes

    def _remarks(self, status: Array) -> list[str]:
        flagged = count_words(status[~np.isin(status, SOUND)])
        notes = [*self._shortfalls(), *cautions(self.job), *reports.underflow(self._table)]
        return notes + [f"Not to be trusted: {flagged}."] * bool(flagged)

    def _report(self) -> list[str]:
        notes = *self._sweep.saved.damage, *reports.gaps_in_the_bars(self._sweep), *cautions(self.job)
        return [
            *reports.status_lines(self._sweep),
            *(f"Note: {note}" for note in (*notes, *reports.underflow(self._table))),
        ]


def _warned(what: str, estimate: Estimate) -> Estimate:
    if len(doubtful := estimate.status[~np.isin(estimate.status, SOUND)]):
        warnings.warn(f"Some {what} cannot be trusted: {count_words(doubtful)}. See their status.", ResultWarning, 3)
    return estimate
