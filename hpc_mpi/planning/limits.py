"""Whether a basis can do a job at all, as far as that is the same in every system."""

import numpy as np

from hpc_mpi.basis.settings import splines_for
from hpc_mpi.chain.paths import precedes
from hpc_mpi.chain.wave_numbers import wave_numbers
from hpc_mpi.errors import InputError
from hpc_mpi.job.job import Job
from hpc_mpi.planning.defaults import FEWEST_REACHES

MAX_SPLINES = 50_000
MAX_NODES = 64
MAX_L = 24

_FEWEST_INTERVALS = 12  # a few each for the nucleus, the box and the tail
_WIDEST_SPACING = 6  # times 1/Z. Then hardly a knot lies within the ground state
_ADVISED_PHASE = 1.7  # of a wave in one interval, as two electrons have it by default


def check_basis(job: Job) -> None:
    """Raises InputError for a job that could only give wrong numbers, or none."""
    atom, light, basis = job.atom, job.light, job.basis
    if basis.r0 >= basis.r_max:
        raise InputError(f"basis.r0 = {basis.r0:g} is not below basis.r_max = {basis.r_max:g}. Raise basis.r_max.")
    if basis.r0 < FEWEST_REACHES * atom.reach:
        raise InputError(
            f"basis.r0 = {basis.r0:g} leaves no room for the fit: this potential is a Coulomb one only beyond "
            f"{atom.reach:g} bohr. Give at least {FEWEST_REACHES * atom.reach:g}, or leave the radii out."
        )
    if basis.splines < (fewest := basis.order + _FEWEST_INTERVALS + basis.core_splines):
        raise InputError(
            f"basis.splines = {basis.splines} is too few for {atom.name} at order {basis.order}. "
            f"Give at least {fewest}, or leave it out."
        )
    if basis.splines > MAX_SPLINES:
        raise InputError(
            f"basis.splines = {basis.splines} is needed for these energies in a box of {basis.r0:g} bohr, "
            f"and the limit is {MAX_SPLINES}. Lower basis.r0, or split the sweep."
        )
    if basis.l_max < (reached := atom.l + light.order):
        raise InputError(
            f"basis.l_max = {basis.l_max} would drop the strongest channel: {light.order} photons take "
            f"{atom.state} to l = {reached}. Set basis.l_max to at least {reached}."
        )
    k = wave_numbers(atom, light, np.array(job.energies))
    if len(k) > MAX_NODES:
        raise InputError(
            f"light.photons = {light.photons} with light.second.photons makes {len(k)} intermediate energies, "
            f"and the limit is {MAX_NODES}. Take fewer photons."
        )
    _check_spacing(job, max(float(values.max()) for values in k.values()))
    if light.gauge == "length" != atom.own_gauge and any(k[a].any() and precedes(a, b) for a in k for b in k):
        raise InputError(
            'light.gauge = "length" needs every intermediate energy below threshold: above it the driving '
            'term rΨ grows with r, and the fit has no limit. Use "velocity", or lower light.energy.'
        )


def _check_spacing(job: Job, fastest: float) -> None:
    basis = job.basis
    if fastest * basis.spacing > np.pi:
        cause = f"the fastest electron (k = {fastest:.2f}) has under two knots per wavelength"
    elif job.atom.screened_charge * basis.spacing > _WIDEST_SPACING:
        cause = "the knots are too far apart for the ground state"
    else:
        return
    wanted = min(_ADVISED_PHASE / max(fastest, 1e-3), _ADVISED_PHASE / job.atom.screened_charge)
    enough = splines_for(wanted, basis.order, basis.r0, basis.r_max, basis.core_splines)
    raise InputError(
        f"basis.splines = {basis.splines} is too few: at a spacing of {basis.spacing:.2f} bohr {cause}. "
        f"Take about {enough} splines, or lower basis.r0."
    )
