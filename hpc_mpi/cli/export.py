"""`hpc-mpi export`."""

import sys
from argparse import Namespace

from hpc_mpi.analysis import export, rates
from hpc_mpi.analysis.stored import read_stored
from hpc_mpi.cli.reading import remark
from hpc_mpi.errors import InputError
from hpc_mpi.physics.units import cross_section_unit


def command(arguments: Namespace) -> None:
    stored = read_stored(arguments.result)
    table, light = stored.table(arguments.process), stored.layout.job.light
    columns = export.channel_columns(table) if arguments.channels else export.total_columns(table)
    status = table.status
    if arguments.intensity or arguments.second_intensity or arguments.duration or arguments.bandwidth:
        if arguments.channels:
            raise InputError("Rates and yields are of the total: leave out --channels.")
        estimates = {"rate": rates.rate(light, table, arguments.intensity, arguments.second_intensity)}
        if arguments.duration or arguments.bandwidth:
            pulse = arguments.intensity, arguments.duration, arguments.bandwidth
            estimates["yield"] = rates.pulse_yield(light, list(stored.tables.values()), table, *pulse)
        for name, estimate in estimates.items():
            status = estimate.status
            columns |= export.estimate_columns(name, estimate) | {f"{name}_status": status}
    (export.write_table if arguments.table else export.write_csv)(columns, sys.stdout)
    if light.second is not None:
        unit = cross_section_unit(table.process.photons)
        print(f"Note: This is {table.process.name}. With both colours counted, σ is in {unit}.", file=sys.stderr)
    remark(stored, status)
