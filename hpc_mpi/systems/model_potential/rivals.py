"""The other models that measure how far a model potential is from its atom, and the error that they leave unseen."""

from dataclasses import asdict, replace
from functools import cache

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.systems.closed_shell.atom import ClosedShellAtom
from hpc_mpi.systems.closed_shell.rivals import closed_shell_floor
from hpc_mpi.systems.closed_shell.shells import open_shell
from hpc_mpi.systems.closed_shell.thresholds import closed_shell_atom, measured_bindings, responding_shells
from hpc_mpi.systems.model_potential.atom import ModelAtom, VariedModel
from hpc_mpi.systems.model_potential.fine_structure import full_shells
from hpc_mpi.systems.model_potential.measured import MEASURED
from hpc_mpi.systems.model_potential.published import MODELS
from hpc_mpi.systems.system import OtherModel

MOST_PHOTONS_OF_RPAE = 4  # beyond this it is no nearer to nature than a potential
_HEAVIEST_FOR_RPAE = 56
_TRIAL_DEPTH, _DEEPEST_WELL = 0.01, 0.6  # a state of high l would ask for any depth, since it stays outside
_MISPLACED = 0.02  # in the quantum defect of a level of which nothing is measured here
_MISPLACED_BESIDE_SHELL = 0.07  # an excited electron exchanges with the shell that it left, as neon's 3s does
_EITHER_WAY = 0.7
_CORE_FELT_FROM, _UNSEEN_CORE = 0.65, 100.0  # a share of its threshold, and about its σ over the outer electron's
_ONE_HALF, _FAINT_CONTRAST = 0.5, 0.05  # of the difference between the two j: for a state that has one, and for s
# The floors, relatively. docs/nature.md says which measurements set them.
_FOR_RIVALS_OF_RPAE = 1.3  # it stands here without its own
_ALKALI_ALPHA, _ALKALI_PER_PHOTON, _ALKALI_D_STATE = 0.01, 0.15, 0.25
_VALENCE_PER_PHOTON, _OPEN_SHELL, _OTHER_TERMS = 0.3, 0.6, 0.4
_PER_HIGH_ORDER, _LARGEST = 0.2, 1.5


def other_models(atom: ModelAtom, absorbed: float) -> list[OtherModel]:
    if _is_alkali(atom):
        return _polarized(atom) + _core_alone(atom, absorbed)
    if (closed := _closed_shell_like(atom, absorbed)) is None:
        return _with_moved_levels(atom)
    # That model has all values of m at once.
    mean, share = replace(atom, m=None), atom.ground_shells[atom.n, atom.l] / (4 * atom.l + 2)
    baseline = [OtherModel(mean, {"baseline": 1})] * (atom.m is not None)
    return [
        OtherModel(closed, {"better": share}, most_photons=MOST_PHOTONS_OF_RPAE),
        *baseline,
        *_with_moved_levels(mean),
    ]


def model_floor(atom: ModelAtom, energies: Array, causes: set[str]) -> Array:
    absorbed, photons = energies.sum(axis=1), energies.shape[1]
    is_bound, measured = absorbed < atom.rough_binding, MEASURED.get(atom.name)
    if _is_alkali(atom):
        per_photon = _ALKALI_D_STATE if atom.l == 2 else _ALKALI_PER_PHOTON
        # A sweep that began in soft light has no rival for the core.
        is_unseen = (absorbed * HARTREE_EV > _CORE_FELT_FROM * MEASURED[atom.name].next_shell) & ("added" not in causes)
        return np.where(is_bound & (photons == 1), _ALKALI_ALPHA, per_photon * photons) + _UNSEEN_CORE * is_unseen
    if photons <= MOST_PHOTONS_OF_RPAE and (closed := _closed_shell_like(atom, float(absorbed.max(initial=0)))):
        # An open shell's strength is shared among the ion's terms, and resonances lead up to each.
        terms = measured.other_terms if measured else ()
        by_terms = _OTHER_TERMS * np.where(absorbed * HARTREE_EV < max(terms, default=0), 1.5, 0.5) * bool(terms)
        return np.hypot(_FOR_RIVALS_OF_RPAE * closed_shell_floor(closed, energies), by_terms)
    is_alone = atom.ground_shells.get((atom.n, atom.l), 1) == 1
    is_deep = atom.hole not in (None, atom.outer_shell)
    floor = _VALENCE_PER_PHOTON * photons if is_alone else _OPEN_SHELL + _PER_HIGH_ORDER * (photons - 1)
    return np.full(np.shape(absorbed), min(floor, _LARGEST) + is_deep)


def _is_alkali(atom: ModelAtom) -> bool:
    """With its outer electron active."""
    is_known = atom.name in MEASURED and bool(MEASURED[atom.name].first_line)
    return is_known and atom.hole in (None, atom.outer_shell)


def _varied(atom: ModelAtom, depths: tuple[float, ...], polarizability: float = 0.0) -> VariedModel:
    return VariedModel(**asdict(atom), depths=depths, polarizability=polarizability)


@cache
def _level_and_slope(atom: ModelAtom) -> tuple[float, float]:
    """The state's energy, and how a well moves it."""
    return atom.rough_energy, (_varied(atom, (_TRIAL_DEPTH,)).rough_energy - atom.rough_energy) / _TRIAL_DEPTH


def _depth_for(atom: ModelAtom, binding_ev: float) -> float:
    level, slope = _level_and_slope(replace(atom, m=None))
    deepest = _DEEPEST_WELL * atom.residual_charge**2
    return round(float(np.clip((-binding_ev / HARTREE_EV - level) / min(slope, -1e-12), -deepest, deepest)), 9)


def _polarized(atom: ModelAtom) -> list[OtherModel]:
    """With the core's dipole and the measured lines, once for each j of the p levels."""
    measured, best = MEASURED[atom.name], replace(atom, model="marinescu", table="")
    s, p = (replace(best, n=len(full_shells(atom, l)) + l + 1, l=l) for l in (0, 1))
    of_s = _depth_for(s, measured.binding)
    lower, upper = (_depth_for(p, measured.binding - measured.first_line - j * measured.splitting) for j in (0, 1))
    core, contrast = MODELS["marinescu"].parameters[atom.name][0], _ONE_HALF if atom.l else _FAINT_CONTRAST
    return [
        OtherModel(_varied(best, (of_s, lower, lower - upper), core), {"better": 1 / 3, "spin": contrast}),
        OtherModel(_varied(best, (of_s, upper, upper - lower), core), {"better": 2 / 3, "spin": -contrast}),
    ]


def _core_alone(atom: ModelAtom, absorbed: float) -> list[OtherModel]:
    """Hard light ionizes the core, which far outweighs the outer electron."""
    if absorbed < _CORE_FELT_FROM * (threshold := MEASURED[atom.name].next_shell / HARTREE_EV):
        return []
    shells, of_ion = responding_shells(atom.charge, atom.core, absorbed), measured_bindings(atom.charge, atom.core)
    screened = {shell: binding - min(of_ion.values()) + threshold for shell, binding in of_ion.items()}
    return [OtherModel(closed_shell_atom(atom.charge, atom.core, shells, screened, "measured"), {"added": 1})]


def _with_moved_levels(atom: ModelAtom) -> list[OtherModel]:
    """A shell's two thresholds in their measured places, or else a level that is misplaced as usual, either way."""
    if atom.name in MEASURED and atom.hole == atom.outer_shell:
        binding, splitting = MEASURED[atom.name].binding, MEASURED[atom.name].splitting
        halves = {binding: 2 / 3, binding + splitting: 1 / 3} if splitting else {binding: 1.0}
        moved = {each: {"levels": share} for each, share in halves.items()}
    else:
        is_beside_shell = atom.hole is None and atom.ground_shells[atom.outer_shell] > 1
        share = 2 * (_MISPLACED_BESIDE_SHELL if is_beside_shell else _MISPLACED) / atom.effective_n
        binding = -atom.rough_energy * HARTREE_EV
        moved = {binding * (1 + share): {"deeper": _EITHER_WAY}, binding / (1 + share): {"shallower": _EITHER_WAY}}
    return [OtherModel(_varied(atom, (_depth_for(atom, each),)), shares) for each, shares in moved.items()]


def _closed_shell_like(atom: ModelAtom, absorbed: float) -> ClosedShellAtom | None:
    """The atom itself, or for one that lacks an electron the next element, which has the same charge outside."""
    electrons, lacks_one = atom.core + 1, bool(atom.name in MEASURED and MEASURED[atom.name].other_terms)
    charge, electrons = atom.charge + lacks_one, electrons + lacks_one
    if atom.hole is None or charge > _HEAVIEST_FOR_RPAE or open_shell(charge, electrons):
        return None
    try:
        shells = {*responding_shells(charge, electrons, absorbed), atom.hole}
    except InputError:  # Hartree-Fock has no such ion
        return None
    given = measured_bindings(charge, electrons)
    if lacks_one:
        lowered = (
            min(given.values())
            - np.mean([MEASURED[atom.name].binding, MEASURED[atom.name].other_terms[0]]) / HARTREE_EV
        )
        given = {shell: float(binding - lowered) for shell, binding in given.items()}
    return closed_shell_atom(charge, electrons, sorted(shells), given, "measured")


def has_closed_shells(atom: ModelAtom) -> bool:
    return atom.hole is not None and not open_shell(atom.charge, atom.core + 1)
