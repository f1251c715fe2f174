"""On the paper's bases and with its fit, σ lies on its curves as closely as docs/validation.md says."""

import numpy as np
import pytest
from paper_curves import on_curve, papers_basis, tables_of
from reference import PAPER
from support import solve

# Both bases of Fig. 3 with two to four photons, and a single channel with an excited ion.
QUICK = [point for point in PAPER if point[3] in (19.7531, 26.191, 8.9951, 9.1498, 61.9195)]


def difference(figure, photons, curve, ev, sigma):
    result = solve(**tables_of(photons, curve, ev, papers_basis(figure, curve), "paper"))
    return abs(on_curve(result, curve)[0] / sigma - 1)


def claimed(figure, photons, curve, ev, sigma):
    return 0.008 if figure.startswith("3") else 0.055 if curve == "L2_2pef" else 0.018


@pytest.mark.parametrize("point", QUICK, ids=str)
def test_some_points_of_the_papers_curves(point):
    assert difference(*point) < claimed(*point)


def test_all_points_of_the_papers_curves():
    differences = {point: difference(*point) for point in PAPER}
    assert {point: found for point, found in differences.items() if not found < claimed(*point)} == {}
    assert round(np.median(list(differences.values())), 4) <= 0.0012
