"""A job in the form that stored files keep."""

from dataclasses import asdict
from typing import Any

from hpc_mpi.atoms.atom import ATOMS
from hpc_mpi.basis.settings import Basis
from hpc_mpi.job.job import KINDS, Adaptive, Extraction, Job, SolverSettings
from hpc_mpi.physics.light import Light, Polarization, SecondColour
from hpc_mpi.physics.pulse import Pulse
from hpc_mpi.registry import tagged_table

TAGGED = ("atom", "final_state", "run")


def job_to_tables(job: Job) -> dict[str, Any]:
    """The job as JSON types, without its text."""
    tables = {name: value for name, value in vars(job).items() if name != "text"}
    for name in ("light", "basis", "extraction", "solver", "adaptive"):
        tables[name] = tables[name] and asdict(tables[name])
    for name in TAGGED:
        tables[name] = tables[name] and tagged_table(tables[name])
    tables["pulses"] = [asdict(pulse) for pulse in job.pulses]
    for colour in filter(None, (tables["light"], tables["light"]["second"])):
        colour["polarization"] = [[part.real, part.imag] for part in colour["polarization"]]
    return tables


def job_from_tables(tables: dict[str, Any], text: str) -> Job:
    def polarization(colour: dict[str, Any]) -> dict[str, Polarization]:
        x, y, z = (complex(*part) for part in colour["polarization"])
        return {"polarization": (x, y, z)}

    light, extraction = tables["light"], tables["extraction"]
    second = light["second"] and SecondColour(**light["second"] | polarization(light["second"]))
    return Job(
        atom=ATOMS.restored(tables["atom"]),
        light=Light(**light | polarization(light) | {"second": second}),
        energies=tuple(tables["energies"]),
        basis=Basis(**tables["basis"]),
        extraction=Extraction(**extraction | {"window": extraction["window"] and tuple(extraction["window"])}),
        solver=SolverSettings(**tables["solver"]),
        adaptive=tables["adaptive"] and Adaptive(**tables["adaptive"]),
        chosen=tuple(tables["chosen"]),
        text=text,
        pulses=tuple(Pulse(**each | {"delays": tuple(each["delays"])}) for each in tables.get("pulses", ())),
        final_state=ATOMS.restored(tables["final_state"]) if tables.get("final_state") else None,
        intensities=tuple(tables.get("intensities", ())),
        run=KINDS.restored(tables["run"]),
    )
