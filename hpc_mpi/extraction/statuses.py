"""The words that say whether a number can be trusted."""

import numpy as np

from hpc_mpi.arrays import Array

SOUND = ("ok", "closed")

MEANINGS = {
    "closed": "below threshold, so σ = 0.",
    "resonant": "on a bound intermediate state or a transition of the ion, where σ diverges.",
    "rydberg": "among Rydberg states too large for the box. Raise basis.r0 and basis.r_max.",
    "slow": "an electron is too slow for the box. Raise basis.r0.",
    "unresolved": "the box cannot separate two wave numbers. Raise basis.r0.",
    "reflected": "the contour reflects the wave. Raise basis.r_max or basis.splines.",
    "confined": "the inner electron needs more room. Raise basis.core_radius.",
    "basis": "the partial waves or the knots fall short. Lower basis.accuracy, or raise basis.l_max and basis.splines.",
    "shells": "the total lacks high shells of the ion. Raise extraction.n_max, and basis.r0 if you gave it.",
    "cancelled": "the amplitude cancels so nearly that rounding hides it. No setting cures that.",
    "inexact": "the solves are too rough. Lower solver.tolerance.",
    "failed": "a solve failed, so there is no number. Running the job again retries it.",
}


def first_doubt(*statuses: Array) -> Array:
    """At each energy, the first word that is not "ok"."""
    return np.select([status != "ok" for status in statuses], statuses, "ok")


def count_words(status: Array) -> str:
    words, counts = np.unique(status, return_counts=True)
    return ", ".join(f"{count} {word}" for word, count in zip(words, counts, strict=True))
