"""A folder that is half copied, damaged, or removed under a living job."""

import contextlib
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
import yaml
from support.faults import calls_of, faulty_command, nth_call, run_faulty, suspended
from support.simulations import Simulation, case_file
from support.studies import Run, assert_same_tables

ANALYSES = {
    "binned": {"type": "conditional", "of": "rho", "given": {"T": {"bins": 4}}},  # Two rounds.
    "pictures": {"type": "fields", "of": "T", "format": "hdf5"},
}
STUDY = {"input": {"path": "dns"}, "analyses": ANALYSES}
FLAME = {
    "type": "planar_flame",
    "chemistry": {"model": "one_step"},
    "grid": {"cells": [56], "length": "2.7 mm"},
    "time": {"end": "60 us", "max_step": "5 us"},
    "snapshots": {"every": "10 us"},
    "checkpoints": {"steps": 4},
    "in_situ": [{"pipeline": "heat.yaml", "every": "10 us"}],
}


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def halfway(tmp_path):
    (tmp_path / "heat.yaml").write_text(yaml.safe_dump({"analyses": ANALYSES}))
    return Simulation(tmp_path, FLAME, {"time.end": "40 us"}).output


def test_a_half_copied_simulation_is_refused_unchanged_or_continued_rightly(tmp_path, halfway):
    whole = (Simulation(tmp_path, FLAME, output="whole").output / "heat/binned.csv").read_text()
    # What a kill leaves must outlast a refusal too.
    shutil.copy(next(halfway.glob("checkpoint/fields-*")), halfway / "checkpoint/fields-00000099.h5")
    with (halfway / "monitors.csv").open("a") as monitors:
        monitors.write("99,1\n")
    parts = ["heat", "heat/.checkpoint", "heat/.checkpoint/manifest.json", "checkpoint/monitors.csv"]
    states = [file.relative_to(halfway) for file in halfway.glob("heat/.checkpoint/*.state")]
    copy, n_refused = tmp_path / "copy", 0
    for part in parts + states:
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(halfway, copy)
        (copy / part).rename(tmp_path / "late")
        before = contents(copy)
        result = run_faulty(copy, "simulate", tmp_path / "case.yaml", "--output", copy, "--resume")
        if result.returncode == 0:
            (tmp_path / "late").unlink()
        else:
            n_refused += 1
            assert result.returncode == 2 and contents(copy) == before, part
            (tmp_path / "late").rename(copy / part)
            if part in states:
                continue
            Simulation(tmp_path, FLAME, {}, "--resume", output="copy")
        assert (copy / "heat/binned.csv").read_text() == whole, part
    assert n_refused == len(parts + states) - 2  # The checkpoint's own step is analysed again.


@pytest.mark.usefixtures("series")
def test_statistics_without_their_manifest_are_never_cleared(tmp_path):
    first = Run(tmp_path, STUDY)
    tables, checkpoint = first.tables(), first.output / ".checkpoint"
    (checkpoint / "finished").unlink()
    (checkpoint / "manifest.json").rename(tmp_path / "late")
    before, work = contents(first.output), contents(checkpoint)
    assert "manifest.json is missing" in Run(tmp_path, STUDY, "--resume", status=2).stderr
    assert contents(first.output) == before
    assert "lacks its manifest.json" in Run(tmp_path, STUDY, "--set", "analyses.binned.of=T").stderr
    assert contents(first.output / ".checkpoint-1") == work
    (tmp_path / "late").rename(first.output / ".checkpoint-1/manifest.json")
    resumed = Run(tmp_path, STUDY, "--resume")
    assert "resuming after 6 snapshots" in resumed.stderr
    assert_same_tables(resumed.tables(), tables, 0)


@pytest.mark.parametrize(("name", "n_kept"), [("manifest.json", 0), ("*.state", 50), ("*.state", -1)])
def test_the_advice_for_damaged_in_situ_statistics_works(tmp_path, halfway, name, n_kept):
    file = max(halfway.glob(f"heat/.checkpoint/{name}"), key=lambda one: one.stat().st_size)
    good = file.read_bytes()
    file.write_bytes(good[:n_kept])
    before = contents(halfway)
    refusal = Simulation(tmp_path, FLAME, {}, "--resume", status=2).stderr
    assert f"{file.name} is damaged. Restore it from a copy, or rename the pipeline's file" in refusal
    assert contents(halfway) == before
    shutil.copytree(halfway, tmp_path / "renamed")
    shutil.copy(tmp_path / "heat.yaml", tmp_path / "later.yaml")
    later = FLAME | {"in_situ": {"pipeline": "later.yaml", "every": "10 us"}}
    assert (
        Simulation(tmp_path, later, {}, "--resume", output="renamed").output / "later/binned.csv"
    ).exists()
    file.write_bytes(good)
    assert "no statistics" not in Simulation(tmp_path, FLAME, {}, "--resume").stderr


@pytest.mark.usefixtures("series")
@pytest.mark.parametrize("command", ["simulate", "run", "convert"])
def test_a_job_whose_folder_is_removed_leaves_its_successor_alone(tmp_path, command):
    (tmp_path / "heat.yaml").write_text(yaml.safe_dump(STUDY if command == "run" else {"analyses": ANALYSES}))

    def arguments(output):
        return {
            "simulate": ["simulate", case_file(tmp_path, FLAME), "--output", output, "--threads", 1],
            "run": ["run", tmp_path / "heat.yaml", "--output", output, "--threads", 1],
            "convert": ["convert", tmp_path / "dns", output / "copy.h5"],
        }[command]

    output, successor = tmp_path / "out", tmp_path / "successor"
    (calls,) = calls_of(tmp_path / "trial", *arguments(tmp_path / "trial"))
    run_faulty(successor, *arguments(successor), kind="kill", at=len(calls) * 3 // 4)
    expected = contents(successor)
    # A job spends its time in these calls. It has its lock after the first few.
    slow = [n + 1 for n, call in enumerate(calls[:-10]) if n > 5 and call.startswith(("write", "sync"))]
    for at in slow[:: 1 if os.environ.get("FLAMEBRUSH_SWEEP") == "all" else len(slow) // 5]:
        shutil.rmtree(output, ignore_errors=True)
        with suspended(output, *arguments(output), at=at) as old:
            shutil.rmtree(output)
            shutil.copytree(successor, output)
            old.send_signal(signal.SIGCONT)
            message = old.stderr.read()
            assert old.wait() != 0, calls[at - 1]
        assert contents(output) == expected, calls[at - 1]
        assert "taken over" in message, calls[at - 1]


def suspended_child(parent):
    while parent.poll() is None:
        for children in Path(f"/proc/{parent.pid}/task").glob("*/children"):
            for child in children.read_text().split():
                with contextlib.suppress(OSError):
                    if "State:\tT" in Path(f"/proc/{child}/status").read_text():
                        return int(child)
        time.sleep(0.01)
    pytest.fail("no rank was suspended")


@pytest.mark.usefixtures("series")
def test_the_other_ranks_leave_a_successor_alone_too(tmp_path):
    study = {"input": {"path": "dns"}, "analyses": {"heat": {"type": "summary", "of": "T"}}}
    successor = Run(tmp_path, study, output="successor").output
    (tmp_path / "old.yaml").write_text(yaml.safe_dump(study))
    output = tmp_path / "out"
    arguments = ["run", tmp_path / "old.yaml", "--groups", 2, "--threads", 1, "--output", output]
    calls = calls_of(output, *arguments, ranks=2)[1]
    shutil.rmtree(output)
    # Were it to go on, it would move the successor's unfinished file into place.
    at = nth_call(calls, 1, "sync", ".state")
    (successor / calls[at - 1].removeprefix("sync /")).write_text("half")
    command = faulty_command(output, *arguments, ranks=2, kind="stop", rank=1, at=at)
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as old:
        rank = suspended_child(old)
        try:
            while not list(output.glob(".checkpoint/[0-9a-f]*.state")) and old.poll() is None:
                time.sleep(0.01)  # Until the first rank waits for the other.
            shutil.rmtree(output)
            shutil.copytree(successor, output)
        finally:
            os.kill(rank, signal.SIGCONT)
        assert "moved or removed" in old.stderr.read()
    assert contents(output) == contents(successor)


def test_a_job_stops_if_a_copy_takes_the_place_of_its_folder(tmp_path, halfway):
    arguments = ["simulate", tmp_path / "case.yaml", "--resume", "--output"]
    shutil.copytree(halfway, tmp_path / "trial")
    (calls,) = calls_of(tmp_path / "trial", *arguments, tmp_path / "trial")
    with suspended(halfway, *arguments, halfway, at=nth_call(calls, 1, "sync", "snapshots.h5")) as old:
        halfway.rename(tmp_path / "moved")
        shutil.copytree(tmp_path / "moved", halfway)
        old.send_signal(signal.SIGCONT)
        assert "moved or removed" in old.stderr.read()
    Simulation(tmp_path, FLAME, {}, "--resume")
    for name in ["monitors.csv", "heat/binned.csv"]:
        assert (halfway / name).read_text() == (tmp_path / "trial" / name).read_text()
