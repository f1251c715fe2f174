"""Yields and spectra with their errors: from the twin basis, a coarser grid of times, and the gaps between energies."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.error_formulas import outgrows_box
from hpc_mpi.chain.layout import Layout
from hpc_mpi.kinds.pulse.curves import MOST_POINTS, Curves
from hpc_mpi.kinds.pulse.records import ERROR_PARTS, RecordAxes
from hpc_mpi.kinds.pulse.spectra import Line
from hpc_mpi.kinds.threshold_law import error_by_binding
from hpc_mpi.physics.light import Node

ENOUGH_BEATS = 9
CRAMPED_WEIGHT = 3.0  # in too small a box the error falls only as 1/R0
PER_REARRANGEMENT = 0.2  # the change of a yield passes through zero at some energies, and its error does not
_PER_MISS = 0.1  # in an area most of them cancel, unless the grid was cut short
PER_RESIDUAL = 3.0
_PER_COARSE_PEAK, _PEAK_WITHIN = 2.0, 1e-5  # a peak lies between the times, and two grids may miss it alike
LEFT_OUT = 1e-8  # the wings of the spectrum, and what is left of the period before


def enter_process(
    axes: RecordAxes, record: Array, place: tuple[int, int], lines: list[tuple[int, Line, Line | None]], weight: float
) -> None:
    """`place` is the delay and the process. `lines` are the open shells, each with its line and the twin's."""
    layout, kappas = axes.layout, len(axes.kappas)
    moments, job = kappas + axes.core_momenta, layout.job
    node, omega = job.light.processes[place[1]].node, float(record["photon_energy"])
    totals, errors = record["totals"][place], dict(zip(ERROR_PARTS, record["totals_error"][place], strict=True))
    by_shell = [totals_of(axes, shell, line.curves, line.curves.values[:, :moments]) for shell, line, _ in lines]
    totals[:] = np.sum(by_shell, axis=0)
    inexact = PER_RESIDUAL * float(record["step_residual"][0]) + LEFT_OUT
    aliased = job.light.order * sum(pulse.aliased_share for pulse in job.pulses)
    swallowed, returning = swallowed_share(axes, node, omega, axes.delays[place[0]])
    errors["box"][:kappas] += returning * totals[0]
    for (shell, (curves, beats), twin), own in zip(lines, by_shell, strict=True):
        values, coarse = curves.values[:, :moments], curves.values[:, moments:]
        factor = max(weight, CRAMPED_WEIGHT) if beats < ENOUGH_BEATS else weight
        in_twin = 0 * values if twin is None else twin.curves.at(curves.x.clip(*twin.curves.x[[0, -1]]))[:, :moments]
        twin_totals = 0 * own if twin is None else totals_of(axes, shell, twin.curves, twin.curves.values[:, :moments])
        moved = totals_of(axes, shell, curves, abs(in_twin - values))
        from_mean = abs(curves.x - totals[kappas] / totals[0])[:, None]
        moved[kappas] = curves.integral(abs(in_twin - values)[:, :1] * from_mean)[0]
        by_twin = np.hypot(change_of(totals, twin_totals - own, kappas + 1), PER_REARRANGEMENT * moved)
        errors["box" if beats < ENOUGH_BEATS or swallowed else "basis"] += factor * by_twin

        size = np.where(own != 0, own[0], 0) * np.where(np.arange(len(own)) == kappas, np.ptp(curves.x) / 4, 1)
        missed = missed_area(curves) / own[0]
        errors["coarse"] += abs(change_of(totals, totals_of(axes, shell, curves, coarse) - own, kappas + 1))
        errors["coarse"] += size * (aliased + missed)
        errors["inexact"] += size * inexact
        errors["basis"][0] += own[0] * error_by_binding(job, weight, own[kappas] / own[0], lowest_l(layout, node))

        pointwise = factor * _smoothed(abs(change_of(values, in_twin - values, kappas)))
        pointwise += abs(change_of(values, coarse - values, kappas)) + _density_floor(curves, inexact, aliased)
        line = (*place, list(layout.thresholds).index(shell), slice(len(curves.x)))
        record["electron_energy"][line] = curves.x
        record["moments"][line], record["moments_error"][line] = values[:, :kappas], pointwise[:, :kappas]
    if job.atom.ion.highest_open_shell(layout.energy(node, omega)) > layout.shells:
        last = by_shell[-1][0] * layout.shells / 2  # the shells above it, as a series that falls as n⁻³
        errors["shells"][:kappas], errors["shells"][kappas] = last, last * totals[kappas] / totals[0]


def enter_population_error(
    axes: RecordAxes, record: Array, place: tuple[int, int], on_coarse_grid: float, in_twin: float, weight: float
) -> None:
    """`place` is the delay and the passed node. The yields must have been entered."""
    job, node, own = axes.layout.job, axes.passed_nodes[place[1]], record["excitation"][place][0]
    share = PER_RESIDUAL * float(record["step_residual"][0]) + _PEAK_WITHIN
    share += sum(node) * sum(pulse.aliased_share for pulse in job.pulses)
    error = np.hypot(max(weight, 1) * (in_twin - own), _PER_COARSE_PEAK * (on_coarse_grid - own)) + share * own
    if sum(node) > 1 and node in [process.node for process in job.light.processes]:  # it misses what has left the box
        error += record["totals"][place[0], axes.place_of(node), 0] / job.atom.occupancy
    record["excitation_error"][place] = error


def missed_area(curves: Curves) -> float:
    """Under the first curve."""
    return float((1 if len(curves.x) == MOST_POINTS else _PER_MISS) * curves.misses @ np.diff(curves.x))


def lowest_l(layout: Layout, node: Node) -> int:
    """Of an electron that leaves an s state behind. Near threshold it outweighs the others."""
    return min(layout.steps[step].symmetry.L for step in layout.steps_at(node))


def _density_floor(curves: Curves, inexact: float, aliased: float) -> Array:
    """The solver's error is a share of the largest amplitude, so it weighs most in the wings."""
    density, misses = curves.values[:, :1], np.pad(curves.misses, 1, mode="edge")[:, None]
    return np.asarray(inexact * np.sqrt(density * density.max()) + aliased * density + np.fmax(misses[1:], misses[:-1]))


def totals_of(axes: RecordAxes, shell: int, curves: Curves, values: Array) -> Array:
    kappas = len(axes.kappas)
    areas = curves.integral(np.column_stack([values, values[:, 0] * curves.x]))
    by_state = [
        areas[kappas + l] if axes.layout.job.atom.ion.shell_of(n, l) == shell else 0 for n, l in axes.ion_states
    ]
    return np.array([*areas[:kappas], areas[-1], *by_state])


def change_of(values: Array, change: Array, ratios: int) -> Array:
    """The first entries after the very first are ratios to that one, and so do not feel a common factor."""
    result = change.copy()
    result[..., 1:ratios] -= values[..., 1:ratios] * change[..., :1] / np.maximum(values[..., :1], 1e-300)
    return result


def _smoothed(changes: Array) -> Array:
    """Where two spectra cross, the points beside tell the error."""
    padded = np.pad(changes, [(2, 2), (0, 0)], mode="edge")
    return np.fmax(changes, np.fmax(padded[:-4], padded[4:]) / 2)


def swallowed_share(axes: RecordAxes, node: Node, omega: float, delay: float) -> tuple[float, float]:
    """The share of the spectrum on Rydberg states too large for the box, and on those of them that return in time."""
    layout, job = axes.layout, axes.layout.job
    deviations, atom = np.linspace(-4, 4, 33), job.atom
    energies = np.add.outer(
        [layout.energy(each, omega) for each in layout.nodes_before(node)],
        deviations * max(pulse.spread for pulse in job.pulses),
    )
    shares = outgrows_box(atom, job.basis, energies) * np.exp(-(deviations**2) / 2) / 10
    binding = np.min(
        [
            np.where(energies < atom.ion.threshold(n), atom.ion.threshold(n) - energies, np.inf)
            for n in atom.ion.shells(3)
        ],
        axis=0,
    )
    orbit = 2 * np.pi * atom.residual_charge / (2 * binding) ** 1.5  # Kepler's period
    return float(shares.sum()), float(
        (shares * (orbit < abs(delay) + 2.5 * sum(pulse.duration for pulse in job.pulses))).sum()
    )
