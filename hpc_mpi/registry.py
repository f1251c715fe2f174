"""Classes by their tags, so that an atom or a kind of run comes back from a file as itself."""

from dataclasses import asdict
from typing import Any, TypeVar

from hpc_mpi.errors import InputError

T = TypeVar("T")

TAG = "type"
PLUGINS = "HPC_MPI_PLUGINS"


class Registry(dict[str, type[T]]):
    """Of frozen dataclasses with a `tag`, whose fields JSON can hold. They are in the order of their import."""

    def __init__(self, what: str) -> None:
        super().__init__()
        self._what = what

    def add(self, new: type[T]) -> None:
        """A class with no tag of its own gets its name, so that it is never taken for its parent."""
        tag = vars(new).get("tag", new.__name__)
        if (old := self.get(tag, new)).__qualname__ != new.__qualname__:
            raise TypeError(f'{new.__qualname__} and {old.__qualname__} both have the tag "{tag}": change one.')
        new.tag, self[tag] = tag, new  # type: ignore[attr-defined]

    def restored(self, table: dict[str, Any]) -> T:
        if (tag := table[TAG]) not in self:
            raise InputError(
                f'This sweep has the {self._what} "{tag}", which this hpc_mpi lacks. '
                f"Name the module that defines it in {PLUGINS}, or upgrade hpc_mpi."
            )
        return self[tag](**{name: _frozen(value) for name, value in table.items() if name != TAG})


def tagged_table(value: Any) -> dict[str, Any]:
    return asdict(value) | {TAG: value.tag}


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
