"""What is measured of a `Line`. Each quantity is a value and its error, as [case], or [electron energy, case]."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.kinds.pulse.paths.line import Form, Line, Waves, added, product
from hpc_mpi.kinds.pulse.paths.records import MAIN
from hpc_mpi.physics.observables import legendre_form
from hpc_mpi.physics.units import HARTREE_EV

Quantities = dict[str, tuple[Array, Array]]

KAPPAS = range(1, 5)


def electrons(line: Line, delays: Array, phases: Array, with_beta: bool = True) -> Quantities:
    """Of all paths added as amplitudes. A case is a delay with a phase."""
    total = line.total(delays, phases)
    density = product(total, total)
    found, whole = {"electrons": _size(line, density)}, line.seen(density)
    for kappa in KAPPAS if with_beta else ():
        matrix = legendre_form(line.channels, kappa).toarray()
        moment = line.seen(product(total, Waves(total.own @ matrix, total.twin @ matrix, total.slack @ abs(matrix))))
        beta = moment.own.real / whole.own.real
        moved = abs(moment.twin.real / whole.twin.real - beta)
        found[f"beta{kappa}"] = beta, moved + (moment.slack + abs(beta) * whole.slack) / abs(whole.own)
    return found


def distribution(line: Line, delays: Array, phases: Array, directions: tuple[Array, Array]) -> Quantities:
    """Per steradian, with a last axis for the directions."""
    total = line.total(delays, phases).towards(line.emission(directions))
    return {"electrons": _size(line, product(total, total))}


def sideband(line: Line, delays: Array, directions: tuple[Array, Array] | None = None) -> Quantities:
    """Of the main paths, which give electrons · (1 + contrast · cos(2δτ − phase)). Directions add a last axis."""
    emission = line.emission(directions)
    first, second = (line.path(index, delays).towards(emission) for index in range(MAIN))
    density = Form(*added(product(each, each) for each in (first, second)))
    cross, mean = line.seen(product(first, second)), line.seen(density)
    phase = np.where(cross.own == 0, np.nan, np.angle(cross.own))
    of_phase = abs(np.angle(cross.twin * cross.own.conj())) + cross.slack / abs(cross.own)
    contrast = (2 * abs(cross.own) / abs(mean.own)).clip(max=1)
    moved = abs((2 * abs(cross.twin) / abs(mean.twin)).clip(max=1) - contrast)
    return {
        "phase": (phase, np.minimum(of_phase, np.pi)),
        "contrast": (contrast, np.minimum(moved + (2 * cross.slack + contrast * mean.slack) / abs(mean.own), 1)),
        "electrons": _size(line, density),
    }


def each_alone(line: Line, delays: Array) -> Quantities:
    """The electrons of each path, by its name."""
    waves = (line.path(index, delays) for index in range(len(line.axes.paths)))
    return {path.name: _size(line, product(each, each)) for path, each in zip(line.axes.paths, waves, strict=True)}


def _size(line: Line, density: Form) -> tuple[Array, Array]:
    """A probability, or one per eV."""
    seen, unit = line.seen(density, is_density=True), 1.0 if line.points is None else HARTREE_EV
    return seen.own.real.clip(0) / unit, seen.error / unit
