"""The figure of a velocity map, beside the spectrum and the β that an inversion should give back."""

from typing import Any

from hpc_mpi.job.job import Job
from hpc_mpi.results.curves import finish, title
from hpc_mpi.results.figures import drawing
from hpc_mpi.results.result import FigurePath
from hpc_mpi.results.spectrum import Spectrum
from hpc_mpi.results.spectrum_panels import draw_spectrum
from hpc_mpi.results.velocity_map import Image


def image_overview(job: Job, image: Image, spectrum: Spectrum, where: str, path: FigurePath) -> Any:
    half, status = image.momentum[-1] + (image.momentum[1] - image.momentum[0]) / 2, image.electrons.status[0, 0]
    with drawing(path, 13, 4.4) as figure:
        title(figure, job)
        picture, density, beta = figure.subplots(1, 3)
        shown = picture.imshow(image.electrons.value, origin="lower", extent=(-half, half) * 2, cmap="inferno")
        figure.colorbar(shown, ax=picture, pad=0.02, label="electrons per atom and pixel")
        name = f"Velocity map at {where}" + f", flagged {status}" * (status != "ok")
        finish(picture, name, "$p_x$ (atomic units)", "$p_z$ (atomic units)")
        draw_spectrum(density, beta, spectrum, where)
    return figure
