"""All that is derived from amplitudes, as users get it: with its model error, and the status that this gives."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.ion import Orbital
from hpc_mpi.kinds.ionization.analysis import distributions, interference, rates, wigner
from hpc_mpi.kinds.ionization.analysis.against_nature import floor_of, judged, shell_in, table_in
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep
from hpc_mpi.kinds.ionization.extraction.tables import Table
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.flags import OF_THE_MODEL, SOUND
from hpc_mpi.results.shells import not_open
from hpc_mpi.results.sideband import PHASE_OF_THE_CORE, Sideband, attoseconds_per_radian

Measure = Callable[[TabulatedSweep, int | None], Array]
"""Of a sweep and one of its shells."""

_DELAY_OF_THE_CORE = 50.0  # as: the size of what the other electrons do to a delay
_LONGEST_DELAY = 1e4  # as


def rate(sweep: TabulatedSweep, process: str, intensity: float, second_intensity: float | None) -> Estimate:
    return _like_sigma(sweep, process, rates.rate(sweep, sweep.tables[process], intensity, second_intensity))


def pulse_yield(
    sweep: TabulatedSweep, process: str, intensity: float, duration: float, bandwidth: float | None
) -> Estimate:
    return _like_sigma(sweep, process, rates.pulse_yield(sweep, sweep.tables[process], intensity, duration, bandwidth))


def angular_distribution(sweep: TabulatedSweep, process: str, theta: Array, phi: Array) -> Estimate:
    def of(each: TabulatedSweep, shell: int | None) -> Estimate:
        if not (table := table_in(each, process, shell)).channels:
            raise not_open(each.layout.job.atom.ion, shell)
        return distributions.angular_distribution(each.layout.job, table, theta, phi)

    return _as_size(sweep, process, of(sweep, None), lambda *where: of(*where).value, sweep.layout.job.atom.hole)


def two_colour_distribution(
    sweep: TabulatedSweep, grid: list[Array], intensity: float, second_intensity: float, shell: int | None
) -> Estimate:
    def of(each: TabulatedSweep, shell: int | None) -> Estimate:
        return distributions.two_colour_distribution(each, grid, intensity, second_intensity, shell)

    return _as_size(sweep, "photons_2", of(sweep, shell), lambda *where: of(*where).value, _hole(sweep, shell))


def two_colour_beta(
    sweep: TabulatedSweep, phase: Array, intensity: float, second_intensity: float, shell: int | None
) -> dict[int, Estimate]:
    @cache
    def of(each: TabulatedSweep, shell: int | None) -> dict[int, Estimate]:
        return interference.two_colour_beta(each, phase, intensity, second_intensity, shell)

    def of_order(kappa: int) -> Measure:
        return lambda *where: of(*where)[kappa].value

    betas = of(sweep, shell).items()
    return {kappa: _as_value(sweep, "photons_2", shell, beta, of_order(kappa), 1.0, kappa + 1) for kappa, beta in betas}


def sideband(sweep: TabulatedSweep, theta: Array | None, phi: Array, shell: int | None) -> Sideband:
    phase, delay = interference.sideband(sweep, theta, phi, shell)

    def beside_own(each: TabulatedSweep, shell: int | None) -> Array:
        return phase.value + np.angle(
            np.exp(1j * (interference.sideband(each, theta, phi, shell)[0].value - phase.value))
        )

    phase = _as_value(sweep, "absorption", shell, phase, beside_own, PHASE_OF_THE_CORE, np.pi)
    of_delay = phase.model_error * attoseconds_per_radian(sweep.layout.job.light)
    return Sideband(phase, delay._replace(status=phase.status, model_error=of_delay if phase.is_of_model else None))


def wigner_delay(sweep: TabulatedSweep, theta: Array | None, phi: Array, shell: int | None) -> Estimate:
    def rough(each: TabulatedSweep, shell: int | None) -> Array:
        """A rival's small box flags points that will do for an error bar."""
        table = each.table(1)
        usable = replace(table, status=np.where(table.sigma > 0, "ok", table.status))
        return wigner.wigner_delay(replace(each, tables={table.process.name: usable}), theta, phi, shell).value

    delay = wigner.wigner_delay(sweep, theta, phi, shell)
    return _as_value(sweep, "photons_1", shell, delay, rough, _DELAY_OF_THE_CORE, _LONGEST_DELAY)


def _hole(sweep: TabulatedSweep, shell: int | None) -> Orbital | None:
    atom = sweep.layout.job.atom
    return atom.ion.states(shell or 1)[0] if atom.ion.has_named_shells else atom.hole


def _in_rivals(measure: Measure, hole: Orbital | None) -> Callable[[TabulatedSweep], Array]:
    return lambda rival: measure(rival, shell_in(rival, hole))


def _flagged(estimate: Estimate, table: Table, model_error: Array) -> Estimate:
    """With what nature makes of the status of σ."""
    is_changed = np.isin(estimate.status, SOUND) & np.isin(table.status, OF_THE_MODEL)
    return estimate._replace(status=np.where(is_changed, table.status, estimate.status), model_error=model_error)


def _like_sigma(sweep: TabulatedSweep, process: str, estimate: Estimate) -> Estimate:
    if (table := judged(sweep, sweep.tables[process])).sigma_model_error is None:
        return estimate
    return _flagged(estimate, table, sigma_share(table) * estimate.value)


def sigma_share(table: Table) -> Array:
    """Its model error, relatively. A closed point's is whole."""
    assert table.sigma_model_error is not None
    return np.divide(table.sigma_model_error, table.sigma, out=np.ones(len(table.sigma)), where=table.sigma != 0)


def _as_size(sweep: TabulatedSweep, process: str, own: Estimate, measure: Measure, hole: Orbital | None) -> Estimate:
    """A node of a pattern is filled in by a share of its mean."""
    if sweep.nature is None:
        return own
    table, grid = judged(sweep, sweep.tables[process]), tuple(range(1, own.value.ndim))
    floor, least = floor_of(sweep, table, hole), own.value.mean(axis=grid, keepdims=True) / 2
    return _flagged(own, table, sweep.nature.of_size(_in_rivals(measure, hole), own.value, floor, least).error)


def _as_value(
    sweep: TabulatedSweep,
    process: str,
    shell: int | None,
    own: Estimate,
    measure: Measure,
    scale: float,
    largest: float,
) -> Estimate:
    """The floor is a share of the `scale`. At a deep minimum of σ it is the whole value, whose sign is then open."""
    if sweep.nature is None:
        return own
    table, hole = judged(sweep, sweep.tables[process]), _hole(sweep, shell)
    floor, doubt = scale * floor_of(sweep, table, hole), np.zeros(len(table.sigma))
    for name in (name for name, each in sweep.tables.items() if each.process.photons == table.process.photons):
        of_shell = judged(sweep, table_in(sweep, name, shell_in(sweep, hole)), hole if shell_in(sweep, hole) else None)
        with np.errstate(invalid="ignore", divide="ignore"):
            doubt = np.fmax(doubt, np.minimum(sigma_share(of_shell), 1) ** 2)
    floor = np.hypot(floor, doubt * own.value.T).T
    return _flagged(own, table, sweep.nature.of_value(_in_rivals(measure, hole), own.value, floor, largest))
