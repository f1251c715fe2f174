"""Journals as kills, bad disks and processes that should be dead leave them."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from support import assert_same_sweep, checkpoints, command, hydrogen, journals, leave_in_journals, saved, solve, sweep

import hpc_mpi
from hpc_mpi.storage.journal import Journal, sound_entries

# The second holds the bytes that an entry starts with.
CONTENTS = [(b"first", b"x" * 30), (b"second", b"hpc_mpi\1" * 7), (b"third", b""), (b"fourth", b"z" * 9)]


@pytest.fixture
def small():
    """Its bytes, and where each entry ends."""
    journal = Journal(Path("a.journal"), 7)
    offsets = [journal.append(*content) for content in CONTENTS]
    journal.close()
    whole = journal.path.read_bytes()
    return whole, [*offsets[1:], len(whole)]


def read(content):
    Path("b.journal").write_bytes(content)
    found = list(sound_entries(Path("b.journal"), damage := []))
    return [entry[3:] for entry in found], len(damage)


def test_a_cut_at_any_byte_drops_the_torn_end_alone(small):
    whole, ends = small
    for length in range(len(whole) + 1):
        assert read(whole[:length]) == (CONTENTS[: np.searchsorted(ends, length, "right")], 0)


def test_damage_to_any_byte_loses_its_entry_alone(small):
    whole, ends = small
    for place in range(len(whole)):
        hit = np.searchsorted(ends, place, "right")
        others = CONTENTS[:hit] + CONTENTS[hit + 1 :]
        assert read(whole[:place] + bytes([whole[place] ^ 0x81]) + whole[place + 1 :]) == (others, 1)
        assert read(whole[:place] + whole[place + 1 :])[0] == others


def test_entries_are_found_beyond_a_long_hole(small):
    whole, ends = small
    for hole in range(2**20 - 9, 2**20 + 3):  # about the length that is searched at once
        assert read(whole[: ends[0]] + bytes(hole) + whole[ends[1] :]) == ([CONTENTS[0], *CONTENTS[2:]], 1)


def test_only_the_damaged_points_of_a_sweep_are_solved_again():
    leave_in_journals(job := hydrogen(sweep(9)))
    [journal], entries = journals(), checkpoints()
    content = bytearray(journal.read_bytes()[:-5])
    content[entries[3].offset - 20] ^= 1
    content[entries[5].offset : entries[5].offset + 100] = bytes(100)
    journal.write_bytes(content)
    assert "6 done, 0 flagged, 0 failed, 3 left" in command("status", "job.h5").stdout
    log = command("run", saved(job)).stderr
    assert (log.count("is damaged"), "6 points are done, 3 to go" in log) == (1, True)
    assert_same_sweep(hpc_mpi.open_result("job.h5"), solve(job))
    assert not Path("job.h5.parts").exists()


def test_a_point_is_reported_only_once_it_is_synced(monkeypatch):
    """A dead node keeps what was synced. Cheap points share a sync."""
    from hpc_mpi.sweep import output

    synced, reported, fsync, take = [], [], os.fsync, output.Output.take

    def watched_sync(descriptor):
        fsync(descriptor)
        if journals() and os.path.samestat(os.fstat(descriptor), journals()[0].stat()):
            synced.append(len(checkpoints()))

    def watched_take(*arguments):
        reported.append(take(*arguments))
        assert sum(reported) <= synced[-1]
        return reported[-1]

    monkeypatch.setattr(os, "fsync", watched_sync)
    monkeypatch.setattr(output.Output, "take", watched_take)
    monkeypatch.setattr("hpc_mpi.storage.journal.SECONDS_BETWEEN_SYNCS", 1000)
    solve(hydrogen(sweep(8)), "job.h5")
    assert synced == [1, 8]
    monkeypatch.setattr("hpc_mpi.storage.journal.SECONDS_BETWEEN_SYNCS", 0)
    synced.clear()
    reported.clear()
    solve(hydrogen(["10 eV", "11 eV", "12 eV"]), "job.h5")
    assert synced == [1, 2, 3]


def test_a_writer_that_was_taken_for_dead_spoils_nothing(monkeypatch):
    """While the next run works, it goes on in its old journal, and another one starts a new journal."""
    from hpc_mpi.sweep.driver import Sweep

    leave_in_journals(hydrogen(sweep(5)), "all.h5")
    late, must_write = checkpoints("all.h5"), Sweep._must_write
    leave_in_journals(hydrogen(sweep(2)))
    [old] = journals()

    def with_the_dead(run):
        with old.open("ab") as file:
            file.write(old.read_bytes()[:-100])
        shutil.copy(journals("all.h5")[0], "job.h5.parts/late.journal")
        return must_write(run)

    with monkeypatch.context() as patch:
        patch.setattr(Sweep, "_must_write", with_the_dead)
        solve(hydrogen(sweep(3)), "job.h5")
    assert checkpoints() == late
    assert "5 points are done, 0 to go" in command("run", saved(hydrogen(sweep(5)))).stderr
    assert_same_sweep(hpc_mpi.open_result("job.h5"), solve(hydrogen(sweep(5))))
    assert not Path("job.h5.parts").exists()


def test_a_journal_of_another_sweep_is_refused():
    leave_in_journals(hydrogen("9 eV"))
    leave_in_journals(hydrogen("9 eV", basis={"theta": 0.5}), "other.h5")
    shutil.copy(journals("other.h5")[0], "job.h5.parts")
    assert "belongs to another sweep" in command("status", "job.h5", status=2).stderr


def test_many_deaths_do_not_pile_up_files(monkeypatch):
    monkeypatch.setattr("hpc_mpi.sweep.output.SPARE_FILES", 0)
    energies, files = [f"{8 + step / 10} eV" for step in range(8)], []
    for count in range(1, 9):
        leave_in_journals(hydrogen(energies[:count]))
        Path(f"job.h5.parts/header.{count}.tmp").touch()
        files.append(len(os.listdir("job.h5.parts")) - 2)
        assert len(hpc_mpi.open_result("job.h5").sigma) == count
    assert files == [1, 2, 3, 1, 2, 3, 1, 2]
    assert_same_sweep(solve(hydrogen(energies), "job.h5"), solve(hydrogen(energies)))


def test_the_better_of_two_points_counts_in_any_order():
    from hpc_mpi.storage.index import ENTRY, SweepIndex

    failed, rough, fine = (0.3, True, 0, 0, 0), (0.3, False, 1e-4, 1, 0), (0.3, False, 1e-9, 2, 0)
    for found in ([failed, rough], [rough, fine], [failed, rough, fine]):
        for order in (found, found[::-1]):
            index = SweepIndex(Path(), None).with_checkpoints(np.array(order, ENTRY), ())
            assert index.entries.tolist() == found[-1:]
