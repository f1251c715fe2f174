"""The words that say whether a number can be trusted."""

from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array

SOUND = ("ok", "closed")


class Cause(NamedTuple):
    """A part of the error bar. Where it makes the bar too large, its name is the status."""

    part: str
    cure: str


CAUSES = {
    "basis": Cause("the partial waves and knots", "Lower basis.accuracy, or raise basis.l_max and basis.splines."),
    "shells": Cause("the ion's shells beyond n_max", "Raise extraction.n_max, and basis.r0 if you gave it."),
    "rydberg": Cause("Rydberg states too large for the box", "Raise basis.r0 and basis.r_max."),
    "slow": Cause("an electron too slow for the box", "Raise basis.r0."),
    "unresolved": Cause("the fit, whose waves are too alike in this box", "Raise basis.r0."),
    "reflected": Cause("the wave that the contour reflects", "Raise basis.r_max or basis.splines."),
    "confined": Cause("the inner electron's lack of room", "Raise basis.core_radius."),
    "inexact": Cause("the residuals of the solves", "Lower solver.tolerance."),
    "cancelled": Cause("rounding in an amplitude that nearly cancels", "No setting cures that."),
}
_OTHER_MEANINGS = {
    "closed": "below threshold, so σ = 0.",
    "resonant": "on a bound intermediate state or a transition of the ion, where σ diverges.",
    "occupied": "an intermediate energy is near a full shell, which only the model lets the electron into.",
    "failed": "a solve failed, so there is no number. Running the job again retries it.",
}


def meaning(word: str) -> str:
    return _OTHER_MEANINGS.get(word) or f"spoilt by {CAUSES[word].part}. {CAUSES[word].cure}"


def first_doubt(*statuses: Array) -> Array:
    """At each energy, the first word that is not "ok"."""
    return np.select([status != "ok" for status in statuses], statuses, "ok")


def count_words(status: Array) -> str:
    words, counts = np.unique(status, return_counts=True)
    return ", ".join(f"{count} {word}" for word, count in zip(words, counts, strict=True))
