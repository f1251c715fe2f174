"""The little of mpi4py.MPI that a sweep uses, for processes of one machine that has no MPI.

Rank 0 is joined to each other rank by a socket pair. All messages of a sweep go to it or come from it.
"""

import os
import threading
from collections import defaultdict, deque
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from hpc_mpi.errors import SolverError

UNDEFINED = COMM_TYPE_SHARED = -1
_COLLECTIVE, _FAILURE, _FAREWELL = -1, -2, -3


@dataclass
class Status:
    source: int = 0


class Finished(NamedTuple):
    """A message or request. Threads read the sockets at once, so nothing is ever under way."""

    content: Any = None

    def Test(self) -> bool:
        return True

    def test(self) -> tuple[bool, Any]:
        return True, self.content

    def irecv(self) -> "Finished":
        return self


class Intracomm:
    def __init__(self, rank: int = 0, size: int = 1, links: dict[int, Connection] | None = None) -> None:
        self.rank, self.size, self._links = rank, size, links or {}
        self._arrived: dict[int, deque[tuple[int, Any]]] = defaultdict(deque)
        self._news, self._failure = threading.Condition(), list[BaseException]()
        self._readers = [threading.Thread(target=self._read, args=(other,), daemon=True) for other in self._links]
        for reader in self._readers:
            reader.start()

    def _read(self, source: int) -> None:
        tag = 0
        while tag not in (_FAILURE, _FAREWELL):
            try:
                tag, content = self._links[source].recv()
            except (EOFError, OSError):
                if self.rank:  # rank 0 is gone, and with it the lock
                    os._exit(1)
                cure = "The finished points are safe. Run it again, with HPC_MPI_PROCESSES=1 if memory is short."
                tag, content = _FAILURE, SolverError(f"Process {source} of the sweep was killed. {cure}")
            with self._news:
                if tag == _FAILURE:
                    self._failure.append(content)
                self._arrived[tag].append((source, content))
                self._news.notify_all()

    def isend(self, content: Any, rank: int, tag: int) -> Finished:
        if rank == self.rank:
            with self._news:
                self._arrived[tag].append((rank, content))
        else:
            with suppress(ConnectionError):  # its reader reports that
                self._links[rank].send((tag, content))
        return Finished()

    def improbe(self, tag: int, status: Status) -> Finished | None:
        with self._news:
            if self._failure:
                raise self._failure[0]
            if not self._arrived[tag]:
                return None
            status.source, content = self._arrived[tag].popleft()
        return Finished(content)

    def _next_collective(self) -> tuple[int, Any]:
        with self._news:
            while (message := self.improbe(_COLLECTIVE, status := Status())) is None:
                self._news.wait()
        return status.source, message.content

    def allgather(self, own: Any) -> list[Any]:
        if self.rank:
            self.isend(own, 0, _COLLECTIVE)
            return list(self._next_collective()[1])
        by_rank = {0: own} | dict(self._next_collective() for _ in self._links)
        everything = [by_rank[rank] for rank in range(self.size)]
        for rank in self._links:
            self.isend(everything, rank, _COLLECTIVE)
        return everything

    def bcast(self, own: Any, root: int = 0) -> Any:
        return self.allgather(own if self.rank == root else None)[root]

    def scatter(self, shares: list[Any] | None) -> Any:
        return self.bcast(shares)[self.rank]

    gather = allgather

    def barrier(self) -> Finished:
        return Finished(self.allgather(None))

    Ibarrier = barrier

    def Split(self, colour: int, key: int) -> "Intracomm":
        """With no MUMPS, every group is one rank."""
        return Intracomm()

    def Dup(self, *_: int) -> "Intracomm":
        return self if self._links else Intracomm()

    Split_type = Dup

    def Free(self) -> None:
        """The sockets belong to whoever made them."""

    def leave(self, error: BaseException | None = None) -> None:
        """The last that another rank does. Rank 0 then raises the error, if there is one."""
        self.isend(error, 0, _FAREWELL if error is None else _FAILURE)

    def wait_for_readers(self) -> None:
        """On rank 0, once the other processes have ended."""
        for reader in self._readers:
            reader.join()


COMM_SELF = COMM_WORLD = Intracomm()
