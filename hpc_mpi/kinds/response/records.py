"""What is stored of one photon energy of a response."""

from typing import Any

MOST_CROSSINGS = 24
CROSSINGS = ("tune-out", "final tune-out", "magic")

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
]
