"""The published fit: least squares on Wronskians with the final Coulomb wave.

    W{T, P}(r_p) = Σ_q A_q W{T, H_l(k_q)}(r_p),    T = F_l(k) or H_l*(k).

With no open intermediate channel this is the one-photon Wronskian, averaged over the points.
"""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.splines import Splines
from hpc_mpi.chain.far_field import sample_radii
from hpc_mpi.chain.layout import Layout
from hpc_mpi.physics.coulomb import outgoing_waves, regular_wave

MERGE_DISTANCE = 1e-4
_WINDOW_START = 0.5  # of R0


class PublishedFit:
    def __init__(self, layout: Layout, splines: Splines) -> None:
        self._layout, basis = layout, layout.job.basis
        window = layout.job.extraction.window or (_WINDOW_START * basis.r0, basis.r0)
        self._r = sample_radii(*window, basis.spacing)
        self._values, self._slopes = splines.sample(self._r)
        self._omega, self._waves = 0.0, dict[tuple[float, int], Array]()

    def __call__(self, omega: float, rows: Array, functions: Array) -> tuple[Array, Array]:
        """For open waves of one step and shell: the k_q, the final one first, and A[row, q] for the waves w."""
        layout, k = self._layout, self._wave_numbers(omega, rows[0])
        if omega != self._omega:
            self._omega, self._waves = omega, {}
        coefficients = []
        for row in rows:
            l = layout.waves[row].l
            waves, slopes = self._coulomb_waves(k, l)
            if layout.job.extraction.wronskian == "F":
                test, test_slope = regular_wave(np.array([waves[0], slopes[0]]), k[0], l, self._charge)
            else:
                test, test_slope = waves[0].conj(), slopes[0].conj()
            data = test * (self._slopes @ functions[row]) - test_slope * (self._values @ functions[row])
            coefficients.append(np.linalg.lstsq((test * slopes - test_slope * waves).T, data, rcond=None)[0])
        return k, np.array(coefficients)

    @property
    def _charge(self) -> int:
        return self._layout.job.atom.residual_charge

    def _wave_numbers(self, omega: float, row: int) -> Array:
        """Intermediate ones count up to the core cutoff, unless within MERGE_DISTANCE of one before them."""
        layout = self._layout
        node = layout.steps[layout.step_of_wave[row]].node
        kept = [float(layout.wave_number(node, layout.shell_of_wave[row], omega))]
        for earlier in layout.nodes_before(node):
            for shell in layout.thresholds:
                k = float(layout.wave_number(earlier, shell, omega))
                if k and shell <= layout.job.extraction.n_max and min(abs(np.array(kept) - k)) > MERGE_DISTANCE:
                    kept.append(k)
        return np.array(kept)

    def _coulomb_waves(self, k: Array, l: int) -> Array:
        """[value or slope, wave, radius]."""
        if new := [each for each in k if (each, l) not in self._waves]:
            table = outgoing_waves(np.array(new), np.full(len(new), l * (l + 1)), self._charge, self._r)
            self._waves.update(zip(((each, l) for each in new), np.stack(table, axis=1), strict=True))
        return np.stack([self._waves[each, l] for each in k], axis=1)
