"""A user's own potential: the file that `atom.potential` names, and whether it can be an atom's."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.number_columns import read_table
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.systems.model_potential.atom import ModelAtom
from hpc_mpi.systems.model_potential.potential_table import FEWEST_ROWS, table_text

LARGEST_EXCESS_AT_END = 2e-3
LARGEST_THINNING_SHIFT = 0.01
_HARMLESS_BLUR, _LARGEST_BLUR = 1e-4, 0.2  # of rV by rounding. A larger miss is a wrong unit or ion

_ANGSTROM = 0.529177210903  # to the bohr
_RADIUS_UNITS = {"bohr": 1.0, "Å": _ANGSTROM, "nm": _ANGSTROM / 10, "pm": 100 * _ANGSTROM}
_ENERGY_UNITS = {"hartree": 1.0, "rydberg": 2.0, "eV": HARTREE_EV}


def with_potential(atom: ModelAtom, path: Path) -> ModelAtom:
    wanted = "give 2 numbers on each line, r and V, and start comments with #"
    table = read_table(path, wanted)
    if len(table.values) != 2 + table.is_numbered:
        raise InputError(f"{path}, line {table.lines[0]} has {len(table.values)} numbers: {wanted}")
    places = [-1, -2] if np.median(table.values[-2]) < 0 < np.median(table.values[-1]) else [-2, -1]  # V may be first
    (r, potential), rounding, lines = table.values[places], table.rounding[places], table.lines
    order = np.flatnonzero(r != 0)[:: -1 if r[0] > r[-1] else 1]  # V has no value at the nucleus
    r, potential, (r_digit, digit), lines = r[order], potential[order], rounding[:, order], lines[order]
    if len(r) < FEWEST_ROWS:
        raise InputError(f"{path} is too coarse: it has {len(r)} rows. Give some hundreds, closest near the nucleus.")
    if (bad := ~(abs(r * potential) < 1e12)).any():
        raise InputError(f"{path}, line {lines[bad][0]} has no finite r and V: correct it, or remove it.")
    if (r < 0).any():
        raise InputError(f"{path}, line {lines[r < 0][0]} has a negative radius: give r first, and then V.")
    if (bad := np.diff(r) <= 0).any():
        if (np.diff(r) >= 0).all() and bad.sum() > 1 and (np.diff(r) < 1.5 * r_digit[1:])[~bad].any():
            raise _too_few_digits(path, f"line {lines[1:][bad][0]} has the same r as the row before it")
        raise InputError(
            f"{path} is unordered: r does not rise at line {lines[1:][bad][0]}. Sort the rows by r, "
            "and give each radius once, with enough digits."
        )
    # Where rounding is all that is left of the excess, it would only be noise in the fit.
    is_felt = abs(r * potential + atom.residual_charge) > 0.6 * r * digit
    last_felt = np.flatnonzero(is_felt).max(initial=-1)
    potential = np.where(np.arange(len(r)) > last_felt, -atom.residual_charge / r, potential)
    blur = (r * digit + abs(potential) * r_digit) / 2  # of rV
    _check_tail(atom, path, r, potential, blur[-1])
    atom = replace(atom, table=table_text(r, potential))
    _check_core(atom, path, r, potential, blur)
    return atom


def _too_few_digits(path: Path, effect: str) -> InputError:
    return InputError(
        f"{path} has too few digits: {effect}. Save r and V with 8 digits or more, as the format %.10e does."
    )


def _check_tail(atom: ModelAtom, path: Path, r: Array, potential: Array, blur: float) -> None:
    wanted, found = atom.residual_charge, -r[-1] * potential[-1]
    if abs(found - wanted) <= LARGEST_EXCESS_AT_END:
        return
    if abs(found - wanted) <= LARGEST_EXCESS_AT_END + min(blur, _LARGEST_BLUR):
        raise _too_few_digits(path, f"their rounding makes −rV {found:.4g} at its end, where it must be {wanted}")
    problem = f"At its end, r = {r[-1]:g}, −rV is {found:.5g}, and for {atom.name} it must tend to {wanted}."
    is_steady = abs(np.interp(0.8 * r[-1], r, -r * potential) - found) < 0.01 * abs(found)
    cures = [
        f"That fits r in {length} and V in {energy}: convert them to bohr and hartree."
        for length, per_bohr in _RADIUS_UNITS.items()
        for energy, per_hartree in _ENERGY_UNITS.items()
        if is_steady and per_bohr * per_hartree != 1 and abs(found / (wanted * per_bohr * per_hartree) - 1) < 0.01
    ]
    if is_steady and round(found) not in (wanted, 0) and abs(found - round(found)) < 0.01:
        cures.append(
            "It may also be that atom.name is not the right ion." if found > 0 else "An attractive V is negative."
        )
    if abs(abs(potential[-1]) / wanted - 1) < 0.01:
        cures.append("The second column seems to be rV or a charge: give V itself.")
    otherwise = "Give V in hartree at r in bohr, without the centrifugal term, out to where it is a Coulomb potential."
    raise InputError(f"{path} has no Coulomb tail in atomic units. {problem} {' '.join(cures) or otherwise}")


def _check_core(atom: ModelAtom, path: Path, r: Array, potential: Array, blur: Array) -> None:
    """States are named by their nodes, so the potential must hold the inner shells."""
    at_nucleus = atom.residual_charge + float(atom.excess_charge(np.full(1, 1e-9), 0)[0])
    if atom.core and abs(at_nucleus - atom.charge) > 0.5:
        # A straight line magnifies the rounding far less than the curve that leads to the nucleus.
        first = slice(FEWEST_ROWS)
        by_line = np.polyfit(r[first], -(r * potential)[first], 1)[1]
        if abs(by_line - atom.charge) < 0.5 and blur[first].max() > _HARMLESS_BLUR:
            raise _too_few_digits(path, "their rounding hides how the potential goes on to the nucleus")
        bare = ModelAtom(atom.residual_charge, 1).name
        raise InputError(
            f"{path} leads to a nuclear charge of {at_nucleus:.3g}, not the {atom.charge} of {atom.name}. Check "
            f"atom.name, and that the table is fine enough near the nucleus: it starts at r = {r[0]:g}. For a "
            f'potential with no inner shells, write name = "{bare}", and count its states from 1s, 2p and 3d.'
        )
    if not (shift := atom.thinning_shift) <= LARGEST_THINNING_SHIFT:
        raise InputError(
            f"{path} is too coarse: leaving out every other row moves the energy of {atom.state} by {shift:.0%}. "
            "Give more rows, closest near the nucleus, with all their digits."
        )
