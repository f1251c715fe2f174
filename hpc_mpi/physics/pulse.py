"""The shape of a pulse. The field that is absorbed is (E0/2) envelope(t) exp(−iωt), and the envelope peaks at 1."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import acos, hypot, log, pi, sqrt

import numpy as np
from scipy.special import erfc

from hpc_mpi.arrays import Array

FAINT = 1e-7  # an amplitude below this share of the largest counts as none
FWHM_PER_DEVIATION = sqrt(8 * log(2))
_SIN2_LOBES = 24  # of its spectrum, which falls only as the cube
_SAMPLES = 4096
_RAMP = 0.04  # of a flat pulse's duration. Its edges are error functions of this width
_HALF_INTENSITY = 0.38532  # erf of this is √2 − 1


def dispersed_gaussian(shortest: float, dispersion: float) -> tuple[float, float]:
    """The duration and chirp of a Gaussian whose spectrum is given the phase `dispersion` Δω²/2."""
    own = shortest**2 / (4 * log(2))
    both = hypot(own, dispersion)
    return shortest * both / own, dispersion / both / both


@dataclass(frozen=True)
class Pulse:
    """In atomic units, but for the peak `intensity` in W/cm². `duration` is the full width at half maximum of that.

    A "measured" one has rows of detuning, amplitude and phase as its `spectrum`, evenly spaced.
    A "sase" one has `shots`: see sase.py.
    Only a second colour has `delays`: how much later than the first it comes.
    The carrier is cos(ωt + chirp t²/2 + `phase`), with the time counted from the pulse's own middle.
    `notes` are lines that tell the user how the job was understood. They change nothing about the light.
    """

    shape: str
    duration: float
    intensity: float
    chirp: float = 0.0
    spectrum: str = ""
    delays: tuple[float, ...] = (0.0,)
    notes: str = field(default="", compare=False)
    phase: float = 0.0
    shots: int = 0
    seed: int = 0

    def __repr__(self) -> str:
        return f"Pulse({self.shape}, duration={self.duration:g}, intensity={self.intensity:g})"

    def envelope(self, t: Array, faint: float = FAINT) -> Array:
        """It is zero where it would be below `faint`."""
        if self.shape == "measured":
            size = self._synthesized(t) / self._peak
        elif self.shape == "sin2":
            size = np.cos(pi / 2 * t / self.half_length) ** 2
        elif self.shape == "flat":
            size = erfc((abs(t) - self.duration / 2) / (_RAMP * self.duration) - _HALF_INTENSITY) / 2
        else:
            size = np.exp(-2 * log(2) * (t / self.duration) ** 2)
        turned = size * np.exp(-0.5j * self.chirp * t * t - 1j * self.phase)
        return np.where(abs(t) < self.half_length_above(faint), turned, 0)

    def half_length_above(self, faint: float) -> float:
        """A shape that never ends is below `faint` beyond this time."""
        if self.shape == "flat":
            return self.duration * (0.5 + _RAMP * (_HALF_INTENSITY + sqrt(-log(faint))))
        return (
            self.duration * sqrt(-log(faint) / (2 * log(2))) if self.shape in ("gaussian", "sase") else self.half_length
        )

    @cached_property
    def half_length(self) -> float:
        """Beyond this time there is no field."""
        if self.shape == "measured":
            t, size = self._in_one_period
            return float(abs(t[size > FAINT * size.max()]).max())
        if self.shape == "sin2":
            return self.duration * pi / (4 * acos(2**-0.25))
        return self.half_length_above(FAINT)

    def half_band(self, photons: int) -> float:
        """How far from their central energy so many photons can reach together."""
        if self.shape == "measured":
            detuning, amplitude = self.rows
            return photons * float(abs(detuning[abs(amplitude) > FAINT * abs(amplitude).max()]).max())
        if self.shape == "sin2":
            return _SIN2_LOBES * pi / self.half_length + photons * abs(self.chirp) * self.half_length
        if self.shape == "flat":
            return (
                2 * sqrt(-photons * log(FAINT)) / (_RAMP * self.duration) + photons * abs(self.chirp) * self.half_length
            )
        exponent = photons * complex(2 * log(2) / self.duration**2, self.chirp / 2)
        return 2 * abs(exponent) * sqrt(-log(FAINT) / exponent.real)

    @cached_property
    def power_spectrum(self) -> tuple[Array, Array]:
        """Detunings, and the share of the pulse's energy at each."""
        count = int(max(_SAMPLES, 4 * self.half_length * self.half_band(1)))
        t, step = np.linspace(-2 * self.half_length, 2 * self.half_length, count, retstep=True)
        power = abs(np.fft.ifft(self.envelope(t))) ** 2
        return 2 * pi * np.fft.fftfreq(count, step), power / power.sum()

    @cached_property
    def spread(self) -> float:
        """The standard deviation of the photon's energy."""
        detuning, share = self.power_spectrum
        return float(np.sqrt(share @ detuning**2))

    @property
    def aliased_share(self) -> float:
        """The energy near the ends of the time that a measured spectrum's steps can tell apart."""
        if self.shape != "measured":
            return 0.0
        t, size = self._in_one_period
        return float((size[abs(t) > 0.8 * t[-1]] ** 2).sum() / (size**2).sum())

    @property
    def measured_duration(self) -> float:
        t, size = self._in_one_period
        excess = size**2 - size.max() ** 2 / 2
        first, last = np.flatnonzero(excess > 0)[[0, -1]].clip(1, len(t) - 2)
        rise, fall = (np.interp(0, excess[pair], t[pair]) for pair in ([first - 1, first], [last + 1, last]))
        return float(fall - rise)

    @cached_property
    def rows(self) -> tuple[Array, Array]:
        """The detunings and complex amplitudes of a measured spectrum."""
        detuning, amplitude, phase = np.array(self.spectrum.split(), float).reshape(-1, 3).T
        return detuning, amplitude * np.exp(1j * phase)

    @property
    def peak_of_rows(self) -> float:
        """The largest field that a measured spectrum gives, in the unit of its amplitudes."""
        return self._peak

    def _synthesized(self, t: Array) -> Array:
        detuning, amplitude = self.rows
        turn = np.exp(-1j * t * np.ptp(detuning) / (len(detuning) - 1))
        return np.asarray(np.polynomial.polynomial.polyval(turn, amplitude) * np.exp(-1j * detuning[0] * t))

    @cached_property
    def _in_one_period(self) -> tuple[Array, Array]:
        detuning, _ = self.rows
        t = np.linspace(-1, 1, max(_SAMPLES, 16 * len(detuning))) * pi / (detuning[1] - detuning[0])
        return t, abs(self._synthesized(t))

    @cached_property
    def _peak(self) -> float:
        t, size = self._in_one_period
        return float(abs(self._synthesized(t[np.argmax(size)] + (t[1] - t[0]) * np.linspace(-1, 1, 201))).max())


def pulse_of_rows(detuning: Array, amplitude: Array, intensity: float) -> Pulse:
    """From the complex amplitudes of a spectrum, at evenly spaced detunings."""
    rows = np.column_stack([detuning, abs(amplitude), np.angle(amplitude)]).tolist()
    pulse = Pulse("measured", 0.0, intensity, spectrum="\n".join(" ".join(f"{x:.10e}" for x in row) for row in rows))
    return replace(pulse, duration=float(f"{pulse.measured_duration:.6g}"))
