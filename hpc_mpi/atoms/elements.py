"""The elements: their symbols, masses and shells."""

import re

# With the mass number of the commonest isotope, or of a long-lived one if none is stable.
_ISOTOPES = (
    "H1 He4 Li7 Be9 B11 C12 N14 O16 F19 Ne20 Na23 Mg24 Al27 Si28 P31 S32 Cl35 Ar40 K39 Ca40 Sc45 Ti48 V51 Cr52 Mn55 "
    "Fe56 Co59 Ni58 Cu63 Zn64 Ga69 Ge74 As75 Se80 Br79 Kr84 Rb85 Sr88 Y89 Zr90 Nb93 Mo98 Tc98 Ru102 Rh103 Pd106 "
    "Ag107 Cd114 In115 Sn120 Sb121 Te130 I127 Xe132 Cs133 Ba138 La139 Ce140 Pr141 Nd142 Pm145 Sm152 Eu153 Gd158 "
    "Tb159 Dy164 Ho165 Er166 Tm169 Yb174 Lu175 Hf180 Ta181 W184 Re187 Os192 Ir193 Pt195 Au197 Hg202 Tl205 Pb208 "
    "Bi209 Po209 At210 Rn222 Fr223 Ra226 Ac227 Th232 Pa231 U238 Np237 Pu244 Am243 Cm247 Bk247 Cf251 Es252 Fm257 "
    "Md258 No259 Lr266 Rf267 Db268 Sg269 Bh270 Hs269 Mt278 Ds281 Rg282 Cn285 Nh286 Fl289 Mc290 Lv293 Ts294 Og294"
)
SYMBOLS = tuple(re.findall("[A-Za-z]+", _ISOTOPES))
_MASS_NUMBERS = tuple(map(float, re.findall("[0-9]+", _ISOTOPES)))
# Atomic Mass Evaluation 2020. Beyond these the mass number is close enough: it moves no level by a relative 4e-8.
_LIGHT_MASSES = {1: 1.00782503, 2: 4.00260325, 3: 7.01600343, 4: 9.01218306, 5: 11.00930517}
_MADELUNG_ORDER = sorted(((n, l) for n in range(1, 8) for l in range(min(n, 4))), key=lambda shell: (sum(shell), shell))
_FROM_S_TO_D = dict.fromkeys((24, 29, 41, 42, 44, 45, 47, 78, 79), 1) | {46: 2}  # the exceptions to that order


def natural_mass(charge: int) -> float:
    """Of the neutral atom, in daltons."""
    return _LIGHT_MASSES.get(charge, _MASS_NUMBERS[charge - 1])


def configuration(charge: int, electrons: int) -> dict[tuple[int, int], int]:
    """The electrons in each shell (n, l) of the ground state, from the inside out. An ion loses the outermost."""
    shells, left = {}, charge
    for n, l in _MADELUNG_ORDER:
        shells[n, l] = min(left, 4 * l + 2)
        left -= shells[n, l]
    if moved := _FROM_S_TO_D.get(charge):
        n = max(n for (n, _), count in shells.items() if count)
        shells[n, 0] -= moved
        shells[n - 1, 2] += moved
    kept, left = {}, electrons
    for shell in sorted(shells):
        if count := min(left, shells[shell]):
            kept[shell], left = count, left - count
    return kept


def ion_name(charge: int, electrons: int) -> str:
    net = charge - electrons
    return SYMBOLS[charge - 1] + {-1: "-", 0: "", 1: "+"}.get(net, f"{net}+")
