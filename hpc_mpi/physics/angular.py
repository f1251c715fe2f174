"""Angular momentum algebra for integer momenta, with Condon-Shortley phases.

Racah's sums are done in exact rationals. Reduced elements follow Edmonds.
"""

from fractions import Fraction
from functools import cache
from math import copysign, factorial, prod, sqrt

Pair = tuple[int, int]


def _is_triangle(a: int, b: int, c: int) -> bool:
    return abs(a - b) <= c <= a + b


def _factorials(*numbers: int) -> int:
    return prod(map(factorial, numbers))


def _triangle(a: int, b: int, c: int) -> Fraction:
    return Fraction(_factorials(a + b - c, a - b + c, b + c - a), factorial(a + b + c + 1))


def _times_root(value: Fraction | int, radicand: Fraction) -> float:
    return copysign(sqrt(value * value * radicand), 1 if value >= 0 else -1)


def _sign(exponent: int) -> int:
    return -1 if exponent % 2 else 1


@cache
def three_j(a: int, b: int, c: int, ma: int, mb: int, mc: int) -> float:
    if ma + mb + mc or not _is_triangle(a, b, c) or abs(ma) > a or abs(mb) > b or abs(mc) > c:
        return 0.0
    lows, highs = (0, b - c - ma, a - c + mb), (a + b - c, a - ma, b + mb)
    total = sum(
        Fraction(_sign(t), _factorials(*(t - low for low in lows), *(high - t for high in highs)))
        for t in range(max(lows), min(highs) + 1)
    )
    radicand = _triangle(a, b, c) * _factorials(a + ma, a - ma, b + mb, b - mb, c + mc, c - mc)
    return _sign(a - b - mc) * _times_root(total, radicand)


@cache
def six_j(a: int, b: int, c: int, d: int, e: int, f: int) -> float:
    triads = (a, b, c), (a, e, f), (d, b, f), (d, e, c)
    if not all(_is_triangle(*triad) for triad in triads):
        return 0.0
    lows, highs = [sum(triad) for triad in triads], (a + b + d + e, b + c + e + f, a + c + d + f)
    total = sum(
        Fraction(_sign(t) * factorial(t + 1), _factorials(*(t - low for low in lows), *(high - t for high in highs)))
        for t in range(max(lows), min(highs) + 1)
    )
    return _times_root(total, prod((_triangle(*triad) for triad in triads), start=Fraction(1)))


def clebsch_gordan(a: int, ma: int, b: int, mb: int, c: int, mc: int) -> float:
    """⟨a ma; b mb | c mc⟩."""
    return _sign(a - b + mc) * sqrt(2 * c + 1) * three_j(a, b, c, ma, mb, -mc)


def reduced_harmonic(bra: int, rank: int, ket: int) -> float:
    """⟨bra‖C^rank‖ket⟩."""
    return _sign(bra) * sqrt((2 * bra + 1) * (2 * ket + 1)) * three_j(bra, rank, ket, 0, 0, 0)


def multipole_coupling(bra: Pair, rank: int, ket: Pair, L: int) -> float:
    """⟨bra L| P_rank(cos θ12) |ket L⟩."""
    harmonics = reduced_harmonic(bra[0], rank, ket[0]) * reduced_harmonic(bra[1], rank, ket[1])
    if not harmonics:
        return 0.0
    return _sign(ket[0] + bra[1] + L) * six_j(L, bra[1], bra[0], rank, ket[0], ket[1]) * harmonics


def dipole_coupling(bra: Pair, bra_L: int, ket: Pair, ket_L: int, electron: int) -> float:
    """⟨bra L′ M′| C^1_q of electron 0 or 1 |ket L M⟩, without the factor ⟨L M; 1 q | L′ M′⟩."""
    spectator = ket[1 - electron]
    if bra[1 - electron] != spectator:
        return 0.0
    sign = _sign(bra[0] + ket[1] + 1 + (bra_L if electron else ket_L))
    recoupling = six_j(bra[electron], bra_L, spectator, ket_L, ket[electron], 1)
    return sign * sqrt(2 * ket_L + 1) * recoupling * reduced_harmonic(bra[electron], 1, ket[electron])


def coupled_pairs(L: int, parity: int, l_max: int) -> list[Pair]:
    """The ordered pairs (l1, l2) that couple to L, with l1 + l2 even (parity 0) or odd (parity 1)."""
    momenta = range(l_max + 1)
    return [(a, b) for a in momenta for b in momenta if _is_triangle(a, b, L) and (a + b) % 2 == parity]
