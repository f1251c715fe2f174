"""The part of σ that leaves the ion in shells which are open but not counted."""

import numpy as np
from scipy.special import zeta

from hpc_mpi.arrays import Array
from hpc_mpi.chain.layout import Layout
from hpc_mpi.physics.light import Node


def uncounted(layout: Layout, records: Array, node: Node) -> Array:
    """Σ|B|² beyond n_max: that of the stored shells, and from there on a Rydberg series, which falls as n⁻³."""
    atom, last = layout.job.atom, layout.shells
    if atom.ion.breakup is None:
        return np.zeros(len(records))
    strengths = abs(records["outgoing"]) ** 2 * np.isin(layout.step_of_wave, layout.steps_at(node))
    by_shell = strengths @ (layout.shell_of_wave[:, None] == np.arange(last + 1))
    highest = np.maximum(last, atom.ion.highest_open_shell(layout.energy(node, records["photon_energy"])))
    # A shaken electron's shares oscillate, so the last one alone may happen to be small.
    scale = np.maximum(by_shell[:, last] * last**3, 0.3 * by_shell[:, last - 1] * (last - 1) ** 3 * (atom.n > 1))
    series = scale * (zeta(3, last + 1) - zeta(3, highest.clip(max=1e9) + 1))
    # Below the shell that an excited electron ends in, the stored ones say nothing of the rest.
    unseen = (highest > last) * (last < atom.spectator_shell) * by_shell.sum(axis=1)
    return by_shell[:, layout.job.extraction.n_max + 1 :].sum(axis=1) + np.maximum(series, unseen)
