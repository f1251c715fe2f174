"""What the velocity form lacks if the potential depends on l, and so does not commute with r.

The length form is the model's definition. The change of gauge Ψ → exp(−Y) Ψ with Y = i A·r turns a potential W into
exp(−Y) W exp(Y). What that adds to W acts only inside the core, so unlike rΨ it may drive a wave above threshold.
Y takes each step of the chain to the next ones: it is r times a small triangular matrix.
"""

from itertools import product

import numpy as np
from scipy import sparse
from scipy.linalg import expm

from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.splines import Splines, band_to_sparse
from hpc_mpi.chain.paths import Step, precedes
from hpc_mpi.physics.angular import dipole_coupling

GaugeTerms = dict[int, dict[int, sparse.csr_matrix]]
"""By step and earlier step: the matrix that adds the state of the earlier one to the source."""


def gauge_terms(atom: Atom, splines: Splines, steps: tuple[Step, ...], gauge: str) -> GaugeTerms:
    if gauge != "velocity" or not atom.depends_on_l:
        return {}
    r, momenta = splines.quadrature[0], [step.symmetry.L for step in steps]
    by_l = {l: atom.potential(r, l) for l in set(momenta)}
    differences = np.array([by_l[l] - by_l[atom.l] for l in momenta])
    coupling = np.zeros((len(steps), len(steps)), complex)
    for index, (step, l) in enumerate(zip(steps, momenta, strict=True)):
        for source in step.sources:
            old_l = momenta[source.step]
            coupling[index, source.step] += 1j * source.coefficient * dipole_coupling((0, l), l, (0, old_l), old_l, 1)
    there, back = expm(coupling), expm(-coupling)
    terms: GaugeTerms = {}
    for (index, step), (earlier, before) in product(enumerate(steps), repeat=2):
        if precedes(before.node, step.node) and (weights := back[index] * there[:, earlier]).any():
            weight = np.tensordot(weights, differences, 1) * r ** (sum(step.node) - sum(before.node))
            terms.setdefault(index, {})[earlier] = band_to_sparse(splines.band(weight))
    return terms
