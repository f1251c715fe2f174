"""Published potentials for one active electron. Each is written as V(r) = −(Z_far + excess(r))/r.

Z_far is the charge of the ion that is left. The excess is what the electron sees of the nucleus beyond that.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from hpc_mpi.arrays import Array

# a1 … a6
_TONG_LIN = {
    "He": (1.231, 0.662, -1.325, 1.236, -0.231, 0.48),
    "Ne": (8.069, 2.148, -3.57, 1.986, 0.931, 0.602),
    "Ar": (16.039, 2.007, -25.543, 4.525, 0.961, 0.443),
    "Ne+": (8.043, 2.715, 0.506, 0.982, -0.043, 0.401),
    "Ar+": (14.989, 2.217, -23.606, 4.585, 1.011, 0.551),
    "Xe": (51.356, 2.112, -99.927, 3.737, 1.644, 0.431),
}
# u, v
_GREEN_SELLIN_ZACHOR = {
    "Ne": (1.704, 2.81),
    "Ar": (0.933, 3.6),
    "Kr": (1.34, 4.311),
    "Xe": (1.048, 5.197),
}
# a1, a2, a3
_SCHWEIZER = {
    "Li": (3.395, 3.212, 3.207),
    "Na": (7.902, 23.51, 2.688),
    "K": (3.491, 10.591, 1.73),
    "Rb": (3.431, 10.098, 1.611),
    "Cs": (3.294, 11.005, 1.509),
}
# The core's polarizability, then a1 … a4 and r_c for each l. Higher l take the last.
_MARINESCU = {
    "Li": (
        0.1923,
        (2.47718079, 1.84150932, -0.02169712, -0.11988362, 0.61340824),
        (3.45414648, 2.5515108, -0.21646561, -0.06990078, 0.61566441),
        (2.51909839, 2.4371245, 0.32505524, 0.1060243, 2.34126273),
    ),
    "Na": (
        0.9448,
        (4.82223117, 2.45449865, -1.12255048, -1.42631393, 0.45489422),
        (5.08382502, 2.18226881, -1.19534623, -1.03142861, 0.45798739),
        (3.53324124, 2.48697936, -0.75688448, -1.27852357, 0.71875312),
        (1.11056646, 1.05458759, 1.73203428, -0.09265696, 28.6735059),
    ),
    "K": (
        5.331,
        (3.56079437, 1.83909642, -1.74701102, -1.03237313, 0.83167545),
        (3.65670429, 1.67520788, -2.07416615, -0.89030421, 0.85235381),
        (4.12713694, 1.79837462, -1.69935174, -0.98913582, 0.83216907),
        (1.42310446, 1.27861156, 4.77441476, -0.94829262, 6.50294371),
    ),
    "Rb": (
        9.076,
        (3.69628474, 1.64915255, -9.86069196, 0.19579987, 1.66242117),
        (4.44088978, 1.92828831, -16.7959777, -0.81633314, 1.50195124),
        (3.78717363, 1.57027864, -11.6558897, 0.52942835, 4.86851938),
        (2.39848933, 1.76810544, -12.0710678, 0.77256589, 4.79831327),
    ),
    "Cs": (
        15.644,
        (3.49546309, 1.475338, -9.72143084, 0.02629242, 1.9204693),
        (4.69366096, 1.71398344, -24.6562428, -0.09543125, 2.13383095),
        (4.32466196, 1.61365288, -6.7012885, -0.74095193, 0.93007296),
        (3.01048361, 1.40000001, -3.20036138, 0.00034538, 1.99969677),
    ),
}


def _tong_lin(parameters: Any, core: int, r: Array, l: int) -> Array:
    a1, a2, a3, a4, a5, a6 = parameters
    return np.asarray(a1 * np.exp(-a2 * r) + a3 * r * np.exp(-a4 * r) + a5 * np.exp(-a6 * r))


def _green_sellin_zachor(parameters: Any, core: int, r: Array, l: int) -> Array:
    u, v = parameters
    decay = np.exp(-u * r)
    return np.asarray(core * decay / (v / u * (1 - decay) + decay))


def _schweizer(parameters: Any, core: int, r: Array, l: int) -> Array:
    a1, a2, a3 = parameters
    return np.asarray(core * np.exp(-a1 * r) + a2 * r * np.exp(-a3 * r))


def _marinescu(parameters: Any, core: int, r: Array, l: int) -> Array:
    polarizability, *by_l = parameters
    a1, a2, a3, a4, r_c = by_l[min(l, len(by_l) - 1)]
    # At complex r the cutoff would blow up. It has reached 1 where the contour bends.
    polarization = -polarizability / (2 * r**3) * np.expm1(-((r.real / r_c) ** 6))
    return np.asarray(core * np.exp(-a1 * r) - r * (a3 + a4 * r) * np.exp(-a2 * r) + polarization)


class Model(NamedTuple):
    """`excess` takes an atom's `parameters`, the number of its frozen electrons, r and l."""

    excess: Callable[[Any, int, Array, int], Array]
    parameters: Mapping[str, Any]
    citation: str


# An atom's default is the first that has it.
MODELS = {
    "tong-lin": Model(_tong_lin, _TONG_LIN, "Tong and Lin, J. Phys. B 38, 2593 (2005)"),
    "green-sellin-zachor": Model(
        _green_sellin_zachor,
        _GREEN_SELLIN_ZACHOR,
        "Green, Sellin and Zachor, Phys. Rev. 184, 1 (1969), as in Trinh et al. (2013)",
    ),
    "marinescu": Model(_marinescu, _MARINESCU, "Marinescu, Sadeghpour and Dalgarno, Phys. Rev. A 49, 982 (1994)"),
    "schweizer": Model(
        _schweizer, _SCHWEIZER, "Schweizer, Fassbinder and Gonzalez-Ferez, At. Data Nucl. Data Tables 72, 33 (1999)"
    ),
}
MODEL_ATOMS = ("Ne", "Ar", "Kr", "Xe", "Ne+", "Ar+", "Li", "Na", "K", "Rb", "Cs")


def models_of(name: str) -> list[str]:
    return [key for key, model in MODELS.items() if name in model.parameters]


def citation(model: str, name: str) -> str:
    refitted = ", as in Zhang, Lan and Lu, Phys. Rev. A 90, 043410 (2014)" * ((model, name) == ("tong-lin", "Xe"))
    return MODELS[model].citation + refitted
