"""What passed the sphere: for each step, the polynomial of each place, as its space condenses it."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.kinds.strong_pulse.evolution.radau import STAGES, weights_at


class Trace:
    """Step i runs from edges[i] to edges[i + 1]. Its piece is [place, kept, start and nodes]."""

    def __init__(self, start: float) -> None:
        self.edges = [start]
        self.pieces: list[Array] = []

    def add(self, end: float, piece: Array) -> None:
        self.edges.append(end)
        self.pieces.append(piece)

    def at(self, times: Array) -> Array:
        """[place, kept, time]. Places and functions that came later are zero before."""
        edges, found = np.array(self.edges), np.zeros((*self.pieces[-1].shape[:2], len(times)), complex)
        steps = np.searchsorted(edges[1:-1], times)
        weights = weights_at((times - edges[steps]) / np.diff(edges)[steps])
        for step in np.unique(steps):
            piece, own = self.pieces[step], slice(*np.searchsorted(steps, [step, step + 1]))
            found[: len(piece), : piece.shape[1], own] = piece @ weights[:, own]
        return found

    def saved(self) -> dict[str, Array]:
        values = np.concatenate([np.zeros(0, complex), *(piece.ravel() for piece in self.pieces)])
        shapes = np.array([piece.shape[:2] for piece in self.pieces], int).reshape(-1, 2)
        return {"edges": np.array(self.edges), "shapes": shapes, "pieces": values}

    def restore(self, saved: dict[str, Array]) -> None:
        parts = np.split(saved["pieces"], np.cumsum(saved["shapes"].prod(axis=1) * (STAGES + 1)))
        self.edges = saved["edges"].tolist()
        self.pieces = [part.reshape(*shape, STAGES + 1) for part, shape in zip(parts, saved["shapes"], strict=False)]
