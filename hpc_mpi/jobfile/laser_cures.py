"""What to tell someone who gives a pulse as the laboratory knows it, by a quantity that a job has no key for."""

import re
from typing import Any

_PEAK = 'give the peak intensity, as in intensity = "1e12 W/cm2" under [light.pulse]'
_FOCUS = "for a Gaussian pulse in a Gaussian focus whose intensity falls to 1/e² at the radius w"
_ENERGY = 'give the energy of the pulse with its focus, as in energy = "10 uJ" and waist = "20 um" under [light.pulse]'
_WAIST = (
    'give the focus as waist = "20 um", the radius at which the intensity is 1/e², with the energy of the pulse. '
    "It is 0.849 of the full width at half maximum"
)
_BANDWIDTH = 'write the full width at half maximum of the spectrum as bandwidth = "0.2 eV", in place of the duration'
_FLUENCE = f"{_PEAK}. For a Gaussian pulse it is 0.939 fluence / duration, so 1 J/cm2 in 10 fs are 9.39e13 W/cm2"
_POWER = (
    f"a power says nothing without the size of the focus: {_PEAK}. It is 2 peak power / (π w²) {_FOCUS}. "
    "The peak power is 0.939 mean power / (repetition rate × duration)"
)
_CURES = {
    "pulseenergy energyperpulse": _ENERGY,
    "fluence peakfluence": _FLUENCE,
    "power peakpower averagepower meanpower": _POWER,
    "focus beamwaist w0 spot spotsize radius diameter area": _WAIST,
    "field fieldstrength amplitude e0": f"{_PEAK}. A field of amplitude E0 in V/m has 1.327e-7 E0² W/cm2",
    "linewidth spectralwidth": _BANDWIDTH,
    "gdd gvd dispersion groupdelaydispersion phi2": (
        'write the group delay dispersion as chirp = "100 fs2". duration is then that of the unchirped pulse'
    ),
    "tod fod phi3": "chirp takes only the second order of the dispersion. Give the whole phase in a file, as shape",
    "cycles ncycles": "give the duration. One cycle lasts 4.136 fs eV / photon energy",
    "reprate repetitionrate": "the yield is that of one pulse: remove this, and multiply the yield by it",
    "file spectrum": 'write the file of a measured spectrum as shape = "pulse.csv"',
}
_BY_KEY = {key: cure for keys, cure in _CURES.items() for key in keys.split()}
_BY_UNIT = {r"[fpnuµμmk]?J": _ENERGY, r"[nuµμmk]?J[/*·]?c?m.*": _FLUENCE, r"[uµμmkMGTP]?W": _POWER}


def cure_for_pulse_key(key: str, value: Any) -> str | None:
    return _BY_KEY.get(re.sub("[ _-]", "", key)) or cure_for_pulse_unit(value)


def cure_for_pulse_unit(value: Any) -> str | None:
    """For joules and watts, wherever they are written."""
    typed = str(value).replace(" ", "")
    return next((cure for unit, cure in _BY_UNIT.items() if re.fullmatch(f"[-+0-9.eE]+{unit}", typed)), None)


def cure_for_duration(unit: str) -> str | None:
    return _BANDWIDTH if re.fullmatch(r"(?i)m?eV|nm|[GT]Hz|cm\^?-1", unit) else None
