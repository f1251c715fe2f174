"""The time and memory of a closed-shell atom's chain. Each block is dense in the core, and banded beyond it."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.chain.paths import chain_of
from hpc_mpi.job.job import Job
from hpc_mpi.planning.cost import PYTHON_BYTES, Cost, fit_seconds, slowness
from hpc_mpi.systems.closed_shell.atom import ClosedShellAtom
from hpc_mpi.systems.closed_shell.shells import hole_waves

# Seconds on the reference core, and bytes.
_HARTREE_FOCK, _HARTREE_FOCK_PER_ELECTRON = 0.05, 0.008
_PER_PAIR_OF_WAVES, _PER_CORE_CUBED = 2e-3, 1.2e-9  # of a block: its integrals, and its modes
_STEP, _STEP_PER_BAND, _STEP_PER_CORE_SQUARED = 1.2e-3, 6e-10, 1.5e-8
_FIT_PER_WAVE = 0.5  # of that of a step of one electron
_MUMPS_PER_CORE_CUBED, _MUMPS_PER_ENTRY = 1e-9, 1.5e-7
_BYTES_PER_CORE_SQUARED, _BYTES_PER_ENTRY, _MUMPS_BYTES_PER_ENTRY = 60, 110, 120


def closed_shell_cost(job: Job, atom: ClosedShellAtom, solver: str) -> Cost:
    basis, steps = job.basis, [step.symmetry for step in chain_of(atom, job.light)[1:]]
    in_core = int(np.searchsorted(basis.breakpoints, 1.6 * atom.reach)) + basis.order
    each_step, each_block = (
        np.array([len(hole_waves(atom.ion.bindings, *each)) for each in blocks], float)
        for blocks in (steps, set(steps))
    )

    def band(waves: Array) -> Array:
        """Its entries."""
        return basis.splines * basis.order * waves**2

    core = in_core * each_block
    setup = _HARTREE_FOCK + _HARTREE_FOCK_PER_ELECTRON * atom.electrons
    setup += (_PER_PAIR_OF_WAVES * each_block**2 + _PER_CORE_CUBED * core**3).sum()
    memory = PYTHON_BYTES + (_BYTES_PER_CORE_SQUARED * core**2 + _BYTES_PER_ENTRY * band(each_block)).sum()
    fits = fit_seconds(job) * max(1, _FIT_PER_WAVE * each_step.mean())
    solves = (
        _STEP
        + _STEP_PER_BAND * band(each_step) * basis.order * each_step
        + _STEP_PER_CORE_SQUARED * (in_core * each_step) ** 2
    )
    if solver == "krylov":
        return Cost(solver, setup * slowness(), 0, solves.sum() * slowness() + fits, memory)
    entries = 2 * ((in_core * each_step) ** 2 + band(each_step))
    factors = (_MUMPS_PER_CORE_CUBED * (in_core * each_step) ** 3 + _MUMPS_PER_ENTRY * entries).sum()
    return Cost(
        solver,
        setup * slowness(),
        0,
        (factors + solves.sum()) * slowness() + fits,
        memory,
        shared_bytes=_MUMPS_BYTES_PER_ENTRY * entries.sum(),
        matrix_entries=entries.max(),
    )
