"""The yields and photoelectron spectra of a pulse."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.chain.layout import Layout
from hpc_mpi.errors import InputError
from hpc_mpi.kinds.pulse.flags import PULSE_FLAGS
from hpc_mpi.kinds.pulse.records import ERROR_PARTS, RecordAxes, joined_spectrum, scale
from hpc_mpi.kinds.pulse.validity import doubts, population
from hpc_mpi.physics.pulse import Pulse
from hpc_mpi.physics.units import FEMTOSECOND, HARTREE_EV
from hpc_mpi.results.arguments import positive
from hpc_mpi.results.columns import Columns, Options, estimate_columns
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.flags import LARGEST_TRUSTED_ERROR
from hpc_mpi.results.nature import WIDEST_BETA, Distance, Nature, passes_split_line
from hpc_mpi.results.result import FigurePath
from hpc_mpi.results.spectrum import Spectrum, spectrum_against_nature
from hpc_mpi.results.table_result import TableResult, status_variable, with_error
from hpc_mpi.storage.datasets import Group, Variable
from hpc_mpi.storage.header import Header

DELAY = "delay_fs"


def with_intensities(pulses: tuple[Pulse, ...], *intensities: float | None) -> tuple[Pulse, ...]:
    return tuple(
        pulse if new is None else replace(pulse, intensity=positive(new, "intensity", "W/cm²"))
        for pulse, new in zip(pulses, intensities, strict=False)
    )


class PulseResult(TableResult):
    """One process of a sweep with pulses. Arrays are [central energy], or [central energy, delay] for two colours."""

    _what, _flags, _shown = "a pulse", PULSE_FLAGS, ("yield", "yield_error", "beta2", "mean_electron_eV")
    _process = -1

    @property
    def processes(self) -> tuple[str, ...]:
        return tuple(process.name for process in self.job.light.processes)

    @property
    def photons(self) -> int:
        return self.job.light.processes[self._process].photons

    @property
    def delay_fs(self) -> Array:
        return np.round(np.array(self._axes.delays) / FEMTOSECOND, 9)

    @property
    def yields(self) -> Estimate:
        return self._estimate("yield")

    @property
    def beta(self) -> dict[int, Estimate]:
        return {kappa: self._estimate(f"beta{kappa}") for kappa in self._kappas}

    @property
    def mean_electron_ev(self) -> Estimate:
        return self._estimate("mean_electron_eV")

    @property
    def yield_by_ion_state(self) -> dict[str, Estimate]:
        return {state: self._estimate(f"yield_{state}") for state in self._axes.ion_states.values()}

    @property
    def population(self) -> Array:
        return self._values("population")

    @property
    def population_error(self) -> Array:
        """NaN for the points that release 1.1.0 solved."""
        error = population(self._axes, self._records, self._node)[1].reshape(self.status.shape)
        return np.where(self.status == "failed", np.nan, error)

    def spectrum(self, index: int = 0, delay_index: int = 0) -> Spectrum:
        """At `photon_ev[index]` and `delay_fs[delay_index]`."""
        own = self._spectrum_in_model(index, delay_index)
        if not self._header.rivals:
            return own
        nature = Nature(self._header, self._records[[index]], self._of_rival)
        floor = nature.floor(self._node)
        return spectrum_against_nature(
            own, nature, floor, lambda rival: rival and rival._spectrum_in_model(0, delay_index)
        )

    def _spectrum_in_model(self, index: int, delay_index: int) -> Spectrum:
        try:
            record = self._records[range(len(self._records))[index]]
            status = self.status.reshape(len(self._records), -1)[index, delay_index]
        except (IndexError, TypeError):
            counts = f"{len(self._records)} central energies and {len(self.delay_fs)} delay(s)"
            raise InputError(f"Give the place of a point as whole numbers from 0: this result has {counts}.") from None
        energy, moments, errors = joined_spectrum(record, (delay_index, self._process))
        factor, words = scale(self.job, self._node) / HARTREE_EV, np.full(len(energy), status, "U12")
        words[(words == "ok") & (errors[:, 0] > LARGEST_TRUSTED_ERROR * moments[:, 0])] = "weak"
        with np.errstate(invalid="ignore", divide="ignore"):
            ratios = [each / np.where(moments[:, :1] > 0, moments[:, :1], np.nan) for each in (moments, errors)]
        beta = {
            kappa: Estimate(ratios[0][:, kappa // 2], ratios[1][:, kappa // 2], words.copy()) for kappa in self._kappas
        }
        return Spectrum(energy * HARTREE_EV, Estimate(factor * moments[:, 0], factor * errors[:, 0], words), beta)

    def process(self, which: int | str) -> "PulseResult":
        """Another process of the sweep, by its photons of the swept colour or by its name in `processes`."""
        if (name := which if which in self.processes else f"photons_{which}") not in self.processes:
            raise InputError(f"This sweep has no process {which!r}. It holds {', '.join(self.processes)}.")
        return self._changed(self._header, self.processes.index(name))

    def at_intensity(self, intensity: float | None, second_intensity: float | None = None) -> "PulseResult":
        """The same at other peak intensities in W/cm², with no solve. None keeps one as it is."""
        if second_intensity is not None and len(self.job.pulses) == 1:
            raise InputError("This sweep has one colour: leave out the second intensity.")
        pulses = with_intensities(self.job.pulses, intensity, second_intensity)
        return self._changed(replace(self._header, job=replace(self.job, pulses=pulses)), self._process)

    def _of_process(self, which: int | str) -> "PulseResult":
        return self.process(which)

    def _changed(self, header: Any, process: int) -> "PulseResult":
        other = PulseResult(header, self._records, self.pending, self._missing)
        other._process = process
        return other

    @cached_property
    def _axes(self) -> RecordAxes:
        return RecordAxes(Layout(self.job, **self._header.facts))

    @property
    def _node(self) -> tuple[int, ...]:
        return self.job.light.processes[self._process].node

    @property
    def _kappas(self) -> range:
        return range(2, 2 * self.photons + 1, 2)

    def _second_axis(self) -> dict[str, Variable]:
        axis = Variable((DELAY,), self.delay_fs, "fs", "how much later the second colour comes")
        return {DELAY: axis} if len(self.job.pulses) > 1 else {}

    def _quantities(self) -> dict[str, Variable]:
        axes, factor = self._axes, scale(self.job, self._node)
        totals, parts = (self._records[name][:, :, self._process] for name in ("totals", "totals_error"))
        errors, whole, mean = np.linalg.norm(parts, axis=2), totals[..., 0], len(axes.kappas)
        found = with_error("yield", factor * whole, factor * errors[..., 0], "1", "probability of ionization")
        for kappa in self._kappas:
            beta = totals[..., kappa // 2] / whole, errors[..., kappa // 2] / whole
            found |= with_error(f"beta{kappa}", *beta, "1", "asymmetry parameter about z, of all electrons")
        energy = (HARTREE_EV * each[..., mean] / whole for each in (totals, errors))
        found |= with_error("mean_electron_eV", next(energy), next(energy), "eV", "mean energy of the electrons")
        for place, state in enumerate(axes.ion_states.values(), mean + 1):
            own = factor * totals[..., place], factor * errors[..., place]
            found |= with_error(f"yield_{state}", *own, "1", f"that which leaves the ion in {state}")
        held, held_error = population(axes, self._records, self._node)
        found["population"] = Variable((), held, "1", "most atoms in intermediate states at any time")
        leading = np.array(ERROR_PARTS)[np.argmax(parts[..., 0], axis=2)]
        is_rough = ~(errors[..., 0] <= LARGEST_TRUSTED_ERROR * whole)
        grave = doubts(axes, self._records, self._node).items()
        found |= status_variable([("closed", whole == 0), *grave, (leading, is_rough)])
        return found | {"population_error": Variable((), held_error, "1", "the error of the population")}

    def _findings(self) -> list[str]:
        return [f"Where the status is overlap, {PULSE_FLAGS['overlap']}"] * ("overlap" in self.status)

    def _of_rival(self, header: Header, records: Array) -> "PulseResult | None":
        rival, name = PulseResult(header, records), self.processes[self._process]
        return rival.process(name) if name in rival.processes else None

    def _in_rival(self, name: str, rival: Any) -> Array:
        """A model of an inner shell is set against that shell's share."""
        if rival is None:
            return np.array(np.nan)
        shares, hole = rival._axes.ion_states, self.job.atom.hole
        is_inner = name == "yield" and hole in list(shares)[1:]
        return super()._in_rival(f"yield_{shares[hole]}" if is_inner else name, rival)

    def _distances(self) -> dict[str, Distance]:
        floor, distances = self._nature.floor(self._node), dict[str, Distance]()
        for name in self._with_errors:
            own = self._in_model[name].values
            if name.startswith(("beta", "mean")):  # the floor of the mean energy is a share of the spectrum's width
                width = 1 if name.startswith("beta") else HARTREE_EV * max(each.spread for each in self.job.pulses)
                largest = WIDEST_BETA if name.startswith("beta") else own
                error = self._nature.of_value(partial(self._in_rival, name), own, width * floor.clip(max=1), largest)
                distances[name] = Distance(error, np.zeros(own.shape, bool))
            else:
                distances[name] = self._distance(name, floor)
        return distances

    def _is_near_split_line(self) -> Array:
        lasting = sum(each.duration for each in self.job.pulses) + max(map(abs, self._axes.delays))
        return passes_split_line(self.job, self._records["photon_energy"], self._node, lasting)

    def _groups(self) -> dict[str, Group]:
        lower = {f"/{name}": Group(self.process(name)._stored_variables(), {}) for name in self.processes[:-1]}
        return super()._groups() | lower

    def _export(self, options: Options) -> tuple[Columns, list[str]]:
        self._refuse(options, "spectrum", "intensity", "second_intensity")
        own = self.at_intensity(options.intensity, options.second_intensity)
        return own._spectrum_columns() if options.spectrum else own._columns(), own._remarks(own.status)

    def _spectrum_columns(self) -> Columns:
        parts, ev = [], self.photon_ev
        for index, delay in np.ndindex(len(ev), len(self.delay_fs)):
            electron, density, beta = self.spectrum(index, delay)
            place = {"photon_eV": ev[index]} | dict.fromkeys(self._second_axis(), self.delay_fs[delay])
            part = {name: np.full(len(electron), value) for name, value in place.items()} | {"electron_eV": electron}
            for name, estimate in {"density": density, **{f"beta{k}": each for k, each in beta.items()}}.items():
                part |= estimate_columns(name, estimate)
            parts.append(part | {"status": density.status})
        if not parts:
            raise InputError("This sweep has no finished point yet. Wait for one, or run the job again.")
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _draw(self, path: FigurePath, energy: str | None, log_energy: bool | None) -> Any:
        from hpc_mpi.kinds.pulse.figure import pulse_overview

        return pulse_overview(self, path, energy, log_energy)
