"""`hpc-mpi status`."""

from argparse import Namespace

import numpy as np

from hpc_mpi.analysis.stored import read_stored
from hpc_mpi.extraction.statuses import MEANINGS, SOUND, count_words
from hpc_mpi.job.adequacy import cautions
from hpc_mpi.job.describe import describe_basis, describe_job
from hpc_mpi.physics.units import HARTREE_EV

MOST_STRETCHES = 6


def command(arguments: Namespace) -> None:
    stored = read_stored(arguments.result)
    job, records, table = stored.layout.job, stored.contents.records, stored.table()
    failed, left = (int(records["failed"].sum()), len(stored.contents.pending))
    flagged = int(np.sum(~np.isin(table.status, SOUND) & (records["failed"] == 0)))
    print(describe_job(job), describe_basis(job), sep="\n")
    print(f"Points: {len(records) - failed} done, {flagged} flagged, {failed} failed, {left} left")
    for name, each in stored.tables.items() if len(records) else ():
        print(f"  {name}: {count_words(each.status)}")
    for word in sorted(set(table.status) - {"ok"}):
        places = np.flatnonzero(table.status == word)
        stretches = np.split(table.photon_energy[places] * HARTREE_EV, np.flatnonzero(np.diff(places) > 1) + 1)
        spans = [f"{part[0]:.6g}" + f" to {part[-1]:.6g}" * (len(part) > 1) for part in stretches[:MOST_STRETCHES]]
        print(f"{word} at {', '.join(spans)}{', …' * (len(stretches) > MOST_STRETCHES)} eV: {MEANINGS.get(word, '')}")
    if failed:
        print(f"First failure: {records['message'][records['failed'] != 0][0].decode(errors='replace')}")
    for note in (*stored.contents.damage, *cautions(job)):
        print(f"Note: {note}")
