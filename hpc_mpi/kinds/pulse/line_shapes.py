"""How the energy of several photons from a job's pulses is spread, where no level on the way picks among them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.job import Job
from hpc_mpi.physics.light import Node
from hpc_mpi.physics.pulse import Pulse

_PADDING = 4  # times the length of the pulse, so that straight lines can join the points of its spectrum
_MOST_BINS = 2000


class LineShape(NamedTuple):
    """`density` has the area 1. `duration` is the integral of the intensities' product, in the shortest pulse."""

    detunings: Array
    density: Array
    duration: float

    def at(self, detunings: Array) -> Array:
        return np.interp(detunings, self.detunings, self.density, 0, 0)

    def share_above(self, detunings: Array) -> Array:
        from_top = np.cumsum(self.density[::-1])[::-1] - self.density / 2
        return np.asarray(np.interp(detunings, self.detunings, from_top, right=0) / self.density.sum())


def reach(job: Job, photons: Node) -> float:
    """How far from their central energy these photons can end. They are negative if given back."""
    return sum(pulse.half_band(abs(count)) for pulse, count in zip(job.pulses, photons, strict=True) if count)


def line_shape(job: Job, photons: Node) -> LineShape:
    gains = np.sign(job.light.photon_energies(1.0)) * photons
    shapes = [_of_one_colour(pulse, int(count)) for pulse, count in zip(job.pulses, gains, strict=True) if count]
    if len(shapes) == 1:
        return shapes[0]
    step = max(2 * reach(job, photons) / _MOST_BINS, min(each.detunings[1] - each.detunings[0] for each in shapes))
    shares = np.convolve(_binned(shapes[0], step), _binned(shapes[1], step))
    detunings = (np.arange(len(shares)) - len(shares) // 2) * step
    return LineShape(detunings, shares / step, min(each.duration for each in shapes))


def _binned(shape: LineShape, step: float) -> Array:
    half = int(shape.detunings[-1] / step) + 1
    edges = (np.arange(-half, half + 2) - 0.5) * step
    return np.asarray(-np.diff(shape.share_above(edges)).clip(max=0))


@lru_cache(maxsize=64)
def _of_one_colour(pulse: Pulse, gained: int) -> LineShape:
    band = pulse.half_band(abs(gained))
    step, half = np.pi / band, int(pulse.half_length * band / np.pi) + 1
    field = pulse.envelope(step * np.arange(-half, half + 1)) ** abs(gained)
    count = 2 * _PADDING * half + 1
    power = np.fft.fftshift(abs(np.fft.ifft(field if gained > 0 else field.conj(), count)) ** 2)
    detunings = 2 * np.pi * np.fft.fftshift(np.fft.fftfreq(count, step))
    density = power / power.sum() / (detunings[1] - detunings[0])
    return LineShape(detunings, density, float((abs(field) ** 2).sum() * step))
