"""Ionization rates and shifts in light of any strength."""

from typing import Any

import numpy as np

from hpc_mpi.analysis.estimate import Estimate
from hpc_mpi.arrays import Array
from hpc_mpi.dressed.records import FLOQUET_ERROR_PARTS
from hpc_mpi.extraction.error_budget import LARGEST_TRUSTED_ERROR, NEAR_FULL_SHELL
from hpc_mpi.physics.units import HARTREE_EV, TIME_S
from hpc_mpi.scans.scan import Scan, status_variable, with_error
from hpc_mpi.storage.datasets import Variable

INTENSITY = "intensity"
SMALLEST_WEIGHT = 0.52
_FAINT_WIDTH = 1e-12  # hartree

MEANINGS = {
    "mixed": "no one Floquet state holds most of the initial state, so the atom has no single rate. Move off the line.",
    "rydberg": "some photons end among Rydberg states too large for the box. Move off that threshold.",
    "blocks": "more photon blocks are needed than fit. Give each rank more memory, or lower the intensity.",
    "tiny": 'the rate is too small for the eigenvalue to resolve. Use lowest order, with light.scheme = "direct".',
}


class FloquetResult(Scan):
    """Arrays are [photon energy], or [photon energy, intensity] if there are several intensities."""

    _what, _meanings, _shown = "a Floquet state", MEANINGS, ("rate", "rate_error", "shift_eV", "weight")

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

    def _relative_errors(self) -> Array:
        return self._values("rate_error") / self._values("rate")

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
        verdicts = [
            ("mixed", records["weight"] < SMALLEST_WEIGHT),
            ("rydberg", records["is_rydberg"] != 0),
            ("occupied", self._on_full_shell()[:, None]),
            (np.where(abs(width) < _FAINT_WIDTH, "tiny", leading), ~(error <= LARGEST_TRUSTED_ERROR * width)),
        ]
        return found | status_variable(verdicts)

    def _on_full_shell(self) -> Array:
        """By one or two photons. Lines of higher order are too narrow to matter unless they mix the state."""
        atom, omega = self.job.atom, self._records["photon_energy"]
        found = np.zeros(len(omega), bool)
        for L in range(max(0, atom.l - 2), atom.l + 3):
            for level in atom.full_levels(L):
                found |= abs(abs(level - atom.rough_energy) - (2 - (L - atom.l) % 2) * omega) < NEAR_FULL_SHELL
        return found

    def _draw(self, path: Any, energy: str | None, log_energy: bool | None) -> Any:
        from hpc_mpi.plots.dressed import floquet_overview

        return floquet_overview(self, path, log_energy)
