"""A job in words."""

from hpc_mpi.job.display import Card
from hpc_mpi.job.job import Job
from hpc_mpi.physics.light import CIRCULAR, LINEAR, Light, Polarization
from hpc_mpi.physics.pulse import FWHM_PER_DEVIATION, Pulse
from hpc_mpi.physics.units import FEMTOSECOND, HARTREE_EV
from hpc_mpi.systems.system import system_of


def describe_polarization(vector: Polarization) -> str:
    parts = ", ".join(f"{part.real:.3g}" if not part.imag else f"{part:.3g}" for part in vector)
    return {LINEAR: "linear", CIRCULAR: "circular"}.get(vector, f"polarization ({parts})")


def describe_photons(light: Light, first: str = "", second: str = "") -> str:
    """With a remark after each colour."""
    photons = f"{light.photons} photon{'s' * (light.photons > 1)}, {describe_polarization(light.polarization)}{first}"
    if light.second is None:
        return photons
    if not light.second.energy:  # it is the swept colour's harmonic
        return f"{photons}, beside one of 2ω"
    count = "±1" if len(light.colours) > 2 else f"{light.second.photons:+d}"
    return f"{photons}, {count} of {light.second.energy * HARTREE_EV:.6g} eV{second}"


def describe_intensities(intensities: tuple[float, ...]) -> str:
    ends = dict.fromkeys(f"{each:.4g}" for each in intensities[:1] + intensities[-1:])
    return f", {' to '.join(ends)} W/cm²" * bool(ends)


def describe_job(job: Job) -> str:
    atom, (low, high) = job.atom, (f"{job.energies[end] * HARTREE_EV:.6g}" for end in (0, -1))
    energies = f"{len(job.energies)} energies from {low} to {high} eV" if len(job.energies) > 1 else f"{low} eV"
    extras = ", then adaptive" * bool(job.adaptive) + ", length form" * (
        job.light.gauge == "length" and job.run.gauge != "length"
    )
    about = f", M = {atom.m}" * (atom.m is not None) + (f", mass {atom.mass:.7g} u" if atom.mass else "")
    model = f" (model: {atom.labels['model']})" if "model" in atom.labels else ""
    return f"{atom.name} {atom.state}{model}{about}: {job.run.describe_light(job)}; {energies}{extras}"


def describe_basis(job: Job) -> str:
    basis, radius = job.basis, job.basis.core_radius
    values = {name: f"{getattr(basis, name):g}" for name in ("splines", "order", "l_max", "r0", "r_max", "theta")}
    others = {"core_radius": f"{radius:g}" if radius else "full", "cusp": str(basis.cusp).lower()}
    others["n_max"] = str(job.extraction.n_max)
    values |= {name: others[name] for name in system_of(job.atom).own_settings}
    if basis.core_splines:
        values["core_splines"] = str(basis.core_splines)
    settings = ", ".join(f"{name} = {value}{'*' * (name in job.chosen)}" for name, value in values.items())
    return f"Basis: {settings}{' (* chosen for this job)' * ('*' in settings)}"


def job_card(job: Job) -> Card:
    extraction = f"Extraction: method = {job.extraction.method}"
    tolerance = "left open" if "tolerance" in job.chosen else f"= {job.solver.tolerance:g}"
    solver = f"Solver: method = {job.solver.method}, tolerance {tolerance}"
    return Card(f"Job for {describe_job(job)}", [describe_basis(job), extraction, solver])


def describe_pulse(pulse: Pulse, digits: int = 4) -> str:
    if pulse.shots:
        bandwidth = f"{FWHM_PER_DEVIATION * pulse.spread * HARTREE_EV:.{min(digits, 6)}g} eV wide"
        return f"{pulse.duration / FEMTOSECOND:.{digits}g} fs sase, {bandwidth}, {pulse.shots} shots, seed {pulse.seed}"
    chirp = f", chirp {pulse.chirp * HARTREE_EV * FEMTOSECOND:.{digits}g} eV/fs" * bool(pulse.chirp)
    return f"{pulse.duration / FEMTOSECOND:.{digits}g} fs {pulse.shape}{chirp}"
