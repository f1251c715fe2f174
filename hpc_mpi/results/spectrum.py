"""The electrons that a pulse frees, against their energy."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.results.columns import Columns, estimate_columns
from hpc_mpi.results.estimate import Estimate
from hpc_mpi.results.nature import WIDEST_BETA, Nature


class Spectrum(NamedTuple):
    """Of one central energy. `density` is per eV, and its status is that of the yield, or "weak" in a doubtful wing."""

    electron_ev: Array
    density: Estimate
    beta: dict[int, Estimate]

    def columns(self) -> Columns:
        columns = {"electron_eV": self.electron_ev} | estimate_columns("density", self.density)
        for kappa, beta in self.beta.items():
            columns |= estimate_columns(f"beta{kappa}", beta)
        return columns | {"status": self.density.status}


def spectrum_against_nature(
    own: Spectrum, nature: Nature[Any], floor: Array, of_rival: Callable[[Any], Spectrum | None]
) -> Spectrum:
    """`nature` is that of its one point. A rival's line may lie beside this one, and β is then taken at its edge."""
    spectra = {id(rival): of_rival(rival) for rival in nature.rivals}

    def measure(kappa: int, rival: Any) -> Array:
        if (other := spectra[id(rival)]) is None or not len(other.electron_ev):
            return np.array(np.nan if kappa or other is None else 0.0)
        if not kappa:
            return np.interp(own.electron_ev, other.electron_ev, other.density.value, 0, 0)[None]
        is_lit = other.density.value > 0
        return np.interp(own.electron_ev, other.electron_ev[is_lit], other.beta[kappa].value[is_lit])[None]

    [of_density] = nature.of_size(partial(measure, 0), own.density.value[None], floor).error
    beta = {
        kappa: each._replace(
            model_error=nature.of_value(partial(measure, kappa), each.value[None], floor.clip(max=1), WIDEST_BETA)[0]
        )
        for kappa, each in own.beta.items()
    }
    return Spectrum(own.electron_ev, own.density._replace(model_error=of_density), beta)
