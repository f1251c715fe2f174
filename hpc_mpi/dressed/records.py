"""What is stored of one photon energy of a dressed atom."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.records import solve_fields

MOST_CROSSINGS = 24
CROSSINGS = ("tune-out", "final tune-out", "magic")
FLOQUET_ERROR_PARTS = ("basis", "blocks", "tiny")
"""Each is also the status that it gives."""

# The error of a complex number has those of its real and imaginary parts.
# The first axis is the initial and the final state.
RESPONSE = np.dtype(
    [
        *solve_fields(1),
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
)


def floquet_record(intensities: int) -> np.dtype:
    return np.dtype(
        [
            *solve_fields(1),
            ("shift", "<c16", (intensities,)),  # of the quasi-energy, with −Γ/2
            ("shift_error", "<c16", (intensities, len(FLOQUET_ERROR_PARTS))),
            ("weight", "<f8", (intensities,)),
            ("is_rydberg", "u1", (intensities,)),
            ("truncation", "<i4", (intensities, 3)),
        ]
    )


def by_parts(change: Array | complex) -> Array:
    """The sizes of the real and the imaginary part."""
    return np.asarray(abs(np.asarray(change).real) + 1j * abs(np.asarray(change).imag))
