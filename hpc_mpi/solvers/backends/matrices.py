"""The Hamiltonian and overlap as distributed PETSc matrices."""

from typing import Any

import numpy as np

from hpc_mpi.basis.operators import Block
from hpc_mpi.solvers.backends.petsc import PETSc


def assemble(block: Block, name: str, comm: Any) -> Any:
    """The upper triangle of "hamiltonian" or "overlap". Each rank of `comm` makes only its own rows."""
    start, stop = (block.size * rank // comm.size for rank in (comm.rank, comm.rank + 1))
    total = block.row_lengths(name, start, stop, block.size).astype(PETSc.IntType)
    local = total if stop == block.size else block.row_lengths(name, start, stop, stop).astype(PETSc.IntType)
    sizes = (stop - start, block.size)
    matrix = PETSc.Mat().create(comm)
    matrix.setSizes((sizes, sizes), bsize=1)
    matrix.setType("sbaij")
    matrix.setPreallocationNNZ((local, total - local))
    matrix.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, True)
    for lengths, columns, values in block.rows(name, start, stop):
        offsets = np.concatenate([[0], np.cumsum(lengths)]).astype(PETSc.IntType)
        rows = np.arange(start, start + len(lengths), dtype=PETSc.IntType)
        matrix.setValuesIJV(offsets, columns.astype(PETSc.IntType, copy=False), values, rowmap=rows)
        start += len(lengths)
    matrix.assemble()
    return matrix
