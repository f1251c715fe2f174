"""What a run says of its points at the end. The ranks share the pieces of a large sweep."""

from itertools import pairwise
from typing import Any

from hpc_mpi.kinds.kind import Kind
from hpc_mpi.results.statements import joined
from hpc_mpi.storage.index import SweepIndex
from hpc_mpi.storage.pieces import Pieces


def summary(index: SweepIndex | None, kind: Kind, comm: Any) -> list[str]:
    """Collective. Rank 0 gives the index, and gets the lines."""
    pieces, shares = comm.bcast(index and Pieces(index, kind)), None
    if index is not None:
        parts = [index.entries[rows] for rows in index.slices()]
        edges = [-(-len(parts) * rank // comm.size) for rank in range(comm.size + 1)]
        shares = [parts[start:stop] for start, stop in pairwise(edges)]
    said = comm.gather([kind.result(pieces.saved(entries))._summary() for entries in comm.scatter(shares)])
    return [] if index is None else joined(lines for of_rank in said for lines in of_rank)
