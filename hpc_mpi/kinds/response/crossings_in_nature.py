"""How far the atom's tune-out or magic wavelength may be from the model's."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.kinds.response.records import CROSSINGS
from hpc_mpi.kinds.response.stored_crossings import Crossing
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.results.nature import Nature, lies_on_split_line
from hpc_mpi.storage.header import Header

_HIGHEST_LINE = 30
_MISPLACED_LINE = 1e-3  # of the photon's energy: what rivals with measured levels leave of a higher line's place
_FAR = 0.5  # of the way to the nearest line. An error that large may undo the crossing


def against_nature(crossing: Crossing, header: Header, records: Array) -> Crossing:
    """By the nearest crossing of each rival, or where that is outside the sweep, by its α beside this one."""
    job, omega, kind = header.job, crossing.photon_ev / HARTREE_EV, list(CROSSINGS).index(crossing.kind)
    places = CROSSINGS[crossing.kind]
    states = list(filter(None, (job.atom, job.final_state)))[places]
    left = int(np.clip(np.searchsorted(records["photon_energy"], omega) - 1, 0, max(0, len(records) - 2)))
    beside, gap = records[left : left + 2], _gap_to_line(states, omega)

    def place_in(rival: Array) -> Array:
        found = rival["crossings"][:, kind, :, 0]
        if len(found := found[(found > 0) & (abs(found - omega) < 2 * gap)]):
            return np.full(len(records), found[np.argmin(abs(found - omega))])
        return np.full(len(records), omega + _moved(beside, rival[left : left + 2], places))

    nature, own = Nature(header, records, lambda _, of_rival: of_rival), np.full(len(records), omega)
    floor = np.hypot(nature.floor() * min(gap, omega), _MISPLACED_LINE * omega)
    error = float(nature.of_value(place_in, own, floor, max(2 * gap, floor[left]))[left])
    is_split = np.any([lies_on_split_line(job, each, own[:1]) for each in states], axis=0)
    [status] = nature.status(np.array([crossing.status]), np.array([error > _FAR * gap]), is_split)
    far = {"model_error_ev": error * HARTREE_EV, "model_error_nm": crossing.wavelength_nm * error / omega}
    return crossing._replace(status=str(status), **far)


def _gap_to_line(states: list[Atom], omega: float) -> float:
    """A crossing lies where a line's wing cancels the rest, so it moves by a share of its distance from that line."""
    lines = [
        abs(level - atom.rough_energy)
        for atom in states
        for block in atom.coupled_blocks(atom.symmetry)
        for level in atom.levels(block, _HIGHEST_LINE)
    ]
    # With no list of levels: they crowd towards the threshold, about this far apart.
    return float(min((abs(each - omega) for each in lines), default=abs(states[0].rough_binding - omega) / 4))


def _moved(own: Array, rival: Array, places: slice) -> float:
    """By a straight line between the two points around it. NaN where a line lies between them."""
    signs = np.array([1, -1])[: len(range(2)[places])]
    mine, theirs = (each["alpha"][:, places, 0].real @ signs for each in (own, rival))
    if len(mine) < 2 or mine[0] * mine[1] > 0:
        return np.nan
    return float(-np.mean(theirs - mine) / (np.diff(mine) / np.diff(own["photon_energy"]))[0])
