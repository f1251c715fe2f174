"""The photon energies of a sweep: single values, lists and ranges."""

from math import floor
from typing import Any

import numpy as np

from hpc_mpi.errors import InputError
from hpc_mpi.job.job import SAME_ENERGY, Adaptive
from hpc_mpi.jobfile.quantities import HARTREE, Quantity, Unit, parse_energy, parse_photon, parse_quantity
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.jobfile.values import refusal

MAX_ENERGIES = 1_000_000
ADAPTIVE_COUNT, MIN_ADAPTIVE_COUNT = 33, 9

_KEY = "light.energy"
_RANGE_KEYS = ("start", "stop", "count", "step", "tolerance", "max_count")
_TOO_MANY = f"a job is limited to {MAX_ENERGIES:,} energies: use fewer, or split it into several jobs"


def read_energies(typed: Any, may_be_static: bool = False) -> tuple[tuple[float, ...], Adaptive | None]:
    """Rising, distinct energies in hartree, and the rule for adding more if there is one."""
    if isinstance(typed, dict):
        table = Section(_KEY, typed, _RANGE_KEYS)
        energies = _read_range(table, may_be_static)
        return _distinct(energies), _read_adaptive(table, energies)
    if isinstance(typed, list):
        return _distinct(_read_list(typed, may_be_static)), None
    return (parse_energy(typed, _KEY, may_be_static),), None


def _read_list(items: list[Any], may_be_static: bool) -> list[float]:
    if not items:
        raise refusal(_KEY, items, 'give at least one energy, such as "15 eV"')
    if len(items) > MAX_ENERGIES:
        raise refusal(_KEY, items[:20], _TOO_MANY)
    energies: list[float] = []
    for index, item in enumerate(items):
        energies += _read_item(item, f"{_KEY}[{index}]", may_be_static)
        if len(energies) > MAX_ENERGIES:
            raise refusal(_KEY, items[:20], _TOO_MANY)
    return energies


def _read_item(item: Any, key: str, may_be_static: bool) -> list[float]:
    if not isinstance(item, dict):
        return [parse_energy(item, key, may_be_static)]
    table = Section(key, item, _RANGE_KEYS)
    if "tolerance" in table:
        raise table.refusal("tolerance", "an adaptive range must stand alone: take it out of the list")
    return _read_range(table, may_be_static)


def _read_range(table: Section, may_be_static: bool) -> list[float]:
    start = parse_photon(table.require("start", '"13 eV"'), table.path("start"), may_be_static)
    stop = parse_photon(table.require("stop", '"24 eV"'), table.path("stop"), may_be_static)
    if "max_count" in table and "tolerance" not in table:
        raise table.refusal("max_count", "only an adaptive range has it: add tolerance, or remove it")
    if "step" in table:
        return _stepped_range(table, start, stop)
    if "tolerance" in table:
        count = table.integer("count", MIN_ADAPTIVE_COUNT, MAX_ENERGIES, ADAPTIVE_COUNT)
    elif "count" in table:
        count = table.integer("count", 1, MAX_ENERGIES)
    else:
        raise InputError(f'{table.path("count")} is missing: add count = 200, step = "0.1 eV" or tolerance = 0.01')
    unit = start.unit if start.unit == stop.unit else HARTREE
    low, high = sorted((start.in_unit(unit), stop.in_unit(unit)))
    if count == 1 and high - low > SAME_ENERGY * high:
        raise table.refusal("count", "one point cannot span a range: write 2 or more, or give a single energy")
    return _even_grid(low, high, count, unit)


def _stepped_range(table: Section, start: Quantity, stop: Quantity) -> list[float]:
    """Steps go up from the smaller end, so that the order of the ends never matters."""
    for rival in ("count", "tolerance"):
        if rival in table:
            raise table.refusal("step", f"a range takes step or {rival}, not both: remove one")
    number, unit = parse_quantity(table["step"], table.path("step"))
    step = abs(number)
    if step == 0:
        raise table.refusal("step", "write a step that is not zero")
    if unit.is_wavelength and 0 in (start.number, stop.number):
        raise table.refusal("step", "a static field has no wavelength to step from: give the step as an energy")
    low, high = sorted((start.in_unit(unit), stop.in_unit(unit)))
    # The slack keeps rounding from dropping an end that the steps do reach.
    steps, slack = (high - low) / step, 1e-6
    if steps + slack >= MAX_ENERGIES:
        raise table.refusal("step", _TOO_MANY)
    whole = floor(steps + slack)
    return _even_grid(low, high if steps - whole < slack else low + whole * step, whole + 1, unit)


def _even_grid(low: float, high: float, count: int, unit: Unit) -> list[float]:
    return unit.to_hartree(np.linspace(low, high, count)).tolist()


def _read_adaptive(table: Section, energies: list[float]) -> Adaptive | None:
    if "tolerance" not in table:
        return None
    if abs(energies[-1] - energies[0]) <= SAME_ENERGY * energies[0]:
        raise table.refusal("stop", "an adaptive range needs two different ends")
    max_count = table.integer("max_count", len(energies), MAX_ENERGIES, Adaptive.max_count)
    return Adaptive(table.number("tolerance", 1e-8, 0.5), max_count)


def _distinct(energies: list[float]) -> tuple[float, ...]:
    kept: list[float] = []
    for energy in sorted(energies):
        if not kept or energy - kept[-1] > SAME_ENERGY * energy:
            kept.append(energy)
    return tuple(kept)
