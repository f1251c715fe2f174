"""A job in words."""

from typing import TYPE_CHECKING

from hpc_mpi.physics.light import CIRCULAR, DRESSED, LINEAR, Polarization
from hpc_mpi.physics.model_atom import ModelAtom
from hpc_mpi.physics.pulse import Pulse
from hpc_mpi.physics.units import FEMTOSECOND, HARTREE_EV

if TYPE_CHECKING:  # a Job prints itself with these
    from hpc_mpi.job.model import Job


def _polarization(vector: Polarization) -> str:
    parts = ", ".join(f"{part.real:.3g}" if not part.imag else f"{part:.3g}" for part in vector)
    return {LINEAR: "linear", CIRCULAR: "circular"}.get(vector, f"polarization ({parts})")


def describe_pulse(pulse: Pulse, digits: int = 4) -> str:
    chirp = f", chirp {pulse.chirp * HARTREE_EV * FEMTOSECOND:.{digits}g} eV/fs" * bool(pulse.chirp)
    return f"{pulse.duration / FEMTOSECOND:.{digits}g} fs {pulse.shape}{chirp}"


def describe_job(job: "Job") -> str:
    atom, light, second = job.atom, job.light, job.light.second
    photons = f"{light.photons} photon{'s' * (light.photons > 1)}, {_polarization(light.polarization)}"
    pulses = [f" ({describe_pulse(pulse)}, {pulse.intensity:.4g} W/cm²)" for pulse in job.pulses] + ["", ""]
    photons += pulses[0]
    if light.scheme in DRESSED:
        photons = f"{light.scheme}, {_polarization(light.polarization)}"
        photons += f", to {job.final_state.state}" if job.final_state else ""
        ends = dict.fromkeys(f"{each:.4g}" for each in job.intensities[:1] + job.intensities[-1:])
        photons += f", {' to '.join(ends)} W/cm²" * bool(ends)
    elif light.scheme == "omega-2omega":
        photons += ", beside one of 2ω"
    elif second is not None:
        count = "±1" if light.scheme == "rabbitt" else f"{second.photons:+d}"
        photons += f", {count} of {second.energy * HARTREE_EV:.6g} eV{pulses[1]}"
    low, high = (f"{job.energies[end] * HARTREE_EV:.6g}" for end in (0, -1))
    energies = f"{len(job.energies)} energies from {low} to {high} eV" if len(job.energies) > 1 else f"{low} eV"
    extras = ", then adaptive" * bool(job.adaptive) + ", length form" * (
        light.gauge == "length" and light.scheme != "response"
    )
    about = f", M = {atom.m}" * (atom.m is not None) + (f", mass {atom.mass:.7g} u" if atom.mass else "")
    model = f" (model: {atom.model})" if isinstance(atom, ModelAtom) else ""
    return f"{atom.name} {atom.state}{model}{about}: {photons}; {energies}{extras}"


def describe_basis(job: "Job") -> str:
    values = {name: f"{getattr(job.basis, name):g}" for name in ("splines", "order", "l_max", "r0", "r_max", "theta")}
    if job.atom.electrons == 2:
        radius, cusp = job.basis.core_radius, str(job.basis.cusp).lower()
        values |= {"core_radius": f"{radius:g}" if radius else "full", "cusp": cusp, "n_max": f"{job.extraction.n_max}"}
    if job.basis.core_splines:
        values["core_splines"] = str(job.basis.core_splines)
    settings = ", ".join(f"{name} = {value}{'*' * (name in job.chosen)}" for name, value in values.items())
    return f"Basis: {settings}{' (* chosen for this job)' * ('*' in settings)}"
