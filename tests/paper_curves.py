"""The points of `reference.PAPER` as jobs, and their curves as sums over channels."""

import re
import tomllib

import numpy as np
from support import ROOT


def papers_basis(figure, curve):
    """That of the figure's job in jobs/paper, with the default accuracy."""
    name = "fig3a" if figure in ("3a", "3c", "3e") else "fig4-n10" if curve == "na10" else "fig5"
    return tomllib.loads((ROOT / f"jobs/paper/{name}.toml").read_text())["basis"] | {"accuracy": None}


def tables_of(photons, curve, ev, basis, method):
    return {
        "atom": "He",
        "light": {"photons": photons, "energy": f"{ev} eV"},
        "basis": basis,
        "extraction": {"method": method, "n_max": 10 if curve == "na10" else 5},
    }


def on_curve(result, curve):
    """σ and its error, summed over the channels that the curve's name stands for."""
    named, chosen = re.fullmatch(r"L(\d)(?:_(\d)(\w)e(\w))?", curve), np.ones(len(result.channels), bool)
    if named:
        wave = named[2] and (int(named[2]), *map("spdf".index, (named[3], named[4])))
        chosen = np.array([int(named[1]) == c.L and wave in (None, c[:3]) for c in result.channels])
    return result.sigma_by_channel[0, chosen].sum(), np.linalg.norm(result.sigma_error_by_channel[0, chosen])
