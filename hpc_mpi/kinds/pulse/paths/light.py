"""The paths to one energy, and the light of each.

The colours of `Light` alternate between the first pulse and the second, which is the one that is delayed.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.job import Experiment, Job
from hpc_mpi.physics.light import Light, Node
from hpc_mpi.physics.pulse import Pulse
from hpc_mpi.physics.train import band_of

_WIDEST_LASER = 0.8  # of its photon's energy. A pulse with light further out has been refused


class Path(NamedTuple):
    name: str
    node: Node

    @property
    def of_second(self) -> Array:
        """Its photons by colour, if they are of the second pulse."""
        return np.array(self.node) * (np.arange(len(self.node)) % 2)


class Beams(NamedTuple):
    """A pulse and its signed carrier for each colour. Of a train, a path sees only a `Band`."""

    pulses: tuple[Pulse, ...]
    omegas: Array
    strength: float = 1.0
    share: float = 1.0


def is_rabbitt(light: Light) -> bool:
    return light.scheme == "rabbitt"


def is_train(job: Job | Experiment) -> bool:
    return is_rabbitt(job.light) and job.pulses[0].shape == "measured"


def half_window(light: Light) -> float:
    """A sideband ends half way to its harmonics."""
    return light.second.energy / 2 if light.second and is_rabbitt(light) else np.inf


def paths_of(job: Job | Experiment) -> tuple[Path, ...]:
    """The two that the scheme is about come first. Then the wings of the harmonics, if they can reach the sideband."""
    if not is_rabbitt(job.light):
        return Path("photons_2", (2, 0)), Path("harmonic", (0, 1))
    main = Path("absorption", (1, 1, 0, 0)), Path("emission", (0, 0, 1, 1))
    if is_train(job):
        return *main, Path("train", (1, 0, 0, 0))
    wings = Path("lower_harmonic", (1, 0, 0, 0)), Path("upper_harmonic", (0, 0, 1, 0))
    return main + wings * (job.pulses[0].half_band(1) > half_window(job.light))


def beams_of(job: Job | Experiment, path: Path, omega: float) -> Beams | None:
    """None if a train has no light for this path."""
    omegas, (first, second) = job.light.photon_energies(omega), job.pulses
    if not is_train(job):
        return Beams((first, second) * (len(omegas) // 2), omegas)
    colour, flat, laser = path.node.index(1), half_window(job.light), omegas[1]
    if path.of_second.any():
        flat += min(second.half_band(1), _WIDEST_LASER * laser)
    else:
        omegas[colour] = omega
    band = band_of(first, float(omegas[colour]), flat, laser)
    return band and Beams((band.pulse, second) * 2, omegas, band.strength, band.share)


def alone(job: Job, path: Path, omega: float, delays: Sequence[float]) -> tuple[Job, float, Beams]:
    """The job of one main path, as if the other were not there, and its swept energy."""
    beams, light, used = beams_of(job, path, omega), job.light, np.flatnonzero(path.node)
    assert beams is not None and light.second is not None
    pulses = [beams.pulses[colour] for colour in used]
    pulses[0] = replace(pulses[0], intensity=pulses[0].intensity * beams.strength**2)
    pulses[-1] = replace(pulses[-1], delays=tuple(delays))
    second = replace(light.second, photons=int(np.sign(beams.omegas[used[-1]]))) if len(used) > 1 else None
    own = Light(path.node[used[0]], light.colours[used[0]].polarization, light.gauge, second=second)
    return replace(job, light=own, pulses=tuple(pulses)), float(beams.omegas[used[0]]), beams
