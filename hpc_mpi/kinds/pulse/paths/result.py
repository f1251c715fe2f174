"""The trace of paths that interfere in pulses, and the phases that are read off it."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.kinds.pulse.curves import finer
from hpc_mpi.kinds.pulse.paths import columns, measures
from hpc_mpi.kinds.pulse.paths.delays import Delays, delays_of
from hpc_mpi.kinds.pulse.paths.light import is_rabbitt
from hpc_mpi.kinds.pulse.paths.lines import Lines, Measure
from hpc_mpi.kinds.pulse.paths.outputs import Amplitudes, PulsedSideband, Rainbow, Trace
from hpc_mpi.kinds.pulse.paths.validity import PATH_FLAGS, status_of
from hpc_mpi.kinds.pulse.result import DELAY, with_intensities
from hpc_mpi.physics.pulse import Pulse
from hpc_mpi.physics.units import FEMTOSECOND, HARTREE_EV
from hpc_mpi.results.arguments import angles
from hpc_mpi.results.columns import Columns, Directions, Options
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.flags import cure_lines
from hpc_mpi.results.nature import Distance, passes_split_line
from hpc_mpi.results.resolution import at_resolution
from hpc_mpi.results.result import FigurePath
from hpc_mpi.results.shells import chosen_shell
from hpc_mpi.results.sideband import LARGEST_TRUSTED_PHASE_ERROR, attoseconds_per_radian
from hpc_mpi.results.spectrum import Spectrum
from hpc_mpi.results.table_result import TableResult, status_variable, with_error
from hpc_mpi.storage.datasets import Variable

_MEANINGS = {"yield": "probability of the electrons of all paths", "contrast": "depth of the sideband's oscillation"}


class PathResult(TableResult):
    """The electrons that leave the ion in one shell. Arrays are [swept energy, delay]."""

    _what, _flags = "paths in pulses", PATH_FLAGS
    _shown = "yield", "yield_error", "beta1", "phase", "contrast"
    _shell: int | None = None

    @property
    def delay_fs(self) -> Array:
        return np.round(self._delays / FEMTOSECOND, 9)

    @property
    def reach_fs(self) -> float:
        """Any delay up to this, of either sign, is served with no solve."""
        return self._lines.axes.delays.reach / FEMTOSECOND

    @property
    def yields(self) -> Estimate:
        return self._estimate("yield")

    @property
    def beta(self) -> dict[int, Estimate]:
        return {kappa: self._estimate(f"beta{kappa}") for kappa in measures.KAPPAS}

    def at_intensity(self, intensity: float | None, second_intensity: float | None = None) -> "PathResult":
        """The same at other peak intensities in W/cm². None keeps one as it is."""
        return self._changed(with_intensities(self.job.pulses, intensity, second_intensity), self._shell)

    def at_delay(self, delay_fs: ArrayLike) -> "PathResult":
        """The same at other delays of the second pulse."""
        try:
            delays = np.unique(np.asarray(delay_fs, float))
        except (TypeError, ValueError):
            raise InputError("Give the delays as numbers, in fs.") from None
        if not len(delays) or not (abs(delays) <= self.reach_fs * (1 + 1e-5)).all():
            raise InputError(
                f"This result serves delays up to ±{self.reach_fs:.6g} fs. For a longer one, write it as "
                "light.second.pulse.delay and run the job into another file."
            )
        first, second = self.job.pulses
        return self._changed((first, replace(second, delays=tuple((delays * FEMTOSECOND).tolist()))), self._shell)

    def of_shell(self, shell: str | None = None, *, n_core: int | None = None) -> "PathResult":
        """The electrons that leave another shell: by its name in RPAE, or by the n of a two-electron atom's ion."""
        if shell is None and n_core is None:
            return self
        return self._changed(self.job.pulses, chosen_shell(self.job.atom.ion, n_core, shell))

    def sideband(
        self,
        theta: ArrayLike | None = None,
        phi: ArrayLike = 0.0,
        *,
        n_core: int | None = None,
        shell: str | None = None,
    ) -> PulsedSideband:
        """As [energy, *directions], in the middle of the `delay_fs`."""
        return PulsedSideband.of(self.of_shell(shell, n_core=n_core)._sideband(None, theta, phi))

    def rainbow(self, index: int = 0, theta: ArrayLike | None = None, phi: ArrayLike = 0.0) -> Rainbow:
        """The same at each energy of the electron, for the sideband `photon_ev[index]`."""
        found = self._sideband(index, theta, phi)
        return Rainbow(self._electron_ev(index), found["electrons"], found["phase"], found["delay"], found["contrast"])

    def trace(self, index: int = 0, theta: ArrayLike | None = None, phi: ArrayLike = 0.0) -> Trace:
        """Electrons per atom and eV as [electron energy, delay], or per steradian too, with the directions last."""
        directions, shape = _directions(theta, phi)
        found = self._electrons(index, self._delays, 0 * self._delays, directions, with_beta=False)["electrons"]
        return Trace(self._electron_ev(index), self.delay_fs, _shaped(found, (len(self._delays), *shape)))

    def spectrum(self, index: int = 0, delay_index: int = 0, *, resolution: str | None = None) -> Spectrum:
        delay = self._delays[[_place(delay_index, len(self._delays), "delays")]]
        found = {name: _shaped(each, ()) for name, each in self._electrons(index, delay, 0 * delay).items()}
        beta = {kappa: found[f"beta{kappa}"] for kappa in measures.KAPPAS}
        return at_resolution(Spectrum(self._electron_ev(index), found["electrons"], beta), resolution)

    def amplitudes(self, index: int = 0, delay_index: int = 0) -> Amplitudes:
        """Of each path, as [electron energy, channel]. Their sum, squared, is the `spectrum`."""
        own = self.at_delay(self.delay_fs[_place(delay_index, len(self._delays), "delays")])
        return Amplitudes.of(own._lines, _place(index, len(self._records)), own._delays, own.status[index, 0])

    def two_colour_beta(
        self,
        phase: ArrayLike,
        intensity: float | None = None,
        second_intensity: float | None = None,
        *,
        n_core: int | None = None,
        shell: str | None = None,
    ) -> dict[int, Estimate]:
        """β_1 … β_4 of ω + 2ω as [energy, *phase], in the middle of the `delay_fs`."""
        [phases], own = angles(phase=phase), self.at_intensity(intensity, second_intensity)
        found = own.of_shell(shell, n_core=n_core)._by_phase(None, phases.ravel())
        return {kappa: _shaped(found[f"beta{kappa}"], phases.shape) for kappa in measures.KAPPAS}

    @cached_property
    def _served(self) -> Delays:
        """Those of the job that was solved, whichever are asked for later."""
        return delays_of(self.job)

    @cached_property
    def _lines(self) -> Lines:
        return Lines(self._header, self._records, self._served, self._shell)

    @cached_property
    def _delays(self) -> Array:
        return np.array(self.job.pulses[1].delays)

    @property
    def _middle(self) -> Array:
        return np.array([(self._delays[0] + self._delays[-1]) / 2])

    def _changed(self, pulses: tuple[Pulse, ...], shell: int | None) -> "PathResult":
        other = PathResult(
            replace(self._header, job=replace(self.job, pulses=pulses)), self._records, self.pending, self._missing
        )
        other._shell, other._served = shell, self._served
        return other

    def _points(self, index: int) -> Array:
        line = self._lines[_place(index, len(self._records))]
        return finer(line.energy) if line.is_open else np.zeros(0)

    def _electron_ev(self, index: int) -> Array:
        return self._points(index) * HARTREE_EV

    def _sideband(self, index: int | None, theta: ArrayLike | None, phi: ArrayLike) -> dict[str, Estimate]:
        self._require("rabbitt")
        directions, shape = _directions(theta, phi)
        found = self._measured(
            index, partial(measures.sideband, delays=self._middle, directions=directions), self._middle, True
        )
        phase, per_radian = found["phase"], attoseconds_per_radian(self.job.light)
        of_model = phase.model_error * per_radian if phase.is_of_model else None
        found["delay"] = Estimate(phase.value * per_radian, phase.error * per_radian, phase.status, of_model)
        return {name: _shaped(each, shape) for name, each in found.items()}

    def _by_phase(self, index: int | None, phases: Array, directions: Any = None) -> dict[str, Estimate]:
        self._require("omega-2omega")
        return self._electrons(index, self._middle + 0 * phases, phases, directions)

    def _electrons(
        self, index: int | None, delays: Array, phases: Array, directions: Any = None, with_beta: bool = True
    ) -> dict[str, Estimate]:
        if directions is None:
            return self._measured(
                index, partial(measures.electrons, delays=delays, phases=phases, with_beta=with_beta), delays
            )
        return self._measured(
            index, partial(measures.distribution, delays=delays, phases=phases, directions=directions), delays
        )

    def _measured(
        self, index: int | None, measure: Measure, delays: Array, of_phase: bool = False
    ) -> dict[str, Estimate]:
        """Along the sweep, or along the electron's energy at one `index`. Each number has a status of its own."""
        lines = self._lines if index is None else self._lines.resolved(index, self._points(index))
        found = lines.measured(measure)
        status = status_of(lines, found, delays, of_phase)
        if self._header.rivals:
            is_far, is_split = (each if index is None else each[[index]] for each in self._beside_nature)
            status = lines.nature.status(status, is_far, is_split)
        estimates = {name: each._replace(status=status.copy()) for name, each in found.items()}
        return estimates if index is None else {name: each.mapped(lambda x: x[0]) for name, each in estimates.items()}

    @cached_property
    def _beside_nature(self) -> tuple[Array, Array]:
        """By energy: whether the model is far off, and whether a path passes a line that is really split."""
        lasting = sum(each.duration for each in self.job.pulses) + abs(self._delays).max()
        omega, paths = self._records["photon_energy"], self._lines.axes.paths[:2]
        is_split = np.any([passes_split_line(self.job, omega, node, lasting) for _, node in paths], axis=0)
        return self._lines.is_far(partial(measures.each_alone, delays=self._middle))[:, 0], is_split

    def _require(self, scheme: str) -> None:
        if (own := self.job.light.scheme) != scheme:
            raise InputError(f'This needs a sweep with light.scheme = "{scheme}", and this one has "{own}".')

    @cached_property
    def _table(self) -> dict[str, Estimate]:
        found = self._electrons(None, self._delays, 0 * self._delays)
        found = {"yield": found.pop("electrons")} | found
        if is_rabbitt(self.job.light):
            of_sideband = self._lines.measured(partial(measures.sideband, delays=self._delays))
            found |= {name: of_sideband[name] for name in ("phase", "contrast")}
            status = found["yield"].status
            status[(status == "ok") & (found["phase"].error > LARGEST_TRUSTED_PHASE_ERROR)] = "weak"
        return found

    def _second_axis(self) -> dict[str, Variable]:
        return {DELAY: Variable((DELAY,), self.delay_fs, "fs", "how much later the second colour comes")}

    def _quantities(self) -> dict[str, Variable]:
        found: dict[str, Variable] = {}
        for name, (value, error, _) in self._table.items():
            unit, meaning = ("rad", "the sideband's phase") if name == "phase" else ("1", "asymmetry parameter about z")
            found |= with_error(name, value, error, unit, _MEANINGS.get(name, meaning))
        return found | status_variable([(self._table["yield"].status, True)])

    def _distances(self) -> dict[str, Distance]:
        return {name: Distance(each.model_error, np.zeros((), bool)) for name, each in self._table.items()}

    def _with_nature(self, status: Array, *names: str) -> Array:
        return status

    def _export(self, options: Options) -> tuple[Columns, list[str]]:
        if options.focus or options.saturation or options.image:
            raise InputError('--focus, --saturation and --image are served only for light.scheme = "direct" so far.')
        self._refuse(
            options, "resolution", "spectrum", "channels", "intensity", "second_intensity", "shell", "n_core", "delay"
        )
        found = columns.exported(self._as_asked(options), options)
        return found, self._remarks(found["status"])

    def _interference(self, name: str, directions: Directions) -> tuple[Columns, list[str]]:
        found = columns.of_interference(self._as_asked(directions), directions)
        return found, self._remarks(found["status"]) + cure_lines(self._flags, found["status"])

    def _as_asked(self, asked: Options | Directions) -> "PathResult":
        own = self.at_intensity(asked.intensity, asked.second_intensity).of_shell(asked.shell, n_core=asked.n_core)
        return own.at_delay(asked.delay) if asked.delay else own

    def _plot_at(self, path: FigurePath, intensities: dict[str, Any], **view: Any) -> None:
        self.at_intensity(**intensities).plot(path, **view)

    def _draw(self, path: FigurePath, energy: str | None, log_energy: bool | None) -> Any:
        from hpc_mpi.kinds.pulse.paths.figure import path_overview

        return path_overview(self, path, energy, log_energy)


def _place(index: int, count: int, what: str = "energies") -> int:
    try:
        return range(count)[index] + 0
    except (IndexError, TypeError):
        raise InputError(
            f"Give the place of a point as a whole number from 0: this result has {count} {what}."
        ) from None


def _directions(theta: ArrayLike | None, phi: ArrayLike) -> tuple[tuple[Array, Array] | None, tuple[int, ...]]:
    """Flat, and their shape."""
    polar, azimuth = angles(theta=0.0 if theta is None else theta, phi=phi)
    return (None, ()) if theta is None else ((polar.ravel(), azimuth.ravel()), polar.shape)


def _shaped(estimate: Estimate, shape: tuple[int, ...]) -> Estimate:
    return estimate.mapped(lambda each: each.reshape(len(each), *shape))
