import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import filelock
import h5py
import numpy as np
import pytest
from campaigns import details, lobe, record, validation

from beambook.acquisition.campaign import Campaign, Place, StorageError
from beambook.acquisition.campaign.store import files, scan_folder
from beambook.acquisition.campaign.store.growing_file import GrowingFile
from beambook.learning import Beam, Codebook, InputError

FULL = OSError(errno.ENOSPC, "No space left on device")
TOP = Path(__file__).parents[3]


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr(files, "_REPLACE_WAITS_S", (0, 0))


def failing(error):
    def fail(*arguments, **keywords):
        raise error

    return fail


def run_script(campaign, body):
    """Run code in a program of its own, with `campaign` open."""
    script = (
        "import os, sys\nfrom campaigns import *\nfrom beambook.acquisition.campaign import *\n"
        f"campaign = Campaign.open(sys.argv[1])\n{body}"
    )
    command = [sys.executable, "-c", script, str(campaign.folder)]
    return subprocess.run(command, cwd=TOP / "tests/support", capture_output=True, text=True)


def test_kills_at_random_moments_lose_at_most_the_block_in_flight(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(TOP)
    from benchmarks._kills import kill_and_check

    outcome = kill_and_check(tmp_path / "site", kills=6, seed=1)
    assert outcome.faults == []
    assert outcome.files >= 6


def test_the_file_is_whole_after_every_single_write(campaign, tmp_path, monkeypatch):
    """A kill can fall between any two writes, so look at the file after each of them."""
    seen, write = [], GrowingFile._write

    def write_and_look(stream, offset, content):
        write(stream, offset, content)
        with h5py.File(stream.path) as file:
            rows = file["samples"][:]
            seen.append((len(rows), file.attrs["status"].decode()))
        assert (rows["state"] == 1).all()

    monkeypatch.setattr(GrowingFile, "_write", write_and_look)
    with campaign.record(details()) as writer:
        writer.append(lobe(turns=1))
        writer.append(lobe(turns=200))  # More than the room claimed ahead.
        writer.finish()
    lengths = [0, 360, 360, 360, 72_360]
    assert seen == [*((length, "interrupted") for length in lengths), (72_360, "complete")]


def test_a_crashed_scan_opens_as_interrupted_and_the_next_run_goes_on(campaign):
    run_script(
        campaign,
        "with campaign.record(details('a')) as writer:\n"
        "    writer.append(lobe()); writer.note_dropout(1, 2, 'late'); os._exit(9)",
    )
    (crashed,) = campaign.scans()
    assert (crashed.status, crashed.samples, crashed.gaps[0].text) == ("interrupted", 1440, "late")
    before = crashed.path.read_bytes()
    record(campaign, "a")
    assert [scan.status for scan in campaign.scans()] == ["interrupted", "complete"]
    assert crashed.path.read_bytes() == before
    assert len(list(crashed.path.parent.iterdir())) == 2


def test_rows_that_a_power_cut_left_as_zeros_are_not_samples(campaign, tmp_path):
    with campaign.record(details()) as writer:
        writer.append(lobe())
        (path,) = campaign.folder.glob("scans/*.h5")
        with h5py.File(path) as file:
            end = file["samples"].id.get_offset() + 1000 * file["samples"].dtype.itemsize
        content = path.read_bytes()
    other = Campaign.create(tmp_path / "other")
    (other.folder / "scans" / path.name).write_bytes(content[:end].ljust(len(content), b"\0"))
    (scan,) = other.scans()
    assert (scan.samples, round(scan.pattern.peak_power_dbm)) == (1000, -40)


@pytest.mark.parametrize(("dies_in", "expected"), [("write_scans", 0), ("_move_files", 5)])
def test_an_import_that_is_killed_stores_all_or_nothing(campaign, dies_in, expected):
    ended = run_script(
        campaign,
        "from beambook.acquisition.campaign import campaign as module\n"
        "from beambook.acquisition.campaign.store import batch\n"
        "def die_after(*arguments): batch.write_scans(*arguments); os._exit(9)\n"
        "def move_one(source, target):\n"
        "    path = next(source.iterdir()); path.rename(target / path.name); os._exit(9)\n"
        f"if {dies_in == 'write_scans'}: module.write_scans = die_after\n"
        "batch._move_files = move_one\n"
        "campaign.add_scans((details(str(n)), lobe()) for n in range(5))",
    )
    assert ended.returncode == 9
    assert len(campaign.scans()) == expected
    record(campaign)
    assert len(list((campaign.folder / "scans").iterdir())) == expected + 1


def test_a_disk_that_fills_keeps_every_block_before_it(campaign):
    pytest.importorskip("resource")
    ended = run_script(
        campaign,
        "import resource\n"
        "with campaign.record(details()) as writer:\n"
        "    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))\n"
        "    random = np.random.default_rng(0)\n"
        "    try:\n"
        "        while True: writer.append(Block(*random.uniform(1, 9, (3, 100))))\n"
        "    except StorageError as error:\n"
        "        print(writer.samples, error)\n"
        "        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))\n"
        "        writer.finish()",
    )
    assert (ended.returncode, "Cannot write" in ended.stdout) == (0, True), ended.stderr
    assert "not compressed" in ended.stderr
    (scan,) = campaign.scans()
    assert (scan.status, scan.samples) == ("complete", int(ended.stdout.split()[0]))
    assert list(scan.path.parent.iterdir()) == [scan.path]


def test_a_failed_write_names_the_cause_and_keeps_what_came_before(campaign, monkeypatch):
    with pytest.raises(StorageError, match="disk is full"), campaign.record(details()) as writer:
        writer.append(lobe())
        monkeypatch.setattr(GrowingFile, "_write", failing(FULL))
        writer.append(lobe())
    assert [(scan.status, scan.samples) for scan in campaign.scans()] == [("interrupted", 1440)]


def test_a_failed_save_leaves_the_old_file(campaign, monkeypatch):
    campaign.save_plan([Place("old")])
    before = sorted(campaign.folder.iterdir())
    monkeypatch.setattr(os, "fsync", failing(FULL))
    with pytest.raises(StorageError, match=r"plan\.json: the disk is full"):
        campaign.save_plan([Place("new")])
    assert campaign.plan() == [Place("old")]
    assert sorted(campaign.folder.iterdir()) == before


def test_a_sealed_scan_is_synced_before_it_gets_its_name(campaign, monkeypatch):
    steps, replace = [], Path.replace
    monkeypatch.setattr(os, "fsync", lambda _: steps.append("sync"))
    with campaign.record(details()) as writer:
        monkeypatch.setattr(Path, "replace", lambda *paths: steps.append("name") or replace(*paths))
        writer.finish()
    assert steps[:2] == ["sync", "name"]


def test_a_read_only_campaign_opens_and_refuses_new_scans_at_once(campaign, monkeypatch):
    record(campaign, "a")
    damaged = record(campaign, "b").path
    damaged.write_bytes(b"")
    refuse, real_open = failing(OSError(errno.EROFS, "Read-only file system")), Path.open

    def open_read_only(path, mode="r", *rest, **keywords):
        return (real_open if mode in ("r", "rb") else refuse)(path, mode, *rest, **keywords)

    monkeypatch.setattr(Path, "open", open_read_only)
    monkeypatch.setattr(Path, "rename", refuse)
    opened = Campaign.open(campaign.folder)
    assert [scan.location for scan in opened.scans()] == ["a"]
    assert damaged.name in opened.warnings[0]
    for attempt in (lambda: opened.check_accepts(False), lambda: record(opened)):
        with pytest.raises(StorageError, match="read-only"):
            attempt()


def test_a_share_without_locks_works(campaign, monkeypatch):
    monkeypatch.setattr(filelock.FileLock, "acquire", failing(OSError(errno.ENOLCK, "No locks")))
    with campaign.record(details("a")) as writer:
        writer.append(lobe())
        record(Campaign.open(campaign.folder), "b")
        writer.append(lobe())
        writer.finish()
    assert [scan.samples for scan in campaign.scans()] == [2880, 1440]


def test_a_reader_on_windows_does_not_stop_the_sealing(campaign, monkeypatch):
    unlink = Path.unlink

    def unlink_unless_open(path):
        (failing(PermissionError()) if path.name.endswith(".stream.h5") else unlink)(path)

    with monkeypatch.context() as windows:
        windows.setattr(Path, "unlink", unlink_unless_open)
        scan = record(campaign)
    assert len(list(campaign.folder.glob("scans/*.h5"))) == 2
    assert [found.path for found in campaign.scans()] == [scan.path]
    record(campaign)
    assert not list(campaign.folder.glob("scans/*.stream.h5"))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: bytes(600) + content[600:],
        lambda content: content.replace(b'"heading_deg": 0.0', b'"heading_deg": 9.0'),
    ],
)
def test_a_damaged_scan_is_named_and_left_in_place_and_the_rest_opens(campaign, spoil):
    record(campaign, "a")
    path = record(campaign, "b").path
    path.write_bytes(spoilt := spoil(path.read_bytes()))
    for _ in range(2):
        told = []
        assert [s.location for s in Campaign.open(campaign.folder, told.append).scans()] == ["a"]
        assert len(told) == 1 and path.name in told[0]
    assert path.read_bytes() == spoilt


def test_no_changed_byte_changes_what_a_sealed_scan_says(campaign):
    scan = record(campaign)
    content, samples = scan.path.read_bytes(), campaign.samples(scan)
    for offset in np.random.default_rng(0).integers(len(content), size=80):
        scan.path.write_bytes(
            content[:offset] + bytes([content[offset] ^ 4]) + content[offset + 1 :]
        )
        opened = Campaign.open(campaign.folder, lambda message: None)
        for found in opened.scans():
            assert found.details == scan.details
            assert np.array_equal(found.pattern.power_dbm, scan.pattern.power_dbm)
            try:
                assert np.array_equal(opened.samples(found).power_mw, samples.power_mw)
            except StorageError as error:
                assert "damaged" in str(error)


def test_a_locked_file_is_not_taken_for_a_damaged_one(campaign, monkeypatch):
    path = record(campaign).path
    with monkeypatch.context() as locked:
        locked.setattr(scan_folder, "read_scan", failing(PermissionError(errno.EACCES, "In use")))
        assert campaign.scans() == []
    assert "cannot be read just now" in campaign.warnings[0]
    with h5py.File(path):
        assert len(campaign.scans()) == 1


def test_another_programs_hdf5_file_is_left_alone(campaign):
    path = campaign.folder / "scans" / "mine.h5"
    h5py.File(path, "w").close()
    assert campaign.scans() == []
    assert path.exists() and "not a beambook scan" in campaign.warnings[0]


def test_garbled_corrections_leave_their_scan_out_rather_than_pointing_wrongly(campaign):
    campaign.correct(record(campaign), heading_deg=90)
    (path,) = campaign.folder.glob("scans/*.json")
    path.write_bytes(path.read_bytes()[:-9])
    assert campaign.scans() == []
    assert path.name in campaign.warnings[0]


def test_a_damaged_validation_or_plan_is_named_and_kept(campaign):
    campaign.add_validation(validation("a", Codebook((Beam(0, 10),))))
    (cut := campaign.folder / "validations" / "cut.json").write_bytes(b'{"format_version": 1, "l')
    (campaign.folder / "plan.json").write_bytes(bytes(50))
    assert (len(campaign.validations()), campaign.plan(), len(campaign.warnings)) == (1, [], 2)
    campaign.save_plan([Place("new")])
    (kept,) = campaign.folder.glob("plan-*.json")
    assert cut.exists() and kept.read_bytes() == bytes(50)


@pytest.mark.parametrize(
    "pattern", ["scans/*.h5", "scans/*.json", "validations/*", "plan.json", "campaign.toml"]
)
def test_a_newer_format_is_refused_by_name_and_left_in_place(campaign, pattern):
    campaign.correct(record(campaign), label="los")
    campaign.add_validation(validation("a", Codebook((Beam(0, 10),))))
    campaign.save_plan([])
    (path,) = campaign.folder.glob(pattern)
    if path.suffix == ".h5":
        with h5py.File(path, "r+") as file:
            file.attrs["format_version"] = 7
            del file["pattern"]
    else:
        text = json.dumps({"format_version": 7}) if path.suffix == ".json" else "format_version = 7"
        path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"{path.name} has format version 7"):
        opened = Campaign.open(campaign.folder)
        opened.scans(), opened.validations(), opened.plan()
    assert path.exists()
