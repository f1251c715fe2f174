"""Ionization rates and shifts in light of any strength."""

from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.kinds.all_orders import AllOrdersResult
from hpc_mpi.kinds.floquet.limits import tears_apart
from hpc_mpi.kinds.floquet.weight import Weight
from hpc_mpi.kinds.full_shells import OCCUPIED, Artefact, artefact_in_alpha, lines_to_full_shells
from hpc_mpi.physics.units import HARTREE_EV, TIME_S, field_strength
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.flags import ALL_ORDERS, FLAGS, LARGEST_TRUSTED_ERROR, OF_THE_MODEL, Flag, first_flag
from hpc_mpi.results.nature import Distance
from hpc_mpi.results.result import FigurePath
from hpc_mpi.results.table_result import status_variable, with_error
from hpc_mpi.storage.datasets import Variable

INTENSITY = "intensity"
FLOQUET_ERROR_PARTS = ("basis", "blocks", "tiny")  # each is also the status that it gives
SMALLEST_WEIGHT = 0.52
_WHOLE_LEVEL = 0.9  # a weight that leaves too little to other levels for a line to be the cause
_FAINT_WIDTH = 1e-12  # hartree

FLOQUET_FLAGS = FLAGS | {
    "mixed": Flag(
        "no one Floquet state holds most of the initial state, so the atom has no single rate.", "Move off the line."
    ),
    "degenerate": Flag(
        "the light spreads the state over others of its own energy, so the atom has no single rate.",
        'No intensity cures that. light.scheme = "response" gives the shift of each mixture.',
    ),
    "intense": Flag(
        "the field pulls the electron over the barrier, and no one Floquet state holds most of the initial state.",
        ALL_ORDERS,
    ),
    "occupied": OCCUPIED,
    "rydberg": Flag("some photons end among Rydberg states too large for the box.", "Move off that threshold."),
    "blocks": Flag("more photon blocks are needed than fit.", "Give each rank more memory, or lower the intensity."),
    "tiny": Flag(
        "the rate is too small for the eigenvalue to resolve.", 'Use lowest order, with light.scheme = "direct".'
    ),
}


class FloquetResult(AllOrdersResult):
    """Arrays are [photon energy], or [photon energy, intensity] if there are several intensities."""

    _what, _flags, _shown = "a Floquet state", FLOQUET_FLAGS, ("rate", "rate_error", "shift_eV", "weight")

    @property
    def intensity(self) -> Array:
        return np.array(self.job.intensities)

    @property
    def rate(self) -> Estimate:
        """A line of one photon down to a full shell spoils only the shift, unless it is near."""
        has_line_up = any(line.gap > 0 for line in lines_to_full_shells(self.job.atom))
        status = first_flag(self._verdicts(with_shift=has_line_up)).reshape(self.status.shape)
        status = np.where(self.status == "occupied", self._with_nature(status, "rate"), self.status)
        return self._estimate("rate")._replace(status=status)

    @property
    def shift_ev(self) -> Estimate:
        return self._estimate("shift_eV")

    @property
    def weight(self) -> Estimate:
        return Weight(*self._estimate("weight"))

    def _distances(self) -> dict[str, Distance]:
        rate = self._scaled(self._in_model["rate"].values)
        shift = np.outer(self._lowest_order.alpha, HARTREE_EV * field_strength(self.intensity) ** 2 / 4)
        return {"rate": rate, "shift_eV": rate._replace(error=shift.reshape(rate.error.shape))}

    def _second_axis(self) -> dict[str, Variable]:
        axis = Variable((INTENSITY,), self.intensity, "W/cm^2", "intensity")
        return {INTENSITY: axis} if len(self.intensity) > 1 else {}

    def _quantities(self) -> dict[str, Variable]:
        records, shift, parts = self._records, self._records["shift"], self._records["shift_error"]
        width, error = -2 * shift.imag, 2 * np.linalg.norm(parts.imag, axis=-1)
        found = with_error("rate", width.clip(0) / TIME_S, error / TIME_S, "1/s", "ionization rate")
        in_ev = HARTREE_EV * shift.real, HARTREE_EV * np.linalg.norm(parts.real, axis=-1)
        found |= with_error("shift_eV", *in_ev, "eV", "shift of the level")
        found["weight"] = Variable((), records["weight"], "1", "share of the initial state in the Floquet state")
        for name, counts in zip(
            ("emitted", "absorbed", "highest_L"), np.moveaxis(records["truncation"], -1, 0), strict=True
        ):
            found[name] = Variable((), counts, "1", "how far the blocks reach")
        found |= status_variable(self._verdicts())
        return found | {"weight_error": Variable((), records["weight_error"], "1", "its error")}

    def _verdicts(self, with_shift: bool = True) -> list[tuple[Any, Any]]:
        atom, records, parts = self.job.atom, self._records, self._records["shift_error"]
        omega, width = records["photon_energy"], -2 * records["shift"].imag
        leading = np.array(FLOQUET_ERROR_PARTS)[np.argmax(parts.imag, axis=-1)]
        is_mixed = records["weight"] < SMALLEST_WEIGHT
        is_on_line = np.logical_or(*(atom.has_line_to_full_shell(omega, photons) for photons in (1, 2)))[:, None]
        is_rough = ~(2 * np.linalg.norm(parts.imag, axis=-1) <= LARGEST_TRUSTED_ERROR * width)
        return [
            ("occupied", is_on_line | (records["in_full_shells"] > LARGEST_TRUSTED_ERROR)),
            ("intense", is_mixed & tears_apart(atom, omega[:, None], self.intensity)),
            ("degenerate", is_mixed & (records["level_weight"] > _WHOLE_LEVEL)),
            ("mixed", is_mixed),
            ("rydberg", records["is_rydberg"] != 0),
            ("occupied", with_shift & self._artefact.spoils(self._alpha)),
            (np.where(abs(width) < _FAINT_WIDTH, "tiny", leading), is_rough),
        ]

    @property
    def _alpha(self) -> Array:
        """That which would give these shifts in weak light."""
        return np.asarray(-4 * self._records["shift"].real / field_strength(self.intensity) ** 2)

    @property
    def _artefact(self) -> Artefact:
        omega = self._records["photon_energy"][:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            return artefact_in_alpha(self.job.atom, self.job.light.polarization, omega)

    def _findings(self) -> list[str]:
        return self._artefact.notes(self._alpha, np.isin(self.status, ("ok", *OF_THE_MODEL)).reshape(self._alpha.shape))

    def _draw(self, path: FigurePath, energy: str | None, log_energy: bool | None) -> Any:
        from hpc_mpi.kinds.floquet.figure import floquet_overview

        return floquet_overview(self, path, log_energy)
