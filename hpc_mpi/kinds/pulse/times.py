"""The times at which the fields are sampled, and the complex energies that go with them.

A state that is damped by exp(−εt) has died out before one period is over, even if it is bound. So it is a Fourier
series, and each term solves a driven equation at the energy E + iε, where no level can make it diverge.
"""

from collections.abc import Sequence

import numpy as np
from scipy.fft import next_fast_len
from scipy.special import erf

from hpc_mpi.arrays import Array
from hpc_mpi.physics.light import Node
from hpc_mpi.physics.pulse import Pulse

MOST_TIMES = 30_000
_DAMPING = 3.0  # ε times half the time with light. Errors grow by up to its exponential
_PERIOD, _COARSE_PERIOD = 6.2, 5.6  # in the same halves. exp(−ε · period) of a state is left for the next one
_COARSE_BAND = 0.8
_RINGING = 30  # radians of the carrier, for which the vector potential may outlast the field


def sample_count(pulses: Sequence[Pulse], omegas: Array, photons: Node, delay: float, coarse: bool = False) -> int:
    band = sum(pulse.half_band(count) for pulse, count in zip(pulses, photons, strict=True))
    period = np.ptp(_ends(pulses, omegas, delay)) / 2 * (_COARSE_PERIOD * _COARSE_BAND if coarse else _PERIOD)
    return int(band * period / np.pi) + 1


def _ends(pulses: Sequence[Pulse], omegas: Array, delay: float) -> Array:
    """[colour, start or stop]."""
    halves = np.array([pulse.half_length for pulse in pulses]) + _RINGING / abs(omegas)
    return np.array([0, delay])[: len(pulses), None] + halves[:, None] * [-1, 1]


class Times:
    """`t` are those with light. `fields` [colour, t] are for E0 = 1, without their carriers. `coarse` checks them."""

    def __init__(
        self, pulses: Sequence[Pulse], omegas: Array, photons: Node, delay: float, gauge: str, coarse: bool = False
    ) -> None:
        ends = _ends(pulses, omegas, delay)
        half, self._count = np.ptp(ends) / 2, next_fast_len(sample_count(pulses, omegas, photons, delay, coarse))
        self.step = half * (_COARSE_PERIOD if coarse else _PERIOD) / self._count
        every = (np.arange(self._count) - self._count // 2) * self.step
        self.detunings = 2 * np.pi * np.fft.fftfreq(self._count, self.step)
        self.epsilon, fields = _DAMPING / half, []
        for pulse, omega, (start, stop) in zip(pulses, omegas, ends - ends.min() - half, strict=True):
            field = pulse.envelope(every - (start + stop) / 2) / 2
            field = field if omega > 0 else field.conj()
            field = field if gauge == "length" else self._vector_potential(field, omega)
            fields.append(field * (every > start) * (every < stop))
        self._lit = np.any(fields, axis=0)
        self.t, self.fields = every[self._lit], np.array(fields)[:, self._lit]
        self.damping = np.exp(-self.epsilon * self.t)

    def _vector_potential(self, field: Array, omega: float) -> Array:
        """E = −dA/dt. What little of the spectrum comes near zero frequency is left out."""
        relative = np.maximum(1 + self.detunings / omega, 1e-3)
        kept = (1 + erf((relative - 0.22) / 0.05)) / 2
        return np.fft.fft(np.fft.ifft(field) * kept / (1j * omega * relative))

    def to_detunings(self, values: Array) -> Array:
        """Along the first axis."""
        every = np.zeros((self._count, *values.shape[1:]), complex)
        every[self._lit] = values
        return np.fft.ifft(every, axis=0)

    def to_times(self, terms: Array) -> Array:
        return np.fft.fft(terms, axis=0)[self._lit]

    def transform(self, detunings: Array, damped: Array) -> Array:
        """∫ exp(iΔt) x(t) dt at real energies."""
        return np.exp(np.outer(1j * detunings + self.epsilon, self.t)) @ damped * self.step
