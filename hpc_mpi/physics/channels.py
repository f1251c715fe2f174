"""The ways in which an atom can end up ionized."""

from typing import NamedTuple


class Wave(NamedTuple):
    """An electron with momentum l outside the ion n_core l_core. Both are 0 for a bare nucleus."""

    n_core: int
    l_core: int
    l: int


class Channel(NamedTuple):
    """A wave coupled, core first, to L and M, and reached from the initial projection M_initial."""

    n_core: int
    l_core: int
    l: int
    L: int
    M: int
    M_initial: int
