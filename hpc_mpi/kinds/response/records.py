"""What is stored of one photon energy of a response."""

from typing import Any

MOST_CROSSINGS, MOST_EIGENSTATES = 24, 8
CROSSINGS = {"tune-out": slice(1), "final tune-out": slice(1, 2), "magic": slice(2)}  # and the states of each

# The error of a complex number has those of its real and imaginary parts.
# The first axis is the initial and the final state.
RESPONSE_FIELDS: list[tuple[Any, ...]] = [
    ("alpha", "<c16", (2, 3)),  # for the job's light, scalar, tensor
    ("alpha_error", "<c16", (2, 3)),
    ("background", "<f8", (2,)),
    ("excited", "<f8", (2,)),
    ("element", "<c16"),
    ("element_error", "<c16"),
    ("on_level", "u1"),
    ("is_rydberg", "u1"),
    ("crossings", "<f8", (len(CROSSINGS), MOST_CROSSINGS, 2)),  # up to the next energy, with errors. Then zeros
    ("eigen_alpha", "<c16", (2, MOST_EIGENSTATES)),  # by rising real part. Then NaN
    ("eigen_alpha_error", "<c16", (2, MOST_EIGENSTATES)),
    ("eigen_weight", "<f8", (2, MOST_EIGENSTATES)),
    ("mixing", "<f8", (2,)),  # how far α is from the eigenvalue that belongs to the state
]
FIELD_VERSIONS = dict.fromkeys(("eigen_alpha", "eigen_alpha_error", "eigen_weight", "mixing"), 3)
