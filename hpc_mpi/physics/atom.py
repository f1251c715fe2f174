"""The target: a nucleus of infinite mass with one or two electrons, in a bound state."""

from dataclasses import dataclass
from typing import NamedTuple

ORBITAL_LETTERS = "spdfghiklmnoqrtuv"
ELEMENTS = (
    "H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr "
    "Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb "
    "Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm Bk Cf Es Fm Md No Lr "
    "Rf Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og"
)
SYMBOLS = tuple(ELEMENTS.split())

# The 1/Z expansion of the 1s² energy, from Z² down, and helium's quantum defects by (l, spin).
_GROUND_STATE_SERIES = (-1.0, 0.625, -0.157666, 0.008699, -0.000889, -0.001036, -0.000613, -0.000372)
_QUANTUM_DEFECTS = {(0, 0): 0.146, (0, 1): 0.306, (1, 0): -0.011, (1, 1): 0.064}


class Symmetry(NamedTuple):
    """One block of the Hamiltonian. Parity is 0 for even and 1 for odd."""

    L: int
    parity: int


@dataclass(frozen=True)
class Atom:
    """The state nl of one electron, or 1s nl of two with total spin 0 or 1.

    `m` is the initial magnetic quantum number. None averages over it.
    """

    charge: int
    electrons: int
    n: int = 1
    l: int = 0
    spin: int = 0
    m: int | None = None

    @property
    def name(self) -> str:
        net = self.charge - self.electrons
        return SYMBOLS[self.charge - 1] + {-1: "-", 0: "", 1: "+"}.get(net, f"{net}+")

    @property
    def state(self) -> str:
        letter = ORBITAL_LETTERS[self.l]
        if self.electrons == 1:
            return f"{self.n}{letter}"
        configuration = "1s2" if self.n == 1 else f"1s{self.n}{letter}"
        return f"{configuration} {2 * self.spin + 1}{letter.upper()}"

    @property
    def symmetry(self) -> Symmetry:
        return Symmetry(self.l, self.l % 2)

    @property
    def initial_projections(self) -> list[int]:
        return list(range(-self.l, self.l + 1)) if self.m is None else [self.m]

    @property
    def residual_charge(self) -> int:
        """The charge that the photoelectron sees from afar."""
        return self.charge - self.electrons + 1

    def threshold(self, n_core: int) -> float:
        """The energy of the ion in shell `n_core`. A bare nucleus has n_core = 0."""
        return -(self.charge**2) / (2 * n_core**2) if n_core else 0.0

    @property
    def first_threshold(self) -> float:
        return self.threshold(self.electrons - 1)

    @property
    def rough_energy(self) -> float:
        """The state's energy to about 1e-3: enough to choose a basis and to aim the eigensolver."""
        if self.electrons == 2 and self.n == 1:
            return sum(c * self.charge ** (2 - power) for power, c in enumerate(_GROUND_STATE_SERIES))
        defect = _QUANTUM_DEFECTS.get((self.l, self.spin), 0.0) if self.electrons == 2 else 0.0
        effective_n = self.n - defect / self.residual_charge**0.8
        return self.first_threshold - self.residual_charge**2 / (2 * effective_n**2)

    def allows(self, symmetry: Symmetry) -> bool:
        """Whether any state has this symmetry. Unnatural parity needs two electrons and L > 0."""
        natural = symmetry.parity == symmetry.L % 2
        return symmetry.L >= 0 and (natural or (self.electrons == 2 and symmetry.L > 0))
