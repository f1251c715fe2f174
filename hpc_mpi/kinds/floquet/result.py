"""Ionization rates and shifts in light of any strength."""

from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.physics.units import HARTREE_EV, TIME_S
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.flags import FLAGS, LARGEST_TRUSTED_ERROR, Flag
from hpc_mpi.results.result import FigurePath
from hpc_mpi.results.table_result import TableResult, status_variable, with_error
from hpc_mpi.storage.datasets import Variable

INTENSITY = "intensity"
FLOQUET_ERROR_PARTS = ("basis", "blocks", "tiny")  # each is also the status that it gives
SMALLEST_WEIGHT = 0.52
_FAINT_WIDTH = 1e-12  # hartree

FLOQUET_FLAGS = FLAGS | {
    "mixed": Flag(
        "no one Floquet state holds most of the initial state, so the atom has no single rate.", "Move off the line."
    ),
    "rydberg": Flag("some photons end among Rydberg states too large for the box.", "Move off that threshold."),
    "blocks": Flag("more photon blocks are needed than fit.", "Give each rank more memory, or lower the intensity."),
    "tiny": Flag(
        "the rate is too small for the eigenvalue to resolve.", 'Use lowest order, with light.scheme = "direct".'
    ),
}


class FloquetResult(TableResult):
    """Arrays are [photon energy], or [photon energy, intensity] if there are several intensities."""

    _what, _flags, _shown = "a Floquet state", FLOQUET_FLAGS, ("rate", "rate_error", "shift_eV", "weight")

    @property
    def intensity(self) -> Array:
        return np.array(self.job.intensities)

    @property
    def rate(self) -> Estimate:
        return self._estimate("rate")

    @property
    def shift_ev(self) -> Estimate:
        return self._estimate("shift_eV")

    @property
    def weight(self) -> Array:
        return self._values("weight")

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
        leading = np.array(FLOQUET_ERROR_PARTS)[np.argmax(parts.imag, axis=-1)]
        # Lines of higher order are too narrow to matter unless they mix the state.
        lines = (self.job.atom.has_line_to_full_shell(records["photon_energy"], photons) for photons in (1, 2))
        verdicts = [
            ("mixed", records["weight"] < SMALLEST_WEIGHT),
            ("rydberg", records["is_rydberg"] != 0),
            ("occupied", np.logical_or(*lines)[:, None]),
            (np.where(abs(width) < _FAINT_WIDTH, "tiny", leading), ~(error <= LARGEST_TRUSTED_ERROR * width)),
        ]
        return found | status_variable(verdicts)

    def _draw(self, path: FigurePath, energy: str | None, log_energy: bool | None) -> Any:
        from hpc_mpi.kinds.floquet.figure import floquet_overview

        return floquet_overview(self, path, log_energy)
