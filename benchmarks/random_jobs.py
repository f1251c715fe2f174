"""Random jobs of one energy each, and far larger bases for them. A seed fixes the draw."""

from dataclasses import replace
from typing import Any

import numpy as np

import hpc_mpi
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.settings import splines_for
from hpc_mpi.physics.symmetry import ORBITAL_LETTERS, Symmetry
from hpc_mpi.systems.atom_table import read_atom
from hpc_mpi.systems.model_potential.published import MODELS

TARGETS = 6 * [("He", "1s2 1S")] + [
    *(("He", state) for state in ("1s2s 1S", "1s2s 3S", "1s2p 1P", "1s2p 3P", "1s3s 1S", "1s3d 1D")),
    *((ion, "1s2 1S") for ion in ("H-", "H-", "Li+", "Be2+", "C4+")),
    ("Li+", "1s2s 3S"),
]
# Doubly excited singlets of helium in hartree: 2s², 2p² ¹D, 2s2p, 2p² ¹S, and members of the next series.
DOUBLY_EXCITED = [-0.777868, -0.701946, -0.693135, -0.621927, -0.589895, -0.569221, -0.564085, -0.335626]


def _near_something(random: np.random.Generator, atom: Atom, photons: int) -> float:
    """A photon energy beside an intermediate bound state, a doubly excited state or a threshold."""
    kind, count = random.choice(["bound", "doubly", "threshold"]), int(random.integers(1, max(2, photons)))
    offset = random.choice([-1, 1]) * 10 ** random.uniform(-3.8, -2.3) * max(1, atom.residual_charge)
    if kind == "bound" and photons > 1 and atom.charge > 1:
        l = abs(atom.l + int(random.choice(range(-count, count + 1, 2))))
        level = replace(atom, n=max(atom.n, l) + int(random.integers(1, 3)), l=l).rough_energy
    elif kind == "doubly" and (atom.charge, atom.spin) == (2, 0):
        level, count = random.choice(DOUBLY_EXCITED), photons
    else:
        level, count, offset = (
            atom.ion.threshold(int(random.integers(1, 4))),
            int(random.integers(1, photons + 1)),
            10 * offset,
        )
    return float(level + offset - atom.rough_energy) / count


def draw(seed: int) -> dict[str, Any]:
    """The tables of a job. Every third is by a resonance or a threshold, and every tenth above double ionization."""
    random = np.random.default_rng(seed)
    name, state = TARGETS[random.integers(len(TARGETS))]
    tables = {"name": name, "state": state}
    atom = hpc_mpi.make_job(atom=tables, light={"photons": 1, "energy": "1 au"}).atom
    binding, both = atom.rough_binding, -atom.rough_energy
    highest = atom.ion.threshold(4) + both if atom.n == 1 or random.random() < 0.3 else 8 * binding
    while True:
        photons = int(random.choice([1, 2, 2, 3, 4] if atom.n == 1 else [1, 2, 2, 3]))
        if seed % 10 == 1 and atom.n < 3:
            photons = min(photons, 2 - atom.l)
            omega = random.uniform(1, 1.4) * both / photons
            break
        if seed % 3:
            omega = binding * (highest / binding) ** random.random() / photons
        else:
            omega = _near_something(random, atom, photons)
        if binding < photons * omega < highest:
            break
    length = (photons - 1) * omega < 0.99 * binding and random.random() < 0.25
    light = {"photons": photons, "energy": f"{omega:.7f} au", "gauge": "length" if length else "velocity"}
    return {"atom": tables, "light": light | {"polarization": "circular" if random.random() < 0.2 else "linear"}}


def draw_one_electron(seed: int, photons: int | None = None) -> dict[str, Any]:
    """Any ion, n up to 17, up to 12 photons, and from just above threshold to far above it."""
    random = np.random.default_rng(seed)
    name, charge = [("H", 1), ("H", 1), ("He+", 2), ("Ne9+", 10), ("U91+", 92)][random.integers(5)]
    n = int(random.integers(1, 18)) if photons == 1 else int(random.choice([1, 1, 1, 2, 2, 3, 5, 8]))
    photons = photons or int(random.choice([2, 2, 3, 4, 5, 6, 8, 12] if n < 3 else [2, 3]))
    absorbed = (1 + 10 ** random.uniform(-2.5, 3.2 if photons == 1 else 1.2)) / (2 * n**2)
    omega = min(absorbed, 40) / photons
    length = (photons - 1) * omega < 0.5 / n**2 and random.random() < 0.4
    light = {"photons": photons, "energy": f"{omega * charge**2:.9g} au", "gauge": "length" if length else "velocity"}
    return {
        "atom": {"name": name, "state": f"{n}{ORBITAL_LETTERS[random.integers(n)]}"},
        "light": light | {"polarization": "circular" if random.random() < 0.2 else "linear"},
    }


def draw_model(seed: int) -> dict[str, Any]:
    """Any model, in its outer, an inner or an excited shell. Every third is beside a level or the threshold."""
    random = np.random.default_rng(seed)
    choices = [(model, name) for model in MODELS for name in MODELS[model].parameters]
    tables = dict(zip(("model", "name"), choices[random.integers(len(choices))], strict=True))
    shells = list(read_atom(tables).ground_shells)
    excited = shells[-1][0] + int(random.integers(2, 5)), int(random.integers(3))
    n, l = [shells[-1], shells[-1], shells[max(-2, -len(shells))], excited][random.integers(4)]
    atom = read_atom(tables := tables | {"state": f"{n}{ORBITAL_LETTERS[l]}"})
    photons, binding = int(random.choice([1, 2, 2, 3, 4])), -atom.rough_energy
    omega = binding * (1 + 10 ** random.uniform(-2.5, -1.5 if seed % 3 == 0 else 0.9)) / photons
    if seed % 3 == 0 and photons > 1:
        levels = np.array(atom.levels(Symmetry(l + 1, (l + 1) % 2), n + 6)) + binding
        omega = random.choice(levels[levels > binding / photons]) + random.choice([-1, 1]) * 10 ** random.uniform(
            -4.5, -3
        )
    polarization = "circular" if random.random() < 0.2 else "linear"
    return {"atom": tables, "light": {"photons": photons, "energy": f"{omega:.9g} au", "polarization": polarization}}


def converged_one_electron(tables: dict[str, Any]) -> hpc_mpi.Job:
    """In the velocity form, with a far larger box and finer knots."""
    basis, light = hpc_mpi.make_job(**tables).basis, tables["light"] | {"gauge": "velocity"}
    r0, r_max = 2.5 * basis.r0, 3 * basis.r_max
    core = 2 * basis.core_splines
    larger = {"splines": splines_for(0.8 * basis.spacing, 11, r0, r_max, core), "core_splines": core}
    larger |= {"order": 11, "r0": r0, "r_max": r_max}
    return hpc_mpi.make_job(atom=tables["atom"], light=light, basis=larger, solver={"tolerance": 1e-10})


def converged(tables: dict[str, Any]) -> hpc_mpi.Job:
    """With twice the partial waves, finer knots, a larger box and more shells than the defaults."""
    job = hpc_mpi.make_job(**tables, extraction={"n_max": 7})
    basis, confined = job.basis, job.basis.core_radius is not None
    r0, spacing = basis.r0 * (1.6 if confined else 1.35), basis.spacing / (1.45 if confined else 1.2)
    r_max = r0 + 1.5 * (basis.r_max - basis.r0)
    larger = {
        "splines": splines_for(spacing, basis.order, r0, r_max),
        "l_max": job.atom.l + job.light.order + (8 if confined else 6),
        "r0": r0,
        "r_max": r_max,
        "core_radius": 1.2 * max(basis.core_radius, 44 / job.atom.charge) if confined else None,
        "cusp": True,
    }
    return hpc_mpi.make_job(**tables, basis=larger, extraction={"n_max": 10})
