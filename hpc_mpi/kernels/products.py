"""Products of stacks of small real matrices, prepared once and carried out many times."""

from collections.abc import Callable
from functools import partial

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.kernels.library import compiled, structure

_STACK_AXES = 3
_VECTOR_BYTES = (32, 16)


def prepared_product(left: Array, right: Array, out: Array, sign: int = 0) -> Callable[[], object]:
    """It makes out = left @ right, or with a sign out += sign · left @ right, from what the arrays hold by then."""
    arrays, (rows, columns), size = (left, right, out), out.shape[-2:], out.itemsize
    lanes = max((width // size for width in _VECTOR_BYTES if width // size <= columns), default=0)
    is_plain = all(each.dtype == out.dtype and (each.strides[-1] == size or each.shape[-1] == 1) for each in arrays)
    if not (lanes and is_plain and compiled()):
        if not sign:
            return partial(np.matmul, left, right, out=out)
        return lambda: (np.add if sign > 0 else np.subtract)(out, left @ right, out=out)

    if left.shape[-2:] + right.shape[-2:] != (rows, depth := left.shape[-1], depth, columns):
        raise ValueError(f"{left.shape} @ {right.shape} does not give {out.shape}")
    stack = (1,) * (_STACK_AXES + 2 - out.ndim) + out.shape[:-2]
    fields = [*stack, rows, columns, depth, sign]
    for each in arrays:
        strides = np.broadcast_to(each, stack + each.shape[-2:]).strides[:-1]
        fields += [each.ctypes.data, *(stride // size for stride in strides)]
    product = structure(*fields)
    product.arrays = arrays  # they must live as long as their addresses
    return partial(getattr(compiled(), f"product_{'float' if size == 4 else 'double'}_{lanes}"), product)
