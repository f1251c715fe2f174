"""The fields that an atom or a kind of run adds to its base class, read as keys of its table."""

from dataclasses import MISSING, fields
from typing import Any

from hpc_mpi.jobfile.sections import Section
from hpc_mpi.jobfile.values import parse_flag, parse_integer, parse_number, tidy


def own_fields(derived: Any, base: Any) -> list[Any]:
    return list(fields(derived)[len(fields(base)) :])


def read_own_keys(table: Section, derived: Any, base: Any) -> dict[str, Any]:
    """Each is read as its annotation says: a float, an int, a bool or a str. One with no default is required."""
    values: dict[str, Any] = {}
    for each in own_fields(derived, base):
        if each.name not in table and each.default is not MISSING:
            continue
        typed, key = table.require(each.name, "…"), table.path(each.name)
        match getattr(each.type, "__name__", each.type):
            case "float":
                values[each.name] = parse_number(typed, key)
            case "int":
                values[each.name] = parse_integer(typed, key, -(10**9), 10**9)
            case "bool":
                values[each.name] = parse_flag(typed, key)
            case "str":
                values[each.name] = tidy(str(typed))
            case other:
                raise TypeError(f"{derived.__name__}.{each.name} is a {other}, which its class must read itself.")
    return values
