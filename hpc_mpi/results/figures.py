"""Making and saving a figure, with nothing left behind in matplotlib."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from hpc_mpi.atoms.atom import NOT_IN_THE_BARS, Atom
from hpc_mpi.errors import InputError
from hpc_mpi.results.result import FigurePath
from hpc_mpi.storage.protection import refuse_protected

DPI = 110


class NotebookFigure(Figure):
    """Jupyter shows a plain Figure only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        self.savefig(picture := BytesIO(), format="png", dpi=DPI)
        return picture.getvalue()


def name_models(figure: Any, atoms: Iterable[Atom]) -> None:
    """A figure travels without its log, so it says itself what its bands leave out."""
    if models := dict.fromkeys(f"{atom.name}: {atom.labels['model']}" for atom in atoms if "model" in atom.labels):
        figure.supxlabel(f"Model potential of {', '.join(models)}. {NOT_IN_THE_BARS}", fontsize=8, wrap=True)


@contextmanager
def drawing(path: FigurePath, width: float, height: float) -> Iterator[Any]:
    """A figure that is saved to `path`, and that pyplot never hears of. With no path it is one for `pyplot.show`."""
    layout = ConstrainedLayoutEngine(hspace=0.06, wspace=0.04)
    if path is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=(width, height), layout=layout, FigureClass=NotebookFigure)
        try:
            yield figure
        except BaseException:
            pyplot.close(figure)
            raise
        return
    refuse_protected(target := Path(os.path.expanduser(path)))
    yield (figure := NotebookFigure(figsize=(width, height), layout=layout))
    try:
        figure.savefig(target, dpi=DPI)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot write the figure {path}: {error}. Give a name such as plot.png.") from None
