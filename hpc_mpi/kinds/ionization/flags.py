"""The flags of what is derived from cross sections, with the other kind of run that is the cure."""

from hpc_mpi.arrays import Array
from hpc_mpi.results.flags import FLAGS, Flag, Flags, cure_lines

_FLOQUET = 'light.scheme = "floquet" gives the rate at any intensity, and on resonance.'
_PULSE = "a job with [light.pulse] gives the yield of the pulse itself, on resonance too."
_ALL_ORDERS = 'a job with light.pulse.order = "all" gives the yield at any intensity, and on resonance.'
_INTENSE = Flag("the light is too strong for lowest order.", _FLOQUET)

DERIVED_FLAGS: dict[str, Flags] = {
    "rate": {"intense": _INTENSE, "resonant": FLAGS["resonant"]._replace(cure=_FLOQUET)},
    "yield": {
        "intense": _INTENSE._replace(cure=_ALL_ORDERS),
        "depleted": Flag("the pulse ionizes too many of the atoms for lowest order.", _ALL_ORDERS),
        "resonant": FLAGS["resonant"]._replace(cure=_PULSE),
        "narrow": Flag("σ has structure that is narrower than the pulse's spectrum.", _PULSE),
        "coarse": Flag("the sweep's points are too far apart to average over.", _PULSE),
        "edge": Flag("the pulse's spectrum reaches beyond the sweep.", _PULSE),
    },
}


def cures(quantity: str, status: Array) -> str:
    return "\n".join(cure_lines(DERIVED_FLAGS.get(quantity, {}), status))
