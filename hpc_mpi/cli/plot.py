"""`hpc-mpi plot`."""

import sys
from argparse import Namespace
from pathlib import Path

from hpc_mpi.cli.names import figure_name
from hpc_mpi.cli.notes import print_notes
from hpc_mpi.errors import InputError
from hpc_mpi.reading import chosen_process, read_result
from hpc_mpi.result import plot_together


def command(arguments: Namespace) -> None:
    results = {path: read_result(path) for path in (arguments.result, *arguments.others)}
    results = {path: chosen_process(result, arguments.process) for path, result in results.items()}
    figure = figure_name(Path("comparison") if arguments.others else arguments.result, arguments.output)
    view = {"energy": arguments.energy, "log_energy": arguments.log_energy}
    intensities = {"intensity": arguments.intensity, "second_intensity": arguments.second_intensity}
    if not arguments.others:
        if results[arguments.result].job.kind != "ionization":
            if any(intensities.values()):
                raise InputError("This plot shows the intensities of the job. Leave out those of the command.")
            intensities = {}
        results[arguments.result].plot(figure, **view, **intensities)
    elif any(intensities.values()):
        raise InputError("The intensities are for the plot of one ω + 2ω result. Leave them out, or plot it alone.")
    else:
        plot_together({str(path).removesuffix(".h5"): result for path, result in results.items()}, figure, **view)
    for path, result in results.items():
        print_notes([f"{path}: " * bool(arguments.others) + note for note in result._remarks(result.status)])
    print(f"Wrote {figure}", file=sys.stderr)
