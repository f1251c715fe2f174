"""Making and saving a figure, with nothing left behind in matplotlib."""

import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from hpc_mpi.atoms.atom import NOT_IN_THE_BARS, Atom
from hpc_mpi.errors import InputError, StorageError, cure_for_no_room
from hpc_mpi.results.result import FigurePath
from hpc_mpi.storage.files import followed, replace_whole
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
        figure.supxlabel(f"Model of {', '.join(models)}. {NOT_IN_THE_BARS}", fontsize=8, wrap=True)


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
    target, kind = _name_and_format(path)
    refuse_protected(target)
    yield (figure := NotebookFigure(figsize=(width, height), layout=layout))
    try:
        figure.savefig(picture := BytesIO(), format=kind, dpi=DPI)
    except (OSError, RuntimeError, ValueError) as error:  # some formats and styles need other programs, such as LaTeX
        cure = "Try another format, or check your matplotlibrc."
        raise InputError(f"Cannot draw the figure {target}: {str(error).rstrip('.')}. {cure}") from None
    _save(target, picture.getvalue())


def keep_as_typed(legend: Any) -> None:
    """For a legend of the user's words, in which matplotlib would take $…$ for mathematics."""
    for text in legend.get_texts():
        # A file's name may hold bytes that are no characters.
        text.set(text=text.get_text().encode(errors="replace").decode(), parse_math=False, usetex=False)


def _name_and_format(path: str | os.PathLike[str]) -> tuple[Path, str]:
    """A name with no ending gets matplotlib's default."""
    name = os.path.expanduser(path)
    if not (kind := os.path.splitext(name)[1][1:].lower()):
        kind = FigureCanvasBase.get_default_filetype()
        name = f"{name.rstrip('.')}.{kind}"
    if kind not in (known := FigureCanvasBase.get_supported_filetypes()):
        raise InputError(
            f"Cannot write the figure {name}: there is no format .{kind}. End the name in one of {', '.join(known)}."
        )
    return Path(name), kind


def _save(target: Path, picture: bytes) -> None:
    try:
        replace_whole(target, picture)
    except OSError as error:
        start = f"Cannot write the figure {target}"
        if cure := cure_for_no_room(error):
            raise StorageError(f"{start}: {error.strerror}. {cure}, or write it elsewhere.") from None
        if isinstance(error, FileNotFoundError | NotADirectoryError):
            folder = followed(target).parent
            raise InputError(f"{start}: there is no folder {folder}. Make it, or choose another.") from None
        failure = StorageError if error.errno == errno.EIO else InputError
        raise failure(f"{start}: {error.strerror}. Choose another name or folder.") from None
