"""A job with every setting decided, and its form in stored files."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.settings import Basis
from hpc_mpi.errors import InputError
from hpc_mpi.job.display import job_card
from hpc_mpi.physics.atom import Atom, make_atom
from hpc_mpi.physics.light import DRESSED, Light, Polarization, SecondColour
from hpc_mpi.physics.model_atom import ModelAtom
from hpc_mpi.physics.pulse import Pulse

SAME_ENERGY = 1e-11
"""Photon energies closer than this, relatively, are one point."""


@dataclass(frozen=True)
class Extraction:
    n_max: int = 5
    method: str = "improved"
    wronskian: str = "F"
    window: tuple[float, float] | None = None


@dataclass(frozen=True)
class SolverSettings:
    method: str = "auto"
    ranks_per_group: int = 1
    tolerance: float = 1e-8
    reuse: bool = True
    fit_on: str = "auto"


@dataclass(frozen=True)
class Adaptive:
    """Add points until straight lines between them follow σ within `tolerance`, relatively."""

    tolerance: float
    max_count: int = 2000


@dataclass(frozen=True)
class Job:
    """A sweep, in atomic units. Make one with `load_job` or `make_job`.

    `energies` rise and are distinct. `chosen` names the settings that the user left open.
    There is one of the `pulses` for each colour, or none.
    A dressed atom may have a `final_state`, and `intensities` in W/cm².
    """

    atom: Atom
    light: Light
    energies: tuple[float, ...] = field(repr=False)
    basis: Basis
    extraction: Extraction = Extraction()
    solver: SolverSettings = SolverSettings()
    adaptive: Adaptive | None = None
    chosen: tuple[str, ...] = ()
    text: str = field(default="", repr=False)
    pulses: tuple[Pulse, ...] = ()
    final_state: Atom | None = None
    intensities: tuple[float, ...] = ()

    @property
    def kind(self) -> str:
        """The kind of run, as `kinds.KINDS` names it."""
        return "pulse" if self.pulses else self.light.scheme if self.light.scheme in DRESSED else "ionization"

    def require_cross_sections(self, what: str) -> None:
        if self.kind != "ionization":
            raise InputError(
                f"{what} is for cross sections in steady light, and this is a {self.kind} job. "
                "Its own error bars cover the basis."
            )

    def __repr__(self) -> str:
        return job_card(self).text()

    def _repr_html_(self) -> str:
        return job_card(self).html()


def job_to_tables(job: Job) -> dict[str, Any]:
    """The job as JSON types, without its text."""
    tables = {name: value for name, value in vars(job).items() if name != "text"}
    for name in ("atom", "light", "basis", "extraction", "solver", "adaptive", "final_state"):
        tables[name] = tables[name] and asdict(tables[name])
    tables["pulses"] = [asdict(pulse) for pulse in job.pulses]
    for colour in filter(None, (tables["light"], tables["light"]["second"])):
        colour["polarization"] = [[part.real, part.imag] for part in colour["polarization"]]
    return tables


def job_from_tables(tables: dict[str, Any], text: str) -> Job:
    def polarization(colour: dict[str, Any]) -> dict[str, Polarization]:
        x, y, z = (complex(*part) for part in colour["polarization"])
        return {"polarization": (x, y, z)}

    def atom(table: dict[str, Any]) -> Atom:
        return ModelAtom(**table) if "model" in table else make_atom(**table)

    light, extraction = tables["light"], tables["extraction"]
    second = light["second"] and SecondColour(**light["second"] | polarization(light["second"]))
    return Job(
        atom=atom(tables["atom"]),
        light=Light(**light | polarization(light) | {"second": second}),
        energies=tuple(tables["energies"]),
        basis=Basis(**tables["basis"]),
        extraction=Extraction(**extraction | {"window": extraction["window"] and tuple(extraction["window"])}),
        solver=SolverSettings(**tables["solver"]),
        adaptive=tables["adaptive"] and Adaptive(**tables["adaptive"]),
        chosen=tuple(tables["chosen"]),
        text=text,
        pulses=tuple(Pulse(**each | {"delays": tuple(each["delays"])}) for each in tables.get("pulses", ())),
        final_state=atom(tables["final_state"]) if tables.get("final_state") else None,
        intensities=tuple(tables.get("intensities", ())),
    )


def not_among(energies: Array, known: Array) -> Array:
    """A mask of the energies that are not in the sorted array `known`."""
    first, last = (np.searchsorted(known, energies * (1 + side * SAME_ENERGY)) for side in (-1, 1))
    return first == last
