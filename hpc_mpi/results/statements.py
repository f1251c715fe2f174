"""What is said of a sweep's points, in a form that adds up when a large sweep is read in pieces.

A line that counts or compares points must be a `Statement`. A plain one is said once, however many pieces have it.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Self

import numpy as np

from hpc_mpi.arrays import Array


class Statement(str):
    """The text `words(*facts)`. It may have several lines, or none. `words` is a function of a module.

    Across pieces, facts that are arrays are joined and Counters are added. Any other is the same in all.
    """

    words: Callable[..., str]
    facts: tuple[Any, ...]

    def __new__(cls, words: Callable[..., str], *facts: Any) -> Self:
        statement = super().__new__(cls, words(*facts))
        statement.words, statement.facts = words, facts
        return statement

    def __reduce__(self) -> tuple[Any, ...]:
        return Statement, (self.words, *self.facts)


def with_count(template: str, count: int) -> Statement:
    return Statement(_total_in, template, np.array([count]))


def _total_in(template: str, counts: Array) -> str:
    return template.format(counts.sum())


def as_note(line: str) -> str:
    return Statement(_noted, line.words, *line.facts) if isinstance(line, Statement) else f"Note: {line}"


def _noted(words: Callable[..., str], *facts: Any) -> str:
    return "\n".join(f"Note: {line}" for line in words(*facts).splitlines())


def joined(pieces: Iterable[Sequence[str]]) -> list[str]:
    """The lines of the whole sweep, from those of its pieces by rising energy."""
    order: list[Any] = []
    said: dict[Any, list[str]] = {}
    for lines in pieces:
        place = 0
        for line in lines:
            if (subject := _subject(line)) not in said:
                order.insert(place, subject)
            said.setdefault(subject, []).append(line)
            place = order.index(subject) + 1
    return [line for subject in order for line in _added(said[subject]).splitlines()]


def _subject(line: str) -> Any:
    if not isinstance(line, Statement):
        return line
    return line.words, *(each for each in line.facts if isinstance(each, str) or callable(each))


def _added(lines: list[Any]) -> str:
    if len(lines) == 1 or not isinstance(lines[0], Statement):
        return str(lines[0])
    return lines[0].words(*map(_added_fact, zip(*(line.facts for line in lines), strict=True)))


def _added_fact(parts: tuple[Any, ...]) -> Any:
    if isinstance(parts[0], np.ndarray):
        return np.concatenate(parts)
    return sum(parts, Counter()) if isinstance(parts[0], Counter) else parts[0]
