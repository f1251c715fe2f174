"""What is measured of the atoms that have a model, in eV.

It is from NIST's Atomic Spectra Database and the X-Ray Data Booklet, second-hand.
"""

from typing import NamedTuple


class Measured(NamedTuple):
    """`binding` is the lowest threshold, and `next_shell` that of the shell below.

    `splitting` is that of the ion's ground term, or of an alkali's first p level. Its lower half is at `first_line`.
    `other_terms` are the thresholds that leave the ion's shell in another term.
    """

    binding: float
    next_shell: float
    splitting: float
    first_line: float = 0.0
    other_terms: tuple[float, ...] = ()


MEASURED = {
    "He": Measured(24.5874, 65.4, 0.0),
    "Ne": Measured(21.5645, 48.5, 0.097),
    "Ar": Measured(15.7596, 29.2, 0.177),
    "Kr": Measured(13.9996, 27.5, 0.666),
    "Xe": Measured(12.1298, 23.4, 1.306),
    "Ne+": Measured(40.963, 66.3, 0.114, other_terms=(44.17, 47.87)),
    "Ar+": Measured(27.630, 41.7, 0.195, other_terms=(29.37, 31.75)),
    "Li": Measured(5.39171, 64.4, 4.2e-5, 1.84782),
    "Na": Measured(5.13908, 38.0, 2.13e-3, 2.10230),
    "K": Measured(4.34066, 24.5, 7.16e-3, 1.60996),
    "Rb": Measured(4.17713, 20.7, 0.02946, 1.55959),
    "Cs": Measured(3.89391, 17.2, 0.06869, 1.38593),
}
D_SPLITTINGS = {"K": 2.9e-4, "Rb": 6e-4, "Cs": 0.0121}
"""Of the first d level. Rubidium's own is smaller, but this one gives those of its series."""
