"""Random pulses, responses and Floquet states of one energy each, and far larger bases for them."""

from dataclasses import replace
from typing import Any

import numpy as np

import hpc_mpi
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.settings import splines_for
from hpc_mpi.jobfile.field_quantities import parse_intensity
from hpc_mpi.kinds.floquet.basis import box_for_rydberg_states
from hpc_mpi.kinds.floquet.truncation import energies_on_the_way
from hpc_mpi.physics.units import FEMTOSECOND, HARTREE_EV
from hpc_mpi.systems.atom_table import read_atom

ONE_ELECTRON = [
    *(("H", state) for state in ("1s", "1s", "1s", "2s", "2p", "3d")),
    *((name, "ground") for name in ("He+", "Li2+", "Ne", "Ar", "Xe", "Ar+", "Li", "Na", "Rb")),
]
TWO_ELECTRONS = [
    *(("He", state) for state in ("1s2", "1s2", "1s2", "1s2s 1S", "1s2s 3S")),
    ("Li+", "1s2"),
    ("H-", "1s2"),
]


def _atom(random: np.random.Generator, seed: int) -> tuple[dict[str, Any], Atom]:
    """Every fifth has two electrons."""
    choices = ONE_ELECTRON if seed % 5 else TWO_ELECTRONS
    table = dict(zip(("name", "state"), choices[random.integers(len(choices))], strict=True))
    return table, read_atom(table)


def _energy(random: np.random.Generator, seed: int, atom: Atom, low: float, high: float, width: float) -> float:
    """In units of the binding energy. Every third is within a few `width` of a line or the threshold."""
    if seed % 3:
        return float(low * (high / low) ** random.random())
    level = replace(atom, n=max(atom.n, atom.l + 1) + int(random.integers(1, 4)), l=atom.l + 1)
    has_line = atom.residual_charge > 0 and random.random() < 0.7
    line = (level.rough_energy - atom.rough_energy) / atom.rough_binding if has_line else 1.0
    return float(line + width * random.normal())


def _light(random: np.random.Generator, omega: float, **keys: Any) -> dict[str, Any]:
    return {"energy": f"{omega:.8g} au", "polarization": "circular" if random.random() < 0.25 else "linear", **keys}


def _intensity(field: float) -> str:
    w_cm2 = parse_intensity(f"{field**2} au", "light.intensity")
    return f"{w_cm2:.4g} W/cm2"


def draw_pulse(seed: int) -> dict[str, Any]:
    """Of 4 to 60 cycles, weak enough for lowest order."""
    random = np.random.default_rng([seed, 1])
    table, atom = _atom(random, seed)
    photons = int(random.choice([1, 2, 2, 3] if atom.electrons == 1 else [1, 2, 2]))
    cycles, highest = 4 * 15 ** random.random(), 3 if atom.electrons == 1 else 1.3
    omega = atom.rough_binding * _energy(random, seed, atom, 1.05 / photons, highest, 0.3 / cycles)
    duration = cycles * 2 * np.pi / omega / FEMTOSECOND
    pulse = {"duration": f"{duration:.4g} fs", "intensity": _intensity(1e-4 * atom.rough_binding**1.5)}
    chirp = random.normal() * 0.3 * omega * HARTREE_EV / cycles / duration
    pulse |= [{}, {"shape": "sin2"}, {"chirp": f"{chirp:.4g} eV/fs"}][random.integers(3)]
    return {"atom": table, "light": _light(random, omega, photons=photons, pulse=pulse)}


def draw_response(seed: int) -> dict[str, Any]:
    random = np.random.default_rng([seed, 2])
    table, atom = _atom(random, seed)
    omega = atom.rough_binding * _energy(random, seed, atom, 0.05, 8 if atom.electrons == 1 else 2.5, 0.01)
    return {"atom": table, "light": _light(random, omega, scheme="response")}


def draw_floquet(seed: int) -> dict[str, Any]:
    """From fields in which lowest order holds to those that ionize within some ten cycles."""
    random = np.random.default_rng([seed, 3])
    table, atom = _atom(random, seed)
    lowest, highest, strongest = (0.3, 2.5, -0.8) if atom.electrons == 1 else (0.55, 1.3, -1.3)
    omega = atom.rough_binding * _energy(random, seed, atom, lowest, highest, 0.01)
    field = omega * atom.rough_binding**0.5 * 10 ** random.uniform(-2.3, strongest)
    return {"atom": table, "light": _light(random, omega, scheme="floquet", intensity=_intensity(field))}


def converged_scan(tables: dict[str, Any]) -> hpc_mpi.Job:
    """With a larger box, finer knots and another angle, and tighter solves or more partial waves."""
    job = hpc_mpi.make_job(**tables)
    atom, basis = job.atom, job.basis
    if job.light.scheme == "floquet":
        basis = box_for_rydberg_states(job, energies_on_the_way(atom, job.energies[0], job.intensities[0], 0.0))
    if atom.electrons == 1:
        r0, order, core = 2 * basis.r0, basis.order + 1, 2 * basis.core_splines
        own, solver = {"core_splines": core}, {"tolerance": 1e-10}
    else:
        r0, order, core, solver = 1.3 * basis.r0, basis.order, 0, {}
        own = {"l_max": basis.l_max + 3, "cusp": True, "core_radius": basis.core_radius and 1.2 * basis.core_radius}
    r_max = r0 + 1.5 * (basis.r_max - basis.r0)
    larger = {"splines": splines_for(0.75 * basis.spacing, order, r0, r_max, core), "order": order, "theta": 0.65}
    return hpc_mpi.make_job(**tables, basis=larger | own | {"r0": r0, "r_max": r_max}, solver=solver)


def _apart(own: Any, reference: Any, relative: bool = True) -> np.ndarray:
    return np.array([abs(own.value - reference.value), own.error]) / (abs(reference.value) if relative else 1)


def scan_deviations(result: Any, reference: Any) -> dict[str, np.ndarray]:
    """[error, bar] of each value. All but those of β are relative."""
    if result.job.pulses:
        beta = np.hstack([_apart(result.beta[k], reference.beta[k], False) for k in result.beta])
        return {
            "yield": _apart(result.yields, reference.yields),
            "β": beta[:, beta[0] > 1e-14],  # symmetry fixes the rest
            "centre": _apart(result.mean_electron_ev, reference.mean_electron_ev),
        }
    if result.job.light.scheme == "response":
        return {"α": _apart(result.alpha, reference.alpha)}
    return {"rate": _apart(result.rate, reference.rate), "shift": _apart(result.shift_ev, reference.shift_ev)}
