"""A kind of run: what is solved at a point, what is stored, and what is exported and plotted.

The sweep, the restart, the ranks and the files know a run only through these two interfaces.
"""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from hpc_mpi.arrays import Array
from hpc_mpi.job.model import Job
from hpc_mpi.job.records import Point
from hpc_mpi.planning.cost import Cost
from hpc_mpi.storage.datasets import Group
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.scratch import Scratch

if TYPE_CHECKING:  # h5py must wait for MPI
    from hpc_mpi.storage.saved import SavedSweep


class Resources(NamedTuple):
    """What a rank group works with. `heartbeat` must be called often, and may raise to stop the work.

    `fit`, if there is one, has rank 0 answer a request to the kind's `fitter`. `scratch` keeps unfinished work.
    """

    group: Any
    method: str
    memory: float
    heartbeat: Callable[[], None] = lambda: None
    fit: Callable[[Any], Any] | None = None
    scratch: Scratch | None = None


class PointSolver(Protocol):
    """One on each rank of a group. The first rank leads, and the others `serve` until it calls `release`."""

    def prepare(self) -> dict[str, Any]:
        """Do what all points share, and return the facts that it adds to the header."""

    def solve(self, header: Header, energies: list[float]) -> Iterator[Point]: ...

    def serve(self) -> None: ...

    def release(self) -> None: ...


class Kind(Protocol):
    in_order: bool
    """Whether a slice is solved from one end to the other, and not by bisection."""

    def header(self, job: Job, stored: Header | None = None) -> Header:
        """Of a new sweep, or of the `stored` one as it goes on under this job."""

    def cost(self, job: Job, solver: str) -> Cost: ...

    def cautions(self, job: Job) -> list[str]:
        """What limits the meaning of this job's results."""

    def solver(self, header: Header, resources: Resources) -> PointSolver: ...

    def fitter(self, header: Header) -> Callable[[Any], Any]:
        """What turns a solution into numbers, on a group or on rank 0. Requests and answers must pickle."""

    def stale(self, header: Header, records: Array) -> Array:
        """A mask of the records that must be made again from their stored functions."""

    def refresher(self, header: Header) -> Callable[[Point], None]:
        """What does that, in place and with no solve."""

    def wanted_energies(self, header: Header, records: Array) -> list[float]:
        """Those that an adaptive sweep should add, the most urgent first."""

    def groups(self, header: Header, records: Array) -> dict[str, Group]:
        """The tables of the result file, by their path."""

    def summary(self, header: Header, records: Array) -> list[str]:
        """What a run says at its end."""

    def result(self, saved: "SavedSweep") -> Any:
        """What Python returns. The commands export, plot and report through it."""
