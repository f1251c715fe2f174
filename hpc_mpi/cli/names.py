"""The names of files that the user leaves to us. A dot need not start an extension, as in theta_0.5."""

from pathlib import Path

_RESULT_EXTENSIONS = (".h5", ".hdf5", ".hdf", ".he5", ".nc")


def result_name(job: Path) -> Path:
    return Path(f"{job.stem if _has_extension(job) else job.name}.h5")


def figure_name(result: Path, typed: Path | None) -> Path:
    if typed is not None:
        return typed if _has_extension(typed) else Path(f"{typed}.png")
    return result.with_suffix(".png") if result.suffix.lower() in _RESULT_EXTENSIONS else Path(f"{result}.png")


def _has_extension(path: Path) -> bool:
    return path.suffix[1:].isalpha()
