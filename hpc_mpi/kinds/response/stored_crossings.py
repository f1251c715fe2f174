"""The tune-out and magic wavelengths that a sweep has found, and whether each can be trusted."""

from typing import Any, NamedTuple, Self

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.kinds.degenerate_level import mixes_with
from hpc_mpi.kinds.full_shells import Artefact, artefact_in_alpha
from hpc_mpi.kinds.response.records import CROSSINGS
from hpc_mpi.physics.light import Polarization
from hpc_mpi.physics.units import HARTREE_EV, HARTREE_NM
from hpc_mpi.results.columns import MODEL_ERROR, Columns
from hpc_mpi.results.flags import LARGEST_TRUSTED_ERROR, first_flag
from hpc_mpi.results.statements import Statement

_SAME_CROSSING = 1e-6  # relatively
_MOST_SAID = 8
_DOUBTS = {
    "occupied": "it is made or moved by a line into a full shell, which only the model has",
    "degenerate": "it is that of the diagonal element, and the light mixes the state with others",
    "model": "the default model may not have it where the atom does, or the atom may have none",
    "spin-orbit": "it is near a line that spin and orbit split in two, where the model has one",
    "basis": "the basis is too poor to place it",
}


class _Unpacked(NamedTuple):
    kind: str
    photon_ev: float
    error_ev: float
    wavelength_nm: float
    error_nm: float


class Crossing(_Unpacked):
    """`kind` is "tune-out", "final tune-out" for that of the final state, or "magic".

    It unpacks into five fields, and has a `status` and its model errors beside them.
    """

    status, model_error_ev, model_error_nm = "ok", 0.0, 0.0

    def __new__(cls, *fields: Any, **named: Any) -> Self:
        beside: dict[str, Any] = {
            name: named.pop(name) for name in ("status", "model_error_ev", "model_error_nm") if name in named
        }
        crossing = super().__new__(cls, *fields, **named)
        vars(crossing).update(beside)
        return crossing

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**(self._asdict() | vars(self) | changes))

    def __repr__(self) -> str:
        beside = {"status": self.status} | vars(self)
        return f"{super().__repr__()[:-1]}, {', '.join(f'{name}={value!r}' for name, value in beside.items())})"


def stored_crossings(records: Array, states: list[Atom], polarization: Polarization) -> list[Crossing]:
    """In rising order. A sweep that was extended has found some of them twice."""
    found = []
    for (kind, places), stored in zip(CROSSINGS.items(), records["crossings"].swapaxes(0, 1), strict=True):
        last = 0.0
        for omega, error in sorted(stored[stored[..., 0] > 0].tolist()):
            if omega - last > _SAME_CROSSING * omega:
                nm, last, status = HARTREE_NM / omega, omega, _status(states[places], polarization, omega, error)
                in_ev = omega * HARTREE_EV, error * HARTREE_EV
                found.append(Crossing(kind, *in_ev, nm, nm * error / omega, status=status))
    return sorted(found, key=lambda crossing: crossing.photon_ev)


def _status(states: list[Atom], polarization: Polarization, omega: float, error: float) -> str:
    """Of the zero of one α, or of the difference of two for one electron."""
    at = np.array([omega])
    by_state = [abs(np.array(artefact_in_alpha(each, polarization, at))) / each.occupancy for each in states]
    artefact = Artefact(*np.sum(by_state, axis=0))
    verdicts = [
        ("occupied", artefact.moves_a_zero | any(each.has_line_to_full_shell(at, 1)[0] for each in states)),
        ("degenerate", any(mixes_with(each, polarization) for each in states)),
        ("basis", not error <= LARGEST_TRUSTED_ERROR * omega),
    ]
    return str(first_flag(verdicts)[0])


def crossing_columns(crossings: list[Crossing], of_model: bool) -> Columns:
    names = "photon_eV", "photon_eV_error", "wavelength_nm", "wavelength_nm_error"
    columns = {name: np.array([each[place] for each in crossings]) for place, name in enumerate(names, 1)}
    for name, unit in (("photon_eV", "ev"), ("wavelength_nm", "nm")) if of_model else ():
        columns[name + MODEL_ERROR] = np.array([getattr(each, f"model_error_{unit}") for each in crossings], float)
    return columns | {name: np.array([getattr(each, name) for each in crossings], str) for name in ("kind", "status")}


def crossing_lines(crossings: list[Crossing]) -> list[str]:
    lines = [
        f"A {each.kind} wavelength is {each.wavelength_nm:.9g} ± {each.error_nm:.1e} nm ({each.photon_ev:.9g} eV)."
        + f" Its model error is {each.model_error_nm:.2g} nm." * (each.model_error_nm > 0)
        + _doubt(each.status)
        for each in crossings
    ]
    return [Statement(_say_first, np.array(lines))] if lines else []


def _say_first(lines: Array) -> str:
    rest = [f"`export --crossings` lists all {len(lines)}."] * (len(lines) > _MOST_SAID)
    return "\n".join([*lines[:_MOST_SAID], *rest])


def _doubt(status: str) -> str:
    return "" if status == "ok" else f" Its status is {status}: {_DOUBTS[status]}."
