"""The elements: their symbols and masses."""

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
_MASS_NUMBERS = tuple(map(int, re.findall("[0-9]+", _ISOTOPES)))
# Atomic Mass Evaluation 2020. Beyond these the mass number is close enough: it moves no level by a relative 4e-8.
_LIGHT_MASSES = {
    1: {1: 1.00782503, 2: 2.01410178, 3: 3.01604928},
    2: {3: 3.01602932, 4: 4.00260325, 6: 6.01888589, 8: 8.03393439},
    3: {6: 6.01512289, 7: 7.01600343, 8: 8.02248624, 9: 9.02679019, 11: 11.04372358},
    4: {7: 7.01692871, 9: 9.01218306, 10: 10.01353469, 11: 11.02166108, 12: 12.02692208},
    5: {8: 8.02460732, 10: 10.01293686, 11: 11.00930517, 12: 12.01435264, 13: 13.01777998},
}
_NEUTRONS_OFF, _SHARE_OFF = 10, 0.13  # how far from the commonest isotope the known ones lie, roughly


def natural_mass(charge: int) -> float:
    """Of the neutral atom, in daltons."""
    number = _MASS_NUMBERS[charge - 1]
    return _LIGHT_MASSES.get(charge, {}).get(number, float(number))


def isotope_mass(charge: int, number: int) -> float | None:
    """None if there is no such isotope."""
    if charge in _LIGHT_MASSES:
        return _LIGHT_MASSES[charge].get(number)
    commonest = _MASS_NUMBERS[charge - 1]
    is_known = number > charge + 1 and abs(number - commonest) <= _NEUTRONS_OFF + _SHARE_OFF * commonest
    return float(number) if is_known else None


def ion_name(charge: int, electrons: int) -> str:
    net = charge - electrons
    return SYMBOLS[charge - 1] + {-1: "-", 0: "", 1: "+"}.get(net, f"{abs(net)}{'+-'[net < 0]}")
