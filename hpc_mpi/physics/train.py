"""A train of attosecond pulses: a measured `Pulse` whose detunings are photon energies, and whose rows peak at 1."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from hpc_mpi.physics.pulse import FAINT, Pulse, pulse_of_rows

_WIDTHS_IN_EDGE = 7.4  # of an error function, which goes from 1e-7 to 1 − 1e-7 in so many
_FEWEST_ROWS = 8


class Band(NamedTuple):
    """A part of a train as a pulse of its own, with its peak field over the train's, and its share of the energy."""

    pulse: Pulse
    strength: float
    share: float


@lru_cache(maxsize=16)
def band_of(train: Pulse, centre: float, flat: float, edge: float) -> Band | None:
    """All of its light within `flat` of the `centre`, and none from `edge` further on. None if it is dark there."""
    energy, field = train.rows
    beyond = abs(energy - centre) - flat
    inside, kept = beyond < edge, field * erfc((beyond / edge - 0.5) * _WIDTHS_IN_EDGE) / 2
    if inside.sum() < _FEWEST_ROWS or abs(kept[beyond <= 0]).max(initial=0) < FAINT * abs(field).max():
        return None
    pulse = pulse_of_rows(energy[inside] - centre, kept[inside] * np.exp(-1j * train.phase), train.intensity)
    return Band(pulse, pulse.peak_of_rows, float(np.linalg.norm(kept) / np.linalg.norm(field)) ** 2)
