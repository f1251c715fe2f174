"""The checksum of a result's tables: one CRC-32 over all their bytes, which many ranks can each add a share to.

A CRC is a remainder of polynomials over GF(2), so crc(A + B) = crc(A) x^(8 len(B)) + crc(B) modulo its polynomial.
"""

import zlib
from functools import cache

import numpy as np

from hpc_mpi.arrays import Array

_POLYNOMIAL, _ONE = 0xEDB88320, 1 << 31  # the highest bit is x⁰


def checksum_of(values: Array, before: int = 0) -> int:
    return zlib.crc32(np.asarray(values).tobytes(), before)


def share_of_checksum(checksum: int, bytes_after: int) -> int:
    """What some bytes add to the checksum of all. Shares are added by exclusive or."""
    for bit in range(bytes_after.bit_length()):
        if bytes_after >> bit & 1:
            checksum = _product(checksum, _shift(bit))
    return checksum


@cache
def _shift(bit: int) -> int:
    """x^(8 · 2^bit)."""
    return _product(_shift(bit - 1), _shift(bit - 1)) if bit else _ONE >> 8


def _product(first: int, second: int) -> int:
    product = 0
    while first:
        product ^= second if first & _ONE else 0
        first, second = (first & ~_ONE) << 1, second >> 1 ^ (_POLYNOMIAL if second & 1 else 0)
    return product
