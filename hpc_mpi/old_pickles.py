"""A pickle names the module of each class. These are the modules of release 1.1.0 that have moved since."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, cast

_HOMES = {
    "analysis.estimate": {"Estimate": "results.estimate"},
    "analysis.interference": {"Sideband": "results.sideband"},
    "analysis.radial": {"RadialFunctions": "kinds.ionization.analysis.radial"},
    "analysis.tabulated": {"TabulatedSweep": "kinds.ionization.analysis.tabulated"},
    "extraction.tables": {"Table": "kinds.ionization.extraction.tables"},
    "job.layout": {"Layout": "chain.layout"},
    "job.model": dict.fromkeys(("Job", "Extraction", "SolverSettings", "Adaptive"), "job.job"),
    "physics.atom": {
        "HydrogenLike": "systems.one_electron.atom",
        "HeliumLike": "systems.two_electron.atom",
        "Symmetry": "physics.symmetry",
    },
    "physics.chain": dict.fromkeys(("Step", "Source"), "chain.paths"),
    "physics.model_atom": {"ModelAtom": "systems.model_potential.atom"},
    "pulses.records": {"Shapes": "kinds.pulse.records"},
    "result": {"Result": "kinds.ionization.result"},
    "scans.floquet": {"FloquetResult": "kinds.floquet.result"},
    "scans.pulse": {"PulseResult": "kinds.pulse.result", "Spectrum": "results.spectrum"},
    "scans.response": dict.fromkeys(("ResponseResult", "Crossing"), "kinds.response.result"),
}
_OLD_PACKAGES = ("analysis", "extraction", "pulses", "scans")
_NEW_NAMES = {"Shapes": "RecordAxes"}


class _OldModules:
    """Python asks it last, for the modules that it did not find."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        package, _, own = name.partition(".")
        if package != "hpc_mpi" or own not in (*_HOMES, *_OLD_PACKAGES):
            return None
        return ModuleSpec(name, cast(Any, self), is_package=own in _OLD_PACKAGES)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for name, home in _HOMES.get(module.__name__.partition(".")[2], {}).items():
            new = getattr(import_module(f"hpc_mpi.{home}"), _NEW_NAMES.get(name, name))
            setattr(module, name, _with_kind_of_run(new) if name == "Job" else new)


def _with_kind_of_run(job_type: type) -> type:
    """A job of 1.1.0 did not hold its kind. It becomes one of today as it is read."""

    def set_state(job: Any, state: dict[str, Any]) -> None:
        migrations = import_module("hpc_mpi.storage.migrations")
        tag = migrations.implied_kind(state["light"].scheme, bool(state["pulses"]))
        state["chosen"] += migrations.implied_open_keys(type(state["atom"]).__name__ == "ModelAtom", state["text"])
        [kind] = (each for each in import_module("hpc_mpi.catalogue").BUILT_IN_KINDS if each.tag == tag)
        vars(job).update(state, run=kind())
        object.__setattr__(job, "__class__", job_type)

    return type("Job", (job_type,), {"__setstate__": set_state})


def install() -> None:
    sys.meta_path.append(_OldModules())
