"""Polarizabilities, light shifts, two-photon elements, and the wavelengths at which shifts vanish or are equal."""

from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.errors import InputError
from hpc_mpi.kinds.degenerate_level import mixes_with
from hpc_mpi.kinds.full_shells import OCCUPIED, artefact_in_alpha
from hpc_mpi.kinds.response.crossings_in_nature import against_nature
from hpc_mpi.kinds.response.doubts import Doubts, doubts_by_quantity, mixes_near_levels
from hpc_mpi.kinds.response.level import count_eigenstates
from hpc_mpi.kinds.response.stored_crossings import Crossing, crossing_columns, crossing_lines, stored_crossings
from hpc_mpi.physics.units import HARTREE_EV, LIGHT_SPEED, cross_section_in_cm, field_strength
from hpc_mpi.results.arguments import positive
from hpc_mpi.results.columns import MODEL_ERROR, Columns, Options, estimate_columns
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.flags import FLAGS, LARGEST_TRUSTED_ERROR, OF_THE_MODEL, Flag, first_doubt, first_flag
from hpc_mpi.results.nature import Distance, lies_on_split_line
from hpc_mpi.results.result import FigurePath
from hpc_mpi.results.statements import Statement
from hpc_mpi.results.table_result import TableResult, status_variable, with_error
from hpc_mpi.storage.datasets import Variable

LARGEST_EXCITED_SHARE = 0.01  # the shift is then off by as much
_STATIC_SCALE = 0.1  # of the binding energy. A shift is judged against the photon's energy, or with none against this
_PARTS = {"": "polarizability", "_scalar": "its scalar part", "_tensor": "its tensor part"}
_PREFIXES = "", "final_"
_JUDGED_BY = {
    "sigma": ["sigma"],
    "parts": ["alpha_scalar_re"],
    "eigen": ["alpha_re"],
    "final_eigen": ["final_alpha_re"],
}

RESPONSE_FLAGS = FLAGS | {
    "resonant": Flag("on a bound state, where α diverges.", 'light.scheme = "floquet" stays finite there.'),
    "occupied": OCCUPIED,
    "degenerate": Flag(
        "the field mixes the state with others of its energy, so α does not give its shift.",
        "Take the columns eigen…, or eigenstates() in Python. At 0 eV the shift may be linear in the field.",
    ),
}


class Eigenstates(NamedTuple):
    """The states into which the light splits one, as [photon energy, state] by rising Re α, for one electron.

    `weight` is the share of the named state that each holds. Where there are fewer, the rest is NaN.
    """

    alpha: Estimate
    weight: Array


class ResponseResult(TableResult):
    """Arrays are [photon energy], and polarizabilities and elements are complex and in atomic units.

    Each quantity has a status of its own, and `status` is the first doubt about any of them.
    """

    _what, _shown = "a response", ("alpha_re", "alpha_re_error", "alpha_im", "final_alpha_re", "element_re")
    _flags = RESPONSE_FLAGS

    @property
    def alpha(self) -> Estimate:
        return self._judged(self._complex_estimate("alpha"), "alpha")

    @property
    def alpha_scalar(self) -> Estimate:
        return self._judged(self._complex_estimate("alpha_scalar"), "parts")

    @property
    def alpha_tensor(self) -> Estimate:
        return self._judged(self._complex_estimate("alpha_tensor"), "parts")

    @property
    def sigma(self) -> Estimate:
        return self._judged(self._estimate("sigma"), "sigma")

    @property
    def final_alpha(self) -> Estimate:
        return self._of_final_state("final_alpha")

    @property
    def element(self) -> Estimate:
        return self._of_final_state("element")

    @property
    def crossings(self) -> list[Crossing]:
        found = stored_crossings(self._records, self._states, self.job.light.polarization)
        return [against_nature(each, self._header, self._records) for each in found] if self._header.rivals else found

    def eigenstates(self, *, final: bool = False) -> Eigenstates:
        """Of the initial state or the `final` one."""
        alpha, error, weight = self._eigenvalues(self._place(final))
        own, atom = self.final_alpha if final else self.alpha, self._states[final]
        far = own.model_error[:, None] / atom.occupancy + 0 * weight if own.is_of_model else None
        return Eigenstates(Estimate(alpha, abs(error), self._status_of(f"{_PREFIXES[final]}eigen"), far), weight)

    def light_shift(self, intensity: float, *, final: bool = False, eigen: bool = False) -> Estimate:
        """−Re α E0²/4 in eV, at an intensity in W/cm², of the initial or the `final` state, or its `eigen`states."""
        quarter = field_strength(np.array(positive(intensity, "intensity", "W/cm²"))) ** 2 / 4
        place, omega = self._place(final), self._records["photon_energy"]
        if eigen:
            alpha, error = self.eigenstates(final=final).alpha, self._eigenvalues(place)[1].real
        else:
            alpha, error = self.final_alpha if final else self.alpha, self._values(f"{_PREFIXES[place]}alpha_re_error")
        largest = np.nan_to_num(abs(alpha.value)).max(axis=1) if eigen else abs(alpha.value)
        scale = np.where(omega > 0, omega, _STATIC_SCALE * self._states[place].rough_binding)
        is_strong = quarter * np.maximum(self._records["excited"][:, place], largest / scale) > LARGEST_EXCITED_SHARE
        is_strong |= mixes_near_levels(self._states[place], omega, self._records["alpha"][:, place, 0], quarter)
        status = np.where(is_strong & np.isin(alpha.status, ("ok", *OF_THE_MODEL)), "intense", alpha.status)
        far = None
        if alpha.is_of_model:
            far = alpha.model_error if eigen else self._values(f"{_PREFIXES[place]}alpha_re{MODEL_ERROR}")
            far = HARTREE_EV * quarter * far
        return Estimate(-HARTREE_EV * quarter * alpha.value.real, HARTREE_EV * quarter * error, status, far)

    def _place(self, final: bool) -> int:
        if final and self.job.final_state is None:
            raise InputError('This needs a job with light.final_state, such as "2s".')
        return int(final)

    def _of_final_state(self, name: str) -> Estimate:
        self._place(final=True)
        return self._judged(self._complex_estimate(name), name)

    def _eigenvalues(self, place: int) -> tuple[Array, Array, Array]:
        """With their errors and weights, and NaN where the shift is linear in the field."""
        is_void = (self._records["failed"] != 0) | self._doubts[f"{_PREFIXES[place]}eigen"].degenerate
        alpha, error, weight = (
            np.where(is_void[:, None], np.nan, self._records[f"eigen_{name}"][:, place])
            for name in ("alpha", "alpha_error", "weight")
        )
        is_held = ~np.isnan(weight)
        alpha, error = (np.where(is_held, each, complex(np.nan, np.nan)) for each in (alpha, error))
        count = count_eigenstates(self._states[place], self.job.light.polarization)
        return alpha[:, :count], error[:, :count], weight[:, :count]

    @property
    def _states(self) -> list[Atom]:
        return list(filter(None, (self.job.atom, self.job.final_state)))

    @property
    def _mixed_places(self) -> list[int]:
        return [place for place, atom in enumerate(self._states) if mixes_with(atom, self.job.light.polarization)]

    @cached_property
    def _doubts(self) -> dict[str, Doubts]:
        with np.errstate(invalid="ignore", divide="ignore"):
            return doubts_by_quantity(self._records, self._states, self.job.light.polarization)

    def _verdicts(self, *quantities: str) -> list[tuple[str, Array]]:
        """On some quantities together, or on all."""
        records, doubts = self._records, self._doubts
        names = quantities or [name for name in doubts if not name.endswith("eigen")]
        occupied, degenerate = np.any([doubts[name] for name in names], axis=0)
        with np.errstate(invalid="ignore", divide="ignore"):
            is_rough = ~(self._relative_errors() <= LARGEST_TRUSTED_ERROR)
        return [
            ("failed", records["failed"] != 0),
            ("occupied", occupied),
            ("resonant", records["on_level"] != 0),
            ("rydberg", records["is_rydberg"] != 0),
            ("degenerate", degenerate),
            ("basis", is_rough),
        ]

    def _status_of(self, quantity: str) -> Array:
        names = [name for name in _JUDGED_BY.get(quantity, [f"{quantity}_re"]) if name in self._with_errors]
        return self._with_nature(first_flag(self._verdicts(quantity)), *names)

    @property
    def _main_quantities(self) -> list[str]:
        return [name for name in ("alpha_re", "sigma", "final_alpha_re") if name in self._with_errors]

    def _distances(self) -> dict[str, Distance]:
        """Near a zero of α, the floor is a share of its background."""
        floor, background, distances = self._nature.floor(), self._records["background"], dict[str, Distance]()
        for name in (each for each in self._with_errors if "eigen" not in each):
            is_real_part = name.endswith("_re") and "alpha" in name and "tensor" not in name
            distances[name] = self._distance(name, floor, background[:, int("final" in name)] * is_real_part)
        for name in (each for each in self._with_errors if "eigen" in each):  # they move as their state's α does
            place = int("final" in name)
            own = distances[f"{_PREFIXES[place]}alpha{name[-3:]}"]
            distances[name] = own._replace(error=own.error / self._states[place].occupancy)
        return distances

    def _is_near_split_line(self, *names: str) -> Array:
        states = self._states if any(name.startswith(("final", "element")) for name in names) else self._states[:1]
        return np.any([lies_on_split_line(self.job, each, self._records["photon_energy"]) for each in states], axis=0)

    def _judged(self, estimate: Estimate, quantity: str) -> Estimate:
        return estimate._replace(status=self._status_of(quantity))

    def _relative_errors(self) -> Array:
        """Near a zero of α, against a tenth of its background."""
        alpha, error = (abs(self._records[name][:, : len(self._states), 0]) for name in ("alpha", "alpha_error"))
        return (error / np.maximum(alpha, 0.1 * self._records["background"][:, : len(self._states)])).max(axis=1)

    def _quantities(self) -> dict[str, Variable]:
        records, found, omega = self._records, dict[str, Variable](), self._records["photon_energy"]
        for place, prefix in enumerate(("alpha", "final_alpha")[: len(self._states)]):
            for part, (suffix, what) in enumerate(_PARTS.items()):
                found |= _complex(
                    prefix + suffix, records["alpha"][:, place, part], records["alpha_error"][:, place, part], what
                )
        if self.job.final_state:
            found |= _complex("element", records["element"], records["element_error"], "two-photon element")
        sigma = (
            cross_section_in_cm(4 * np.pi * omega / LIGHT_SPEED * records[name][:, 0, 0].imag, 1)
            for name in ("alpha", "alpha_error")
        )
        found |= with_error("sigma", next(sigma), next(sigma), "cm^2", "one-photon cross section")
        found |= status_variable(self._verdicts())
        for place in self._mixed_places:
            by_state = zip(*(each.T for each in self._eigenvalues(place)), strict=True)
            for number, (alpha, error, weight) in enumerate(by_state, 1):
                name = f"{_PREFIXES[place]}eigen{number}"
                found |= _complex(f"{name}_alpha", alpha, error, "polarizability of an eigenstate")
                found[f"{name}_weight"] = Variable((), weight, "1", "its share of the named state")
        return found

    def _findings(self) -> list[str]:
        lines, light = crossing_lines(self.crossings), self.job.light.polarization
        for place in self._mixed_places:
            alpha, _, weight = self._eigenvalues(place)
            if len(row := np.flatnonzero(~np.isnan(weight[:, 0]))[:1]):
                first = self.photon_ev[row], alpha[row], weight[row]
                lines.append(Statement(_say_split, self._states[place].state, *first))
        is_ok = np.isin(self.status, ("ok", *OF_THE_MODEL))
        artefact = artefact_in_alpha(self.job.atom, light, self._records["photon_energy"])
        return lines + artefact.notes(self._records["alpha"][:, 0, 0].real, is_ok)

    def _export(self, options: Options) -> tuple[Columns, list[str]]:
        self._refuse(options, "crossings" if options.crossings else "intensity")
        if options.crossings:
            columns = crossing_columns(self.crossings, bool(self._header.rivals))
            return columns, self._remarks(columns["status"])
        columns, status = self._columns(), self.status
        if intensity := options.intensity or max(self.job.intensities, default=0):
            for place, prefix in reversed(list(enumerate(_PREFIXES[: len(self._states)]))):
                shift = self.light_shift(intensity, final=bool(place))
                columns |= estimate_columns(f"{prefix}shift_eV", shift) | {f"{prefix}shift_eV_status": shift.status}
                status = first_doubt(status, shift.status)
            for place in self._mixed_places:
                value, _, own = shifts = self.light_shift(intensity, final=bool(place), eigen=True)
                for number in range(1, value.shape[1] + 1):
                    shift = shifts._replace(status=value).mapped(itemgetter(np.s_[:, number - 1]))
                    columns |= estimate_columns(f"{_PREFIXES[place]}eigen{number}_shift_eV", shift)
                columns[f"{_PREFIXES[place]}eigen_shift_eV_status"] = own
        # The columns of the eigenstates follow all others.
        return dict(sorted(columns.items(), key=lambda column: "eigen" in column[0])), self._remarks(status)

    def _draw(self, path: FigurePath, energy: str | None, log_energy: bool | None) -> Any:
        from hpc_mpi.kinds.response.figure import response_overview

        return response_overview(self, path, log_energy)


def _say_split(state: str, ev: Array, alpha: Array, weight: Array) -> str:
    held = (f"{each:.6g} ({share:.1%})" for each, share in zip(alpha[0].real, weight[0], strict=True) if share > 0)
    return f"At {ev[0]:.6g} eV, {state} splits into states with Re α = {', '.join(held)}."


def _complex(name: str, value: Array, error: Array, what: str) -> dict[str, Variable]:
    real = with_error(f"{name}_re", value.real, error.real, "a.u.", f"{what}, real part")
    return real | with_error(f"{name}_im", value.imag + 0.0, error.imag, "a.u.", f"{what}, imaginary part")
