"""What a strong pulse leaves: ions, excited atoms and the electrons' spectrum."""

from collections.abc import Callable
from functools import cached_property, partial
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.kinds.all_orders import AllOrdersResult
from hpc_mpi.kinds.strong_pulse.electrons.emission import KAPPAS
from hpc_mpi.kinds.strong_pulse.flags import STRONG_FLAGS, verdicts
from hpc_mpi.kinds.strong_pulse.records import StrongAxes
from hpc_mpi.physics.focus import power_law_factor
from hpc_mpi.physics.units import FEMTOSECOND, HARTREE_EV
from hpc_mpi.results.columns import Columns, Options, estimate_columns, model_errors_last
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.flags import LARGEST_TRUSTED_ERROR
from hpc_mpi.results.focal_scan import FEWEST_INTENSITIES, SPARSE, focal_average
from hpc_mpi.results.nature import Distance
from hpc_mpi.results.resolution import at_resolution
from hpc_mpi.results.result import FigurePath
from hpc_mpi.results.spectrum import Spectrum
from hpc_mpi.results.table_result import status_variable, with_error
from hpc_mpi.results.velocity_map import PIXELS, Image, velocity_map
from hpc_mpi.storage.datasets import Variable

INTENSITY, DELAY = "intensity", "delay_fs"

_SHARES = {
    "yield": "probability of ionization",
    "survival": "probability of the initial state after the pulse",
    "excited": "probability of all other bound states",
}


class Course(NamedTuple):
    """Of one shot. The time is counted from the middle of the first pulse."""

    time_fs: Array
    yields: Estimate
    survival: Estimate
    excited: Estimate
    populations: dict[str, Estimate]


class StrongResult(AllOrdersResult):
    """Arrays are [central energy], with an axis for the intensities and one for the delays where there are several."""

    _what, _flags, _shown = "a strong pulse", STRONG_FLAGS, ("yield", "yield_error", "survival", "excited")

    @property
    def intensity(self) -> Array:
        return np.array(self.job.intensities)

    @property
    def delay_fs(self) -> Array:
        return np.round(np.array(self.job.pulses[-1].delays) / FEMTOSECOND, 9)

    @property
    def yields(self) -> Estimate:
        return self._estimate("yield")

    @property
    def survival(self) -> Estimate:
        return self._estimate("survival")

    @property
    def excited(self) -> Estimate:
        return self._estimate("excited")

    @property
    def populations(self) -> dict[str, Estimate]:
        return {name: self._estimate(f"population_{name}") for name in self._axes.levels}

    @property
    def beta(self) -> dict[int, Estimate]:
        return {kappa: self._estimate(f"beta{kappa}") for kappa in KAPPAS[1:]}

    @property
    def mean_electron_ev(self) -> Estimate:
        return self._estimate("mean_electron_eV")

    @property
    def yield_by_ion_state(self) -> dict[str, Estimate]:
        return {name: self._estimate(f"yield_{name}") for name in self._axes.state_names}

    def spectrum(
        self, index: int = 0, intensity_index: int = 0, delay_index: int = 0, *, ion_state: str | None = None
    ) -> Spectrum:
        """At `photon_ev[index]`, `intensity[intensity_index]` and `delay_fs[delay_index]`."""
        (shot, status), names = self._shot(index, intensity_index, delay_index), self._axes.state_names
        if ion_state is not None and ion_state not in names:
            raise InputError(f"The ion has no state {ion_state!r} here. It has {', '.join(names) or 'only one'}.")
        count, states = shot["counts"][1], slice(None) if ion_state is None else [names.index(ion_state)]
        moments, errors = (shot[name][:count, states].sum(axis=1, dtype=float) for name in ("moments", "moments_error"))
        factor, words = shot["totals"][0] / HARTREE_EV, np.full(count, status, "U12")
        words[(words == "ok") & ~(errors[:, 0] < LARGEST_TRUSTED_ERROR * moments[:, 0])] = "weak"
        values, bars = (each / np.where(moments[:, :1] > 0, moments[:, :1], np.nan) for each in (moments, errors))
        beta = {
            kappa: self._in_nature(index, f"beta{kappa}", Estimate(values[:, at], bars[:, at], words.copy()))
            for at, kappa in enumerate(KAPPAS[1:], 1)
        }
        density = self._in_nature(index, "density", Estimate(factor * moments[:, 0], factor * errors[:, 0], words))
        return Spectrum(shot["electron_energy"][:count] * HARTREE_EV, density, beta)

    def image(
        self,
        index: int = 0,
        intensity_index: int = 0,
        delay_index: int = 0,
        *,
        resolution: str | None = None,
        pixels: int = PIXELS,
    ) -> Image:
        """What a velocity-map spectrometer records of the same shot."""
        spectrum = at_resolution(self.spectrum(index, intensity_index, delay_index), resolution)
        return velocity_map(spectrum, self.job.light, self._shot(index, intensity_index, delay_index)[1], pixels)

    def yields_in_focus(self, focus: str) -> Estimate:
        """Averaged over a Gaussian focus whose peak is each `intensity` in turn, in a "thin" or a "thick" target."""
        power_law_factor(focus, 2)
        if len(self.job.pulses) > 1:
            raise InputError("The second colour has one intensity in this sweep, so a focus of both is not served.")
        if len(self.intensity) < FEWEST_INTENSITIES or not len(self._records):
            raise InputError(
                f"A focus holds every intensity below its peak, so it needs {FEWEST_INTENSITIES} or more, solved. "
                'Run the job with intensity = { start = "1e11 W/cm2", stop = …, count = 12 }, from weak light on.'
            )
        rows = [
            focal_average(self.intensity, self.yields.mapped(itemgetter(at)), focus) for at in range(len(self._records))
        ]
        value, error, status = (np.array(each) for each in zip(*rows, strict=True))
        return Estimate(
            value, error, status, np.array([each.model_error for each in rows]) if rows[0].is_of_model else None
        )

    def course(self, index: int = 0, intensity_index: int = 0, delay_index: int = 0) -> Course:
        """The populations against the time, of the same shot."""
        shot, status = self._shot(index, intensity_index, delay_index)
        count = shot["counts"][0]
        values, errors = (shot[name][:count].T.astype(float) for name in ("course", "course_error"))
        errors += np.finfo(np.float32).eps * values
        shares = [
            self._in_nature(index, name, Estimate(value, error, np.full(count, status, "U12")))
            for name, value, error in zip([*_SHARES, *self._axes.levels], values, errors, strict=True)
        ]
        populations = dict(zip(self._axes.levels, shares[len(_SHARES) :], strict=True))
        return Course(shot["times"][:count] / FEMTOSECOND, shares[0], shares[1], shares[2], populations)

    def _in_nature(self, index: int, name: str, estimate: Estimate) -> Estimate:
        if not self._header.rivals:
            return estimate
        return estimate._replace(model_error=_model_error(name, estimate.value, self._lowest_order.rate[index]))

    def _distances(self) -> dict[str, Distance]:
        rate, is_far = self._lowest_order.rate, self._lowest_order.is_far
        names = (name for name in self._with_errors if not name.startswith("mean"))
        return {name: Distance(_model_error(name, self._in_model[name].values.T, rate).T, is_far) for name in names}

    @cached_property
    def _axes(self) -> StrongAxes:
        return StrongAxes(self.job, self._header.facts["shells"])

    @property
    def _shape(self) -> tuple[int, int, int]:
        return len(self._records), len(self.intensity), len(self.delay_fs)

    def _shot(self, *place: int) -> tuple[dict[str, Array], str]:
        """The fields of its record, and its status."""
        try:
            index, *own = (range(count)[each] + 0 for count, each in zip(self._shape, place, strict=True))
        except (IndexError, TypeError):
            counts = "{} central energies, {} intensities and {} delays".format(*self._shape)
            raise InputError(f"Give the place of a shot as whole numbers from 0: this result has {counts}.") from None
        record, number = self._records[index], np.ravel_multi_index(own, self._shape[1:])
        shot = {name: record[name][number] for name, *_ in self._axes.fields}
        shot["counts"] = shot["counts"] * (not record["failed"])
        return shot, str(self.status.reshape(self._shape)[index, *own])

    def _second_axis(self) -> dict[str, Variable]:
        axes = {
            INTENSITY: Variable((INTENSITY,), self.intensity, "W/cm^2", "peak intensity of the first colour"),
            DELAY: Variable((DELAY,), self.delay_fs, "fs", "how much later the second colour comes"),
        }
        return {name: axis for name, axis in axes.items() if len(axis.values) > 1}

    def _columns(self) -> Columns:
        """The intensity is always one, and so is the delay of a second colour."""
        columns = super()._columns()
        return self._places(np.indices(self._shape).reshape(3, -1)) | columns

    def _places(self, indices: Any) -> Columns:
        axes = {"photon_eV": self.photon_ev, INTENSITY: self.intensity, DELAY: self.delay_fs}
        return {
            name: axes[name][own] for name, own in zip(list(axes)[: 1 + len(self.job.pulses)], indices, strict=False)
        }

    def _quantities(self) -> dict[str, Variable]:
        records, axes, found = self._records, self._axes, dict[str, Variable]()
        meanings = _SHARES | {f"population_{name}": f"probability of {name}" for name in axes.levels}
        for at, (name, meaning) in enumerate(meanings.items()):
            found |= with_error(name, records["shares"][..., at], records["shares_error"][..., at], "1", meaning)
        totals, errors = (np.moveaxis(records[name], -1, 0) for name in ("totals", "totals_error"))
        for at, kappa in enumerate(KAPPAS[1:], 1):
            beta = totals[at] / totals[0], errors[at] / totals[0]
            found |= with_error(f"beta{kappa}", *beta, "1", "asymmetry parameter about z, of all electrons")
        mean, bar = (HARTREE_EV * each[len(KAPPAS)] / totals[0] for each in (totals, errors))
        found |= with_error("mean_electron_eV", mean, bar, "eV", "mean energy of the electrons")
        for at, state in enumerate(axes.state_names, len(KAPPAS) + 1):
            found |= with_error(f"yield_{state}", totals[at], errors[at], "1", f"that which leaves the ion in {state}")
        return found | status_variable(verdicts(self.job, records))

    def _export(self, options: Options) -> tuple[Columns, list[str]]:
        if options.saturation:
            raise InputError("A strong pulse has its saturation in it. List the intensities in the job instead.")
        self._refuse(options, "spectrum", "course", "focus", "resolution", "image", "pixels")
        options.check()
        if options.focus:
            return self._in_focus(options)
        rows: Callable[..., Columns] | None = self._course_columns if options.course else None
        if options.spectrum:
            rows = partial(self._spectrum_columns, options.resolution)
        elif options.image:
            rows = partial(self._image_columns, options)
        return self._of_each_shot(rows) if rows else self._columns(), self._remarks(self.status)

    def _of_each_shot(self, columns_of: Callable[..., Columns]) -> Columns:
        parts = []
        for place in np.ndindex(self._shape):
            own = columns_of(*place)
            parts.append(self._places(np.multiply.outer(place, np.ones(len(own["status"]), int))) | own)
        if not parts:
            raise InputError("This sweep has no finished point yet. Wait for one, or run the job again.")
        return model_errors_last({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})

    def _in_focus(self, options: Options) -> tuple[Columns, list[str]]:
        if options.spectrum or options.course or options.image:
            raise InputError("Of a strong pulse, only the yield is averaged over the focus so far. Give --focus alone.")
        own = self.yields_in_focus(str(options.focus))
        columns = self._places(np.indices(self._shape).reshape(3, -1)) | estimate_columns("yield", own)
        cure = f"For {SPARSE}, list more intensities, down to where the yield is a power of the intensity."
        return columns | {"status": own.status.ravel()}, self._remarks(own.status) + [cure] * (SPARSE in own.status)

    def _image_columns(self, options: Options, *place: int) -> Columns:
        return self.image(*place, resolution=options.resolution, pixels=options.pixels or PIXELS).columns()

    def _spectrum_columns(self, resolution: str | None, *place: int) -> Columns:
        if resolution:  # each state of the ion would get a grid of its own
            return at_resolution(self.spectrum(*place), resolution).columns()
        whole = self.spectrum(*place)
        spectra = {"": whole} | {f"_{name}": self.spectrum(*place, ion_state=name) for name in self._axes.state_names}
        columns = {"electron_eV": whole.electron_ev}
        for ending, (_, density, beta) in spectra.items():
            for name, estimate in {"density": density, **{f"beta{k}": each for k, each in beta.items()}}.items():
                columns |= estimate_columns(name + ending, estimate)
        return columns | {"status": whole.density.status}

    def _course_columns(self, *place: int) -> Columns:
        time_fs, *shares, populations = self.course(*place)
        named = dict(zip(_SHARES, shares, strict=True)) | {f"population_{n}": each for n, each in populations.items()}
        columns = {"time_fs": time_fs}
        for name, estimate in named.items():
            columns |= estimate_columns(name, estimate)
        return columns | {"status": shares[0].status}

    def _draw(self, path: FigurePath, energy: str | None, log_energy: bool | None) -> Any:
        from hpc_mpi.kinds.strong_pulse.figure import strong_overview

        return strong_overview(self, path, energy, log_energy)


def _model_error(name: str, values: Array, of_rate: Array) -> Array:
    """What the light changes is as far from nature as the rate in weak light, relatively."""
    if name.startswith("beta"):
        return np.asarray(np.minimum(of_rate, 1) + 0 * values)
    error = of_rate * (1 - values if name == "survival" else values)
    return np.asarray(error if name == "density" else np.minimum(error, 1))
