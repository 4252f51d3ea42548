"""No work is lost: kills, signals, damaged snapshots and full disks."""

import os
import random
import resource
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest
from support.programs import ROOT, command_line
from support.studies import Run, assert_same_tables, mesh, write_blastnet

SHAPE = (24, 20, 16)
ANALYSES = {
    "binned": {"type": "conditional", "of": "tilde(T)", "given": {"T": {"bins": 9}}},
    "history": {"type": "summary", "of": "T", "per_snapshot": True},
    "pictures": {"type": "fields", "of": "tilde(T)", "slice": {"z": "middle"}},
}
PIPELINE = {"input": {"path": "dns"}, "filter": {"widths": "3 cells"}, "analyses": ANALYSES}


def write_snapshots(folder, count):
    generator = np.random.default_rng(6)
    snapshots = [
        {"T_K": generator.uniform(300, 400 + n, SHAPE), "RHO_kgm-3": generator.uniform(1, 2, SHAPE)}
        for n in range(count)
    ]
    return write_blastnet(folder / "dns", mesh(SHAPE)[0], snapshots)


def contents(folder):
    """The bytes of every table and field file."""
    files = [*folder.glob("*.csv"), *folder.glob("pictures/*.*v*")]
    return {file.relative_to(folder): file.read_bytes() for file in files}


def start(folder, *options, ranks=1):
    command = command_line(
        "flamebrush", "run", folder / "study.yaml", "--output", folder / "broken", *options, ranks=ranks
    )
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def wait_for_progress(process, folder, n_saved):
    while process.poll() is None and len(list(folder.glob("broken/.checkpoint/[0-9a-f]*.state"))) < n_saved:
        time.sleep(0.0005)


def test_a_run_killed_at_random_points_resumes_to_identical_results(tmp_path):
    write_snapshots(tmp_path, 20)
    expected = contents(Run(tmp_path, PIPELINE).output)
    chance = random.Random(7)
    n_kills = 0
    # Two rounds of 20 snapshots are saved; the last kills fall while the results are being written.
    for n_saved in [0, *sorted(chance.sample(range(1, 40), 8)), 40, 40, 40]:
        process = start(tmp_path, "--resume")
        wait_for_progress(process, tmp_path, n_saved)
        time.sleep(chance.uniform(0, 0.003 if 0 < n_saved < 40 else 0.1))
        process.kill()
        message = process.communicate()[1]
        assert process.returncode in (0, -signal.SIGKILL), message
        n_kills += process.returncode != 0
    assert n_kills >= 3
    assert contents(Run(tmp_path, PIPELINE, "--resume", output="broken").output) == expected


def test_sigterm_stops_cleanly(tmp_path):
    write_snapshots(tmp_path, 60)
    expected = contents(Run(tmp_path, PIPELINE).output)
    process = start(tmp_path)
    wait_for_progress(process, tmp_path, 1)
    process.terminate()
    assert "continue with --resume" in process.communicate()[1]
    assert process.returncode == 1
    assert not contents(tmp_path / "broken")
    assert contents(Run(tmp_path, PIPELINE, "--resume", output="broken").output) == expected


def test_resume_takes_in_new_snapshots_and_names_what_changed(tmp_path):
    write_snapshots(tmp_path, 2)
    Run(tmp_path, PIPELINE)
    dataset = write_snapshots(tmp_path, 4)
    resumed = Run(tmp_path, PIPELINE, "--resume")
    assert "resuming after 2 snapshots" in resumed.stderr
    assert contents(resumed.output) == contents(Run(tmp_path, PIPELINE, output="afresh").output)

    changed = Run(tmp_path, PIPELINE, "--resume", "--set", "filter.widths=4 cells", status=2)
    assert 'filter.widths has changed from "3 cells" to "4 cells"' in changed.stderr
    np.ones(SHAPE, "<f4").tofile(dataset / "data/T_K_id001.dat")
    assert "T of the snapshot id001 has changed" in Run(tmp_path, PIPELINE, "--resume", status=2).stderr


def test_a_checkpoint_of_format_1_resumes(tmp_path):
    shutil.copytree(ROOT / "tests/formats/checkpoint_v1", tmp_path / "results/.checkpoint")
    axes, (x, y, _) = mesh((4, 2, 1))
    dataset = write_blastnet(tmp_path / "dns", axes, [{"T_K": 300 + 8 * x}, {"T_K": 400 + 8 * y}])
    # The same size and date as when the checkpoint was made, but only the checkpoint knows the values.
    np.zeros(8, "<f4").tofile(dataset / "data/T_K_id000.dat")
    os.utime(dataset / "data/T_K_id000.dat", (1e9, 1e9))
    run = Run(
        tmp_path,
        {"input": {"path": "dns"}, "analyses": {"heat": {"type": "summary", "of": "T^2 / T"}}},
        "--resume",
    )
    assert run["heat"]["mean"] == pytest.approx((304 + 404) / 2)


def test_a_damaged_checkpoint_is_refused(tmp_path):
    write_snapshots(tmp_path, 1)
    state = next(Run(tmp_path, PIPELINE).output.glob(".checkpoint/*.state"))
    state.write_bytes(state.read_bytes()[:-1] + b"?")
    assert f"{state.name} is damaged" in Run(tmp_path, PIPELINE, "--resume", status=2).stderr


@pytest.mark.parametrize("ranks", [1, 3])
def test_damaged_snapshots_stop_the_run_with_one_message_or_are_listed(tmp_path, ranks):
    dataset = write_snapshots(tmp_path, 3)
    (dataset / "data/T_K_id001.dat").write_bytes(bytes(100))
    stopped = Run(tmp_path, PIPELINE, status=2, ranks=ranks)
    assert stopped.stderr.count("T_K_id001.dat holds 100 bytes") == 1
    assert not stopped.output.exists()

    skipped = Run(tmp_path, PIPELINE, "--skip-damaged", ranks=ranks)
    assert [snapshot["label"] for snapshot in skipped.record()["inputs"]["skipped"]] == ["id001"]
    for file in dataset.glob("data/*_id001.dat"):
        file.unlink()
    assert_same_tables(skipped.tables(), Run(tmp_path, PIPELINE, output="without").tables())


@pytest.mark.parametrize(
    ("options", "status"), [([], 2), (["--skip-damaged"], 0), (["--skip-damaged", "--groups", 2], 0)]
)
def test_damage_that_one_rank_meets_in_mid_run(tmp_path, options, status):
    dataset = write_snapshots(tmp_path, 40)
    Run(tmp_path, PIPELINE, "--dry-run")
    process = start(tmp_path, *options, ranks=2)
    wait_for_progress(process, tmp_path, 1)
    os.truncate(dataset / "data/T_K_id039.dat", 4 * np.prod(SHAPE) - 4)
    assert process.communicate(timeout=120)[1].count("T_K_id039.dat") == 1
    assert process.returncode == status


@pytest.mark.parametrize("analysis", [{"type": "fields", "of": "T"}, {"type": "summary", "of": "tilde(T)"}])
def test_a_full_disk_leaves_earlier_results_whole(tmp_path, analysis):
    write_blastnet(tmp_path / "dns", mesh((64, 64, 64))[0], [{"T_K": 300.0, "RHO_kgm-3": 1.0}])
    earlier = contents(Run(tmp_path, PIPELINE).output)

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2**14, 2**14))

    pipeline = {**PIPELINE, "analyses": {"pictures": analysis}}
    failed = Run(tmp_path, pipeline, "--memory", "1MiB", "--threads", 1, status=1, preexec_fn=limit_files)
    assert "Free some disk space" in failed.stderr
    assert contents(failed.output) == earlier
    assert not list(failed.output.rglob("*scratch*"))


def test_an_unwritable_folder_and_a_tiny_budget_are_explained(tmp_path):
    write_snapshots(tmp_path, 1)
    assert "Choose a writable place" in Run(tmp_path, PIPELINE, output="study.yaml/results", status=1).stderr
    message = Run(tmp_path, PIPELINE, "--memory", "10KiB", status=2).stderr
    enough = message.split("Give at least --memory ")[1].split(",")[0]
    assert len(Run(tmp_path, PIPELINE, "--memory", enough)["history"]["mean"]) == 1


def test_results_never_replace_what_flamebrush_did_not_make(tmp_path):
    write_snapshots(tmp_path, 1)
    refused = Run(tmp_path, {**PIPELINE, "analyses": {"data": ANALYSES["pictures"]}}, output="dns", status=2)
    assert "which flamebrush did not make" in refused.stderr
    assert (tmp_path / "dns/data/T_K_id000.dat").exists()
