"""Python values written as TOML: the text of a job made in a script, and values quoted in messages."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """The value in the types that TOML has. A key set to None is left out."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return str(value).strip("()") if isinstance(value, complex) else value


def toml_value(value: Any) -> str:
    if isinstance(value, bool | str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, dict):
        return "{ " + ", ".join(_assignment(*pair) for pair in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return str(value)


def toml_document(tables: dict[str, dict[str, Any]]) -> str:
    return "\n".join(
        f"[{name}]\n" + "".join(_assignment(*pair) + "\n" for pair in table.items())
        for name, table in tables.items()
        if table
    )


def _assignment(key: str, value: Any) -> str:
    return f"{key if key.isascii() and key.isidentifier() else toml_value(key)} = {toml_value(value)}"
