"""Messages that never make their sender or receiver wait, since either may be busy with a long solve."""

import time
from typing import Any

from hpc_mpi.sweep.world import mpi

TO_COLLECTOR, TO_GROUP = 1, 2


def pause() -> None:
    """A rank that waits inside MPI spins on its core. One that sleeps between looks does not."""
    time.sleep(1e-3)


def wait_for_all(comm: Any) -> None:
    request = comm.Ibarrier()
    while not request.Test():
        pause()


class Mailbox:
    def __init__(self, comm: Any, own_tag: int, other_tag: int) -> None:
        self._comm, self._own_tag, self._other_tag, self._status = comm, own_tag, other_tag, mpi().Status()
        self._sending: list[Any] = []
        self._arriving: list[tuple[int, Any]] = []

    def send(self, rank: int, kind: str, content: Any = None) -> None:
        self._sending.append(self._comm.isend((kind, content), rank, self._other_tag))

    def receive(self) -> list[tuple[int, str, Any]]:
        """What has arrived whole, in the order in which each rank sent it."""
        self._sending = [request for request in self._sending if not request.Test()]
        while (message := self._comm.improbe(tag=self._own_tag, status=self._status)) is not None:
            self._arriving.append((self._status.source, message.irecv()))
        arrived, waiting, held_up = [], [], set()
        for source, request in self._arriving:
            done, letter = (False, ("", None)) if source in held_up else request.test()
            if done:
                kind, content = letter
                arrived.append((source, kind, content))
            else:
                waiting.append((source, request))
                held_up.add(source)
        self._arriving = waiting
        return arrived

    @property
    def all_sent(self) -> bool:
        return not self._sending
