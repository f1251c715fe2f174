"""The ground configurations of atoms and positive ions.

They are those of NIST's Atomic Spectra Database (Kramida et al., ground states and ionization energies), to Z = 110.
"""

import re

from hpc_mpi.physics.symmetry import ORBITAL_LETTERS

Shell = tuple[int, int]

# A highly charged ion fills its shells as hydrogen's levels lie. Less charge lifts 4f above 5p, and 5f above 6p.
_IN_HIGH_CHARGE = "1s 2s 2p 3s 3p 3d 4s 4p 4d 4f 5s 5p 5d 5f 6s 6p 6d 7s 7p"
_IN_LOW_CHARGE = "1s 2s 2p 3s 3p 3d 4s 4p 4d 5s 5p 4f 5d 6s 6p 5f 6d 7s 7p"

# Where the first order fails, by the number of electrons. "0:5d.6s2" says that up to the charge 0 these two shells hold
# one and two, and that the rest fill the others in the second order.
_EXCEPTIONS = {
    19: "1:4s",
    20: "0:4s2 1:4s",
    21: "0:4s2 1:4s",
    22: "0:4s2",
    23: "0:4s2",
    24: "1:4s",
    25: "0:4s2 1:4s",
    26: "0:4s2",
    27: "0:4s2",
    28: "0:4s2",
    37: "1:5s",
    38: "1:5s2",
    39: "0:5s2 1:5s",
    40: "0:5s2",
    41: "0:5s",
    42: "1:5s",
    43: "0:5s2",
    44: "0:5s",
    45: "0:5s",
    47: "14:5s",
    48: "13:5s2 14:4f.5s",
    49: "10:5p 13:4f.5s2 14:4f2.5s",
    50: "8:5p2 14:4f2.5s2",
    51: "7:5p3 8:5p2 9:5p 12:4f3.5s2",
    52: "6:5p4 7:5p3 8:5p2 9:5p 15:4f4.5s2",
    53: "5:5p5 6:5p4 7:5p3 8:5p2 9:5p 12:4f5.5s2 14:4f6.5s",
    54: "5:5p6 6:5p4 7:5p3 8:5p2 10:5p 13:4f6.5s2 14:4f7.5s",
    55: "1:6s 2:5d 4:5p6 5:5p5 6:5p4 7:5p3 9:5p2 10:5p 13:4f7.5s2",
    56: "0:6s2 1:5d2 4:5p6 5:5p5 6:5p4 7:5p3 9:5p2 12:4f8.5s2 13:4f9.5s",
    57: "0:5d.6s2 1:5d2 5:5p6 6:5p4 7:5p3 8:5p2 9:5p 12:4f9.5s2 14:4f10.5s",
    58: "0:5d.6s2 1:6s 4:5p6 5:5p5 6:5p4 7:5p3 8:5p2 9:5p 13:4f10.5s2 16:4f11.5s",
    59: "0:6s2 1:6s 4:5p6 5:5p5 6:5p3 7:5p2 9:5p 16:4f11.5s2 20:4f12.5s",
    60: "0:6s2 1:6s 4:5p6 5:5p5 6:5p4 7:5p3 8:5p2 9:5p 19:4f12.5s2 23:4f13.5s",
    61: "0:6s2 1:6s 4:5p6 5:5p5 6:5p4 7:5p3 8:5p2 11:5p 22:4f13.5s2",
    62: "0:6s2 1:6s 2:5d 4:5p6 5:5p5 6:5p4 7:5p3 10:5p2 11:5p",
    63: "0:6s2 1:5d.6s 4:5p6 5:5p5 6:5p4 7:5p3 13:5p2",
    64: "0:5d.6s2 1:6s 4:5p6 5:5p5 6:5p4 9:5p3",
    65: "0:6s2 1:6s 4:5p6 5:5p5 8:5p4",
    66: "0:6s2 1:6s 5:5p6 7:5p5",
    67: "0:6s2 1:6s 7:5p6",
    68: "0:6s2 1:6s",
    69: "0:6s2 2:6s",
    70: "1:6s2",
    71: "1:6s2",
    72: "0:6s2 1:6s",
    73: "0:6s2 1:6s",
    74: "0:6s2 1:6s",
    75: "0:6s2 1:6s",
    76: "0:6s2 1:6s",
    77: "0:6s2",
    78: "0:6s",
    79: "23:6s",
    80: "22:6s2 23:5f.6s",
    81: "14:6p 22:5f.6s2",
    82: "13:6p2 14:6p 21:5f2.6s2",
    83: "9:6p3 13:6p2 14:6p 20:5f3.6s2",
    84: "8:6p4 9:6p3 13:6p2 14:6p 19:5f4.6s2",
    85: "7:6p5 8:6p4 13:6p2 14:6p 18:5f5.6s2",
    86: "6:6p6 7:6p5 9:6p3 13:6p2 14:6p 17:5f6.6s2",
    87: "2:7s 6:6p6 8:6p4 13:6p2 14:6p 16:5f7.6s2",
    88: "1:7s2 2:6d 5:6p6 7:6p5 8:6p3 13:6p2 14:6p 15:5f8.6s2",
    89: "1:6d.7s2 2:6d 6:6p6 7:6p4 8:6p3 13:6p2 14:6p",
    90: "0:6d2.7s2 1:7s2 13:6p6",
    91: "0:6d.7s2 1:7s2 19:6p6",
    92: "0:6d.7s2 1:6d.7s 18:6p6",
    93: "0:6d.7s2 1:7s 17:6p6",
    94: "0:7s2 1:7s 16:6p6",
    95: "1:7s2 15:6p6",
    96: "0:6d.7s2 1:7s 14:6p6",
    97: "0:7s2 1:7s 13:6p6",
    98: "0:7s2 1:7s 12:6p6",
    99: "0:7s2 1:7s 11:6p6",
    100: "0:7s2 1:7s",
    101: "0:7s2 3:7s",
    102: "2:7s2",
    103: "0:7s2.7p 1:7s2 2:7s",
    104: "1:7s2 2:7s",
    105: "1:7s2 3:7s",
    106: "1:7s2 2:7s",
    107: "1:7s2",
    108: "0:7s2",
    109: "0:7s2",
    110: "0:7s2",
    111: "0:7s2",
}


def configuration(charge: int, electrons: int) -> dict[Shell, int]:
    """The electrons in each shell (n, l), from the inside out. An anion gets those of the atom with as many."""
    listed = (entry.split(":") for entry in _EXCEPTIONS.get(electrons, "").split())
    shells = _shells(next((named for highest, named in listed if charge - electrons <= int(highest)), ""))
    for n, l in _shells(_IN_LOW_CHARGE if shells else _IN_HIGH_CHARGE):
        if (n, l) not in shells and (left := electrons - sum(shells.values())):
            shells[n, l] = min(left, 4 * l + 2)
    return dict(sorted(shells.items()))


def valence_shell(charge: int, electrons: int) -> Shell:
    """The outermost, or the f shell just inside it where that loses the next electron, as in Ce³⁺."""
    shells, next_ion = configuration(charge, electrons), configuration(charge, electrons - 1)
    outermost = max(shells)
    inside = outermost[0] - 1, 3
    loses_f = next_ion.get(inside, 0) < shells.get(inside, 0) and next_ion.get(outermost, 0) >= shells[outermost]
    return inside if loses_f else outermost


def _shells(text: str) -> dict[Shell, int]:
    found = re.findall("([0-9])([a-z])([0-9]*)", text)
    return {(int(n), ORBITAL_LETTERS.index(letter)): int(count or 1) for n, letter, count in found}
