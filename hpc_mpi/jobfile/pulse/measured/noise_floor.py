"""The floor under a measured spectrum: finding it, and what is left without it.

The field is the root of the spectrum, so a floor of 0.1% is 3% of it. Left in, it is a spike in time.
"""

from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array

DETECTED = 5.0  # standard deviations, which noise does not reach in some thousand rows
_HARMLESS = 1e-4  # the floor's share of the summed amplitude. It moves a K-photon yield by 2K times that
_FLAT = 0.03  # relatively, from an end to the rows next to it. A Lorentzian's wing changes by 20% there
_ROUGH = 0.1  # the share of the scatter that is left in eighth differences: 1 for white noise, 0.2 for smoothed noise
_TRUSTED = 10.0  # standard deviations, above which the rows need no guess at the shape of a wing
_WHOLE_PEAK = 6.0  # standard deviations of a peak's sum. A false peak costs far more than a missed one
_HOT_ROWS, _HOT_RATIO = 2, 3.0  # a peak so narrow, and so many times its neighbours, is a hot pixel or a cosmic ray


class Floor(NamedTuple):
    """All in the unit of the intensity. `noise` is a standard deviation, and `spikes` counts rows that were dropped.

    `doubt` is the relative standard deviation that the noise gives to the duration of the unchirped pulse.
    """

    level: float
    noise: float
    spikes: int
    doubt: float
    spectrum: Array


def without_floor(values: Array, rounding: Array, power: int = 1) -> Floor | None:
    """Of the intensity `values`^`power`. None if it has no floor, or one too low to matter.

    Scatter within the `rounding` of the values is no sign of a floor.
    """
    from scipy.ndimage import median_filter

    if (ends := _ends_on_floor(values, rounding)) is None:
        return None
    quiet, spikes, is_noisy = ends, np.zeros(len(values), bool), _is_rough(values[ends])
    steady = median_filter(values, 2 * _HOT_ROWS + 1, mode="mirror")
    for _ in range(4):  # each round knows better where the light is
        level, noise, sound = _line_through(values, quiet & ~spikes, is_noisy)
        noise = max(noise, 1e-12 * abs(values).max())
        spikes = values - steady > DETECTED * noise + _HOT_RATIO * (steady - level).clip(0)
        signal = np.where(spikes | (values - level < -DETECTED * noise), steady, values) - level
        alike = _rows_alike(signal[sound]) if is_noisy else 1.0
        lit = _lit(signal, noise, alike, sound.sum()) if is_noisy else signal > DETECTED * noise
        margin = _widened(lit, 0.15 * is_noisy)
        quiet = ~margin if (~margin).sum() >= ends.sum() / 2 else ends
    if lit.any() and (abs(level).mean() + noise) ** (power / 2) < _HARMLESS * (abs(values) ** (power / 2)).mean():
        return None
    if is_noisy and (values[sound] == 0).mean() > 0.25 and values.min() == 0:
        signal += level * (1 - np.exp(-signal.clip(0) / noise))  # noise cut off at zero has a mean only in the dark
    spectrum = _with_smooth_wings(signal, lit, noise, alike) if is_noisy else np.where(lit, signal, 0)
    mean = float(np.average(level, weights=spectrum + 1e-300))
    doubt = _doubt(spectrum, noise * np.sqrt(alike), sound.sum(), power) if is_noisy and spectrum.any() else 0.0
    return Floor(mean**power, (noise * is_noisy) ** power, int(spikes.sum()), doubt, spectrum**power)


def _doubt(spectrum: Array, noise: float, dark_rows: int, power: int) -> float:
    """The duration goes as the inverse square of the summed amplitude, which each row and the floor's level move.

    Half of what lies below the noise counts as unknown.
    """
    moved = (noise * power / 2 * np.maximum(spectrum, noise / 2) ** (power / 2 - 1))[spectrum > noise / 100]
    amplitude = spectrum ** (power / 2)
    guessed = amplitude[spectrum < noise].sum() / 2
    return float(2 * np.sqrt(moved @ moved + moved.sum() ** 2 / dark_rows + guessed**2) / amplitude.sum())


def runs(mask: Array) -> list[tuple[int, int]]:
    """The start and stop of each stretch that is true."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _ends_on_floor(values: Array, rounding: Array) -> Array | None:
    """The rows at the ends that show a floor. A spectrum's own wings still fall there, and are smooth."""
    rows, count = np.arange(len(values)), max(3, len(values) // 20)
    ends = np.array([rows[: 2 * count], rows[::-1][: 2 * count]])
    outer, inner = np.median(values[ends].reshape(2, 2, count), axis=2).T
    slope = (outer[1] - outer[0]) * count / (len(rows) - count) * np.array([1, -1])
    is_flat = np.minimum(abs(inner - outer), abs(inner - outer - slope)) < _FLAT * abs(outer)
    is_flat &= np.median(abs(values[ends] - outer[:, None]), axis=1) < 10 * _FLAT * abs(outer)  # or it oscillates
    samples = zip(ends, (rows[:16], rows[-16:]), strict=True)  # a short file's ends are too few rows to tell
    is_rough = np.array([any(_is_rough(values[each], rounding[each].max()) for each in both) for both in samples])
    scatter = np.diff(values[ends]).std(axis=1)
    is_floor = is_flat | (is_rough & (inner - outer <= 4 * scatter))
    # An end that is far above the other is the spectrum itself, cut off.
    is_floor &= (
        outer - outer.min() <= np.where(is_floor.all(), 0.2 * np.ptp(values), abs(outer) / 2) + 3 * scatter * is_rough
    )
    return np.isin(rows, ends[is_floor]) if is_floor.any() else None


def _is_rough(values: Array, rounding: float = 0.0) -> bool:
    steps = np.diff(values)
    turns = np.count_nonzero(np.diff(np.sign(steps[steps != 0])))
    order = min(8, len(values) // 2)
    white = np.linalg.norm(np.diff(np.eye(2 * order + 1)[order], order))
    left = np.sqrt(np.mean(np.diff(values, order) ** 2)) / white
    return bool(turns >= max(3, 0.1 * len(values)) and left > max(_ROUGH * values.std(), rounding / 2))


def _line_through(intensity: Array, quiet: Array, is_noisy: bool) -> tuple[Array, float, Array]:
    """The floor at every row, the scatter about it, and the quiet rows that are no outliers."""
    rows, sound = np.linspace(-1, 1, len(intensity)), quiet
    degree = int(np.ptp(rows[quiet]) > 1.5)  # a slope needs both ends
    level = np.full(len(rows), np.median(intensity[quiet]))
    for _ in range(4 if is_noisy else 12):
        miss = abs(intensity - level)
        # Without noise, what stands out is the spectrum's own wing.
        sound = quiet & (miss <= (3 * np.quantile(miss[quiet], 0.9) if is_noisy else 3 * np.median(miss[sound])))
        slopes = degree and np.ptp(rows[sound]) > 1
        level = np.polyval(np.polyfit(rows[sound], intensity[sound], int(slopes)), rows)
    return level, float(np.sqrt(np.mean((intensity - level)[sound] ** 2))), sound


def _rows_alike(noise: Array) -> float:
    """How many neighbours share their noise, as they do if the instrument smooths."""
    correlation = noise[1:] @ noise[:-1] / max(noise @ noise, 1e-300)
    return float(1 / (1 - np.clip(correlation, 0, 0.95)))


def _lit(signal: Array, noise: float, alike: float, dark_rows: int) -> Array:
    """The rows of every peak that stands out of the noise, be it sharp or weak and wide, down to its foot."""
    from scipy.ndimage import uniform_filter1d

    found, width = np.zeros(len(signal), bool), 1
    while width <= max(1, len(signal) // 16):
        # What is already found must not spill over its neighbours.
        mean = uniform_filter1d(np.where(found, np.minimum(signal, 2 * noise), signal), width)
        found |= mean > DETECTED * noise * min(1, np.sqrt(alike / width))
        width = 2 * width + 1
    lit = np.zeros(len(signal), bool)
    for start, stop in runs((uniform_filter1d(signal, 3) > 0) | found):
        rows = stop - start  # the floor is known only as well as the dark rows tell it
        doubt = noise * np.sqrt(alike * rows * (1 + 2 * rows / dark_rows)) * (1 + np.sqrt(8 * alike / dark_rows))
        lit[start:stop] = found[start:stop].any() and signal[start:stop].sum() > _WHOLE_PEAK * doubt
    return lit


def _widened(lit: Array, share: float) -> Array:
    wide = lit.copy()
    for start, stop in runs(lit):
        margin = round(share * (stop - start))
        wide[max(0, start - margin) : stop + margin] = True
    return wide


def _with_smooth_wings(signal: Array, lit: Array, noise: float, alike: float) -> Array:
    """Each peak goes on smoothly below the noise. Cut off there, it would lose some per cent of its field."""
    peaks, spectrum = runs(lit), np.zeros(len(signal))
    borders = [0, *((left[1] + right[0]) // 2 for left, right in pairwise(peaks)), len(signal)]
    for (start, stop), (first, last) in zip(peaks, pairwise(borders), strict=False):
        margin = (stop - start) // 2 + 2
        rows = np.arange(max(first, start - margin), min(last, stop + margin))
        smooth = noise * _smoothed(signal[rows] / noise, alike)
        for wing in (np.flatnonzero(rows <= start)[::-1], np.flatnonzero(rows >= stop - 1)):
            fade = np.cos(np.pi / 2 * (2 * np.arange(len(wing)) / (margin + 1) - 1).clip(0)) ** 4
            smooth[wing] = np.minimum.accumulate(smooth[wing]) * fade
        detail, left = _without_noise(signal[rows] - smooth)
        left = noise * min(1, left * np.sqrt(alike))
        kept = (2 * np.maximum(smooth, smooth + detail - 2 * left) / (_TRUSTED * left) - 1).clip(0, 1)
        spectrum[rows] = (smooth + kept * detail).clip(0)
    return spectrum


def _without_noise(detail: Array) -> tuple[Array, float]:
    """The mean over as many neighbours as best foretell a row, and the share of the noise that it leaves."""
    from scipy.ndimage import gaussian_filter1d

    best, lowest = (detail, 1.0), np.inf
    for width in np.geomspace(0.4, max(1, len(detail) / 16), 12):
        mean, own = (
            gaussian_filter1d(detail, width),
            gaussian_filter1d(np.eye(1, 9 * ceil(width))[0], width, mode="constant"),
        )
        if (miss := np.linalg.norm(detail - mean) / (1 - own[0])) < lowest:
            best, lowest = (mean, float(np.sqrt(2 * own @ own - own[0] ** 2))), miss
    return best


def _smoothed(signal: Array, alike: float) -> Array:
    """exp(spline) fitted to a signal with noise of size 1. The penalty is on third differences, which a Gaussian
    does not have, and is chosen by Schwarz's criterion."""
    from scipy.interpolate import BSpline
    from scipy.ndimage import gaussian_filter1d

    rows, pieces = np.linspace(0, 1, len(signal)), int(np.clip(len(signal) // 3, 1, 60))
    basis = BSpline.design_matrix(rows, np.arange(-3, pieces + 4) / pieces, 3).toarray()
    third = np.diff(np.eye(pieces + 3), 3, axis=0)
    rough = gaussian_filter1d(signal, max(0.5, len(signal) / 200)).clip(0.1)
    # Strong rows have noise of their own, and must not outweigh the wings.
    variance = alike * (1 + (rough / _TRUSTED) ** 2)
    best, lowest = rough, np.inf
    for stiffness in 10.0 ** np.arange(-2, 9):
        fit, target = rough, np.log(rough)
        for _ in range(12):
            weighted = basis.T * (fit**2 / variance)
            curvature = weighted @ basis
            matrix = curvature + stiffness * third.T @ third + 1e-12 * (stiffness + 1e3) * np.eye(pieces + 3)
            logarithm = (basis @ np.linalg.solve(matrix, weighted @ target)).clip(-100, np.log(2 * rough.max()))
            fit = np.exp(logarithm)
            target = logarithm + signal / fit - 1
        freedom = np.trace(np.linalg.solve(matrix, curvature))
        if (score := ((signal - fit) ** 2 / variance).sum() + np.log(len(signal)) * freedom) < lowest:
            best, lowest = fit, score
    return np.asarray(best)
