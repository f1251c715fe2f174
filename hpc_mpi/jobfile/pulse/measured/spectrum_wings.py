"""Where a measured spectrum is weak: what the user is told of its floor, and its phase there."""

from pathlib import Path

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.pulse.measured.noise_floor import DETECTED, Floor, runs
from hpc_mpi.physics.pulse import FAINT

_BLANKED_BELOW = 0.5  # of the peak amplitude. Programs leave out the phase where they find the light too weak
_ROUGH_PHASE, _SMOOTH_ROWS = 1.0, 8  # radians in third differences, which a chirp does not have


def floor_notes(path: Path, floor: Floor, section: str) -> list[str]:
    if not (peak := floor.spectrum.max()) > DETECTED * floor.noise:
        raise InputError(f"{path} has no peak that stands out of its floor. Check the columns, or measure for longer.")
    note = f"{path.name} has a floor of {100 * floor.level / peak:.2g}% of its peak intensity"
    note += f", with noise of {100 * floor.noise / peak:.2g}%" * bool(floor.noise) + ". It was taken away"
    note += f", and so were {floor.spikes} single row(s) that stood out of it" * bool(floor.spikes)
    if floor.noise:
        note += (
            f". The wings were continued below the noise, which may move the duration by about "
            f"{100 * floor.doubt:.2g}%, and a yield by as much for each photon. The error bars leave that out"
        )
    notes = [f'{note}. If the floor is light of the pulse, write {section}.floor = "keep".']
    if floor.noise and (count := len(runs(floor.spectrum > floor.noise / 10))) > 1:
        notes.append(f"{path.name} has {count} separate peaks, and all were kept. Cut off those that are stray light.")
    return notes


def known_phase(
    path: Path, ev: Array, amplitude: Array, phase: Array, floor: Floor | None, lines: Array, notes: list[str]
) -> Array:
    """Where the file has no phase, or only noise, that of the nearest peak goes on as a parabola."""
    unknown = ~np.isfinite(phase)
    if (bad := unknown & (amplitude > _BLANKED_BELOW * amplitude.max())).any():
        raise InputError(f"{path}, line {lines[bad][0]} has a phase that is no number: correct it, or remove it.")
    phase = np.where(unknown, 0, phase)
    if floor is not None and phase[amplitude > _BLANKED_BELOW * amplitude.max()].any():
        jumps = abs(np.angle(np.exp(1j * np.diff(phase, 3)))) > _ROUGH_PHASE
        is_rough = np.convolve(jumps, np.ones(4)) > 0
        for start, stop in runs(~is_rough):  # random phases are smooth for a few rows by chance
            is_rough[start:stop] = stop - start < _SMOOTH_ROWS
        unknown |= (is_rough | (phase == 0)) & (amplitude < _BLANKED_BELOW * amplitude.max())
    peaks = [(start, stop) for start, stop in runs(~unknown) if stop - start > 3]
    if not peaks or not (unknown & (amplitude > 0)).any():
        return phase
    distance = np.full(len(ev), np.inf)
    for start, stop in peaks:
        own, rows = np.unwrap(phase[start:stop]), np.arange(start, stop)
        for edge, near in ((start, slice(max(4, len(rows) // 3))), (stop - 1, slice(-max(4, len(rows) // 3), None))):
            parabola = np.polynomial.Polynomial.fit(ev[rows][near], own[near], 2, w=amplitude[rows][near] + FAINT)
            closer = unknown & (abs(ev - ev[edge]) < distance)
            phase[closer], distance[closer] = parabola(ev[closer]), abs(ev - ev[edge])[closer]
    notes.append(f"In the wings of {path.name} the phase is missing or is noise. It was continued from the peak.")
    return phase
