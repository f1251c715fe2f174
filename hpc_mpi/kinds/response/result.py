"""Polarizabilities, light shifts, two-photon elements, and the wavelengths at which shifts vanish or are equal."""

from typing import Any, NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.errors import InputError
from hpc_mpi.kinds.response.records import CROSSINGS
from hpc_mpi.physics.units import HARTREE_EV, HARTREE_NM, LIGHT_SPEED, cross_section_in_cm, field_strength
from hpc_mpi.results.arguments import positive
from hpc_mpi.results.columns import Columns, Options, estimate_columns
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.flags import FLAGS, LARGEST_TRUSTED_ERROR, Flag, first_doubt
from hpc_mpi.results.result import FigurePath
from hpc_mpi.results.statements import Statement
from hpc_mpi.results.table_result import TableResult, status_variable, with_error
from hpc_mpi.storage.datasets import Variable

LARGEST_EXCITED_SHARE = 0.01  # the shift is then off by as much
MOST_CROSSINGS_SAID = 8
_PARTS = {"": "polarizability", "_scalar": "its scalar part", "_tensor": "its tensor part"}


RESPONSE_FLAGS = FLAGS | {
    "resonant": Flag("on a bound state, where α diverges.", 'light.scheme = "floquet" stays finite there.')
}


class Crossing(NamedTuple):
    """`kind` is "tune-out", "final tune-out" for that of the final state, or "magic"."""

    kind: str
    photon_ev: float
    error_ev: float
    wavelength_nm: float
    error_nm: float


class ResponseResult(TableResult):
    """Arrays are [photon energy], and polarizabilities and elements are complex and in atomic units."""

    _what, _shown = "a response", ("alpha_re", "alpha_re_error", "alpha_im", "final_alpha_re", "element_re")
    _flags = RESPONSE_FLAGS

    @property
    def alpha(self) -> Estimate:
        return self._complex_estimate("alpha")

    @property
    def alpha_scalar(self) -> Estimate:
        return self._complex_estimate("alpha_scalar")

    @property
    def alpha_tensor(self) -> Estimate:
        return self._complex_estimate("alpha_tensor")

    @property
    def sigma(self) -> Estimate:
        return self._estimate("sigma")

    @property
    def final_alpha(self) -> Estimate:
        return self._of_final_state("final_alpha")

    @property
    def element(self) -> Estimate:
        return self._of_final_state("element")

    @property
    def crossings(self) -> list[Crossing]:
        """In rising order. A sweep that was extended has found some of them twice."""
        found = []
        for kind, stored in zip(CROSSINGS, self._records["crossings"].swapaxes(0, 1), strict=True):
            last = 0.0
            for omega, error in sorted(stored[stored[..., 0] > 0].tolist()):
                if omega - last > 1e-6 * omega:
                    nm, last = HARTREE_NM / omega, omega
                    found.append(Crossing(kind, omega * HARTREE_EV, error * HARTREE_EV, nm, nm * error / omega))
        return sorted(found, key=lambda crossing: crossing.photon_ev)

    def light_shift(self, intensity: float, *, final: bool = False) -> Estimate:
        """−Re α E0²/4 in eV, at an intensity in W/cm², of the initial state or the `final` one."""
        quarter = field_strength(np.array(positive(intensity, "intensity", "W/cm²"))) ** 2 / 4
        alpha = self.final_alpha if final else self.alpha
        error = self._values("final_alpha_re_error" if final else "alpha_re_error")
        is_strong = quarter * self._records["excited"][:, int(final)] > LARGEST_EXCITED_SHARE
        is_strong |= quarter * abs(alpha.value) > LARGEST_EXCITED_SHARE * self._records["photon_energy"]
        status = first_doubt(alpha.status, np.where(is_strong, "intense", "ok"))
        return Estimate(-HARTREE_EV * quarter * alpha.value.real, HARTREE_EV * quarter * error, status)

    def _of_final_state(self, name: str) -> Estimate:
        if self.job.final_state is None:
            raise InputError('This needs a job with light.final_state, such as "2s".')
        return self._complex_estimate(name)

    @property
    def _states(self) -> list[Atom]:
        return list(filter(None, (self.job.atom, self.job.final_state)))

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
        verdicts = [
            ("occupied", np.any([state.has_line_to_full_shell(omega, 1) for state in self._states], axis=0)),
            ("resonant", records["on_level"] != 0),
            ("rydberg", records["is_rydberg"] != 0),
            ("basis", ~(self._relative_errors() <= LARGEST_TRUSTED_ERROR)),
        ]
        return found | status_variable(verdicts)

    def _findings(self) -> list[str]:
        lines = [
            f"A {each.kind} wavelength is {each.wavelength_nm:.9g} ± {each.error_nm:.1e} nm ({each.photon_ev:.9g} eV)."
            for each in self.crossings
        ]
        return [Statement(_first_crossings, np.array(lines))] if lines else []

    def _export(self, options: Options) -> tuple[Columns, list[str]]:
        self._refuse(options, "crossings" if options.crossings else "intensity")
        columns, status = self._columns(), self.status
        if options.crossings:
            names = "photon_eV", "photon_eV_error", "wavelength_nm", "wavelength_nm_error"
            columns = {name: np.array([each[place] for each in self.crossings]) for place, name in enumerate(names, 1)}
            columns["kind"] = np.array([each.kind for each in self.crossings], str)
        elif intensity := options.intensity or max(self.job.intensities, default=0):
            for place, name in reversed(list(enumerate(("shift_eV", "final_shift_eV")[: len(self._states)]))):
                status = (shift := self.light_shift(intensity, final=bool(place))).status
                columns |= estimate_columns(name, shift) | {f"{name}_status": status}
        return columns, self._remarks(status)

    def _draw(self, path: FigurePath, energy: str | None, log_energy: bool | None) -> Any:
        from hpc_mpi.kinds.response.figure import response_overview

        return response_overview(self, path, log_energy)


def _first_crossings(lines: Array) -> str:
    rest = [f"`export --crossings` lists all {len(lines)}."] * (len(lines) > MOST_CROSSINGS_SAID)
    return "\n".join([*lines[:MOST_CROSSINGS_SAID], *rest])


def _complex(name: str, value: Array, error: Array, what: str) -> dict[str, Variable]:
    real = with_error(f"{name}_re", value.real, error.real, "a.u.", f"{what}, real part")
    return real | with_error(f"{name}_im", value.imag + 0.0, error.imag, "a.u.", f"{what}, imaginary part")
