"""How far each amplitude moves in the twin basis, which has other partial waves and other knots."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.layout import Layout


class TwinComparison:
    """Fills `twin_shift` for each wave, and `twin_beyond` with each step's Σ|B|² in waves that only the twin has."""

    def __init__(self, own: Layout, twin: Layout) -> None:
        rows = {key: row for row, key in enumerate(zip(own.step_of_wave, own.waves, strict=True))}
        places = np.array([rows.get(key, -1) for key in zip(twin.step_of_wave, twin.waves, strict=True)])
        self._shared, self._places, self._steps = places >= 0, places[places >= 0], twin.step_of_wave[places < 0]

    def enter(self, record: Array, twin: Array | None) -> None:
        """A wave that the twin lacks or fails to give counts as moved by all of its size."""
        record["twin_shift"] = np.nan_to_num(record["fit_bias"] - record["outgoing"])
        if twin is not None:
            amplitudes = np.nan_to_num(twin["outgoing"])
            record["twin_shift"][self._places] += amplitudes[self._shared]
            np.add.at(record["twin_beyond"], self._steps, abs(amplitudes[~self._shared]) ** 2)
            record["seconds"] += twin["seconds"]
