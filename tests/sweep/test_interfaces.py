"""A new kind of run and a new atom each need one class, and no change to the sweep, the files or the solvers."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from support import assert_close, hydrogen, sweep

from hpc_mpi.job.records import Point, solve_fields
from hpc_mpi.atoms.atom import make_atom
from hpc_mpi.planning.cost import Cost
from hpc_mpi.storage.datasets import Group, Variable
from hpc_mpi.storage.header import Header
from hpc_mpi.sweep.start import run_sweep

RECORD = np.dtype([*solve_fields(1), ("square", "<f8")])


class Squares:
    """It squares each energy, and is its own solver."""

    in_order = True

    def __init__(self):
        self.solved = []

    def header(self, job, stored=None):
        return Header(job, {}, RECORD, (1, 2)) if stored is None else replace(stored, job=job)

    def cost(self, job, solver):
        return Cost(solver, 0, 0, 1e-3, 1e6)

    def solver(self, header, resources):
        return self

    def prepare(self):
        return {"initial_energy": 0.0}

    def solve(self, header, energies):
        for energy in energies:
            record = np.zeros((), RECORD)
            record["photon_energy"], record["square"] = energy, energy**2
            self.solved.append(energy)
            yield Point(record, np.full((1, 2), energy, complex))

    def stale(self, header, records):
        return np.zeros(len(records), bool)

    def groups(self, header, records):
        columns = {"omega": records["photon_energy"], "square": records["square"]}
        return {"/": Group({name: Variable(("omega",), values, "a.u.", name) for name, values in columns.items()}, {})}

    def nothing(self, *_):
        return []

    cautions = fitter = summary = release = nothing


def test_another_kind_of_run_is_swept_stored_and_resumed(comm):
    from hpc_mpi.storage.saved import existing_sweep

    kind, path = Squares(), Path("squares.h5")
    for count in (3, 5):
        run_sweep(comm, kind, job := hydrogen(sweep(count)), path, fresh=False, max_time=None, quiet=True)
    stored = existing_sweep(path, verify=True)
    assert sorted(kind.solved) == pytest.approx(job.energies)
    assert_close(stored.tables["/"]["square"], np.square(job.energies), 1e-10)
    assert_close([functions[0, 1] for functions in stored.functions()], job.energies, 1e-10)


def test_another_atom_needs_only_its_potential():
    """With −1/r + b/2r² the levels are hydrogen's, for an l′ with l′(l′ + 1) = l(l + 1) + b."""
    from hpc_mpi.basis.discretize import discretize
    from hpc_mpi.solvers.eigen.eigenstates import initial_state
    from hpc_mpi.solvers.linear.krylov import KrylovSolver

    @dataclass(frozen=True)
    class WithBarrier(type(make_atom(1, 1))):
        rough_energy = -0.12

        def potential(self, r, l):
            return -1 / r + 1 / r**2

    system = discretize(WithBarrier(1, 1), hydrogen().basis)
    state = initial_state(system, KrylovSolver(system), {}, 1e-10, lambda: None)
    assert state.energy == pytest.approx(-1 / 8, abs=1e-8)
