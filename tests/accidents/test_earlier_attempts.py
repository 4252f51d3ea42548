"""Snapshots that lie beyond the checkpoint count as the run's own only if it passes through them."""

import shutil

import h5py
import numpy as np
import pytest
from support.simulations import Simulation, assert_same_snapshots
from support.studies import Run

JET = {
    "type": "temporal_jet",
    "chemistry": {"model": "one_step"},
    "grid": {"cells": [24, 96], "length": "2.4 delta_th"},
    "jet": {"width": "2 delta_th", "velocity": "7.5 m/s"},
    "turbulence": {"intensity": "1 m/s", "integral_length": "0.7 delta_th"},
    "time": {"end": "100 us"},
    "snapshots": {"every": "20 us"},
    "in_situ": {"pipeline": "heat.yaml", "every": "20 us"},
}
HEAT = {"analyses": {"heat": {"type": "summary", "of": "T"}}}
STRANGERS = "2 of the stored snapshots, from 4e-05 to 6e-05 s, come from an earlier attempt"


def rolled_back(folder, changes=None):
    """A run with snapshots up to 60 us, and its checkpoint at 20 us."""
    (folder / "heat.yaml").write_text(str(HEAT))
    output = Simulation(folder, JET, (changes or {}) | {"time.end": "20 us"}).output
    shutil.copytree(output / "checkpoint", folder / "backup")
    Simulation(folder, JET, (changes or {}) | {"time.end": "60 us"}, "--resume")
    shutil.rmtree(output / "checkpoint")
    (folder / "backup").rename(output / "checkpoint")
    return output


@pytest.mark.parametrize(
    ("changes", "ranks"),
    [({}, 2), ({"snapshots.precision": "float32"}, 1), ({"time.max_step": "1 s"}, 1)],
)
def test_a_run_that_repeats_its_steps_is_not_warned(tmp_path, changes, ranks):
    rolled_back(tmp_path, changes if "snapshots.precision" in changes else {})
    resumed = Simulation(tmp_path, JET, changes, "--resume", ranks=ranks)
    assert "earlier attempt" not in resumed.stderr
    whole = Simulation(tmp_path, JET, changes, output="whole")
    assert_same_snapshots(resumed.snapshots(), whole.snapshots(), 1e-9)


@pytest.mark.parametrize(
    ("changes", "ranks"),
    [({"time.cfl": 0.4}, 2), ({"in_situ.every": "7 us"}, 1), ({"snapshots.every": "25 us"}, 1)],
)
def test_other_steps_are_warned_of_while_the_file_holds_both(tmp_path, changes, ranks):
    output = rolled_back(tmp_path)
    for _ in range(2):
        stderr = Simulation(tmp_path, JET, changes, "--resume", "--strict", status=2, ranks=ranks).stderr
        assert stderr.count(STRANGERS) == 1
        assert STRANGERS in (output / "heat/run.json").read_text()
        assert ("2 snapshots that were due, from 2.5e-05 to 5e-05 s" in stderr) == (
            "snapshots.every" in changes
        )
    study = HEAT | {"input": {"path": "run/snapshots.h5"}}
    assert "from id001 to id002, come from an earlier attempt" in Run(tmp_path, study).stderr
    assert "earlier attempt" not in Run(tmp_path, study, "--set", "input.snapshots=[0, 3, 4]").stderr
    (output / "snapshots.h5").rename(tmp_path / "mixed.h5")
    assert "earlier attempt" not in Simulation(tmp_path, JET, changes, "--resume").stderr


def test_statistics_of_the_same_case_by_other_steps_are_refused(tmp_path):
    (tmp_path / "heat.yaml").write_text(str(HEAT))
    ours = Simulation(tmp_path, JET, {"time.end": "60 us"}).output
    theirs = Simulation(tmp_path, JET, {"time.end": "60 us", "time.cfl": 0.6}, output="other").output
    (ours / "heat").rename(tmp_path / "own")
    shutil.copytree(theirs / "heat", ours / "heat")
    assert "holds other steps" in Simulation(tmp_path, JET, {}, "--resume", status=2).stderr
    shutil.rmtree(ours / "heat")
    (tmp_path / "own").rename(ours / "heat")
    Simulation(tmp_path, JET, {}, "--resume")


def test_a_short_job_hands_on_what_it_has_found(tmp_path):
    rolled_back(tmp_path)
    short = Simulation(tmp_path, JET, {"time.cfl": 0.4, "time.end": "50 us"}, "--resume").stderr
    assert "1 of the stored snapshots" in short and "from 6e-05 s on are of an earlier attempt" in short
    assert STRANGERS in Simulation(tmp_path, JET, {}, "--resume").stderr


def test_snapshots_of_a_copy_that_went_another_way_are_noticed(tmp_path):
    (tmp_path / "heat.yaml").write_text(str(HEAT))
    output = Simulation(tmp_path, JET, {"time.end": "20 us"}).output
    shutil.copytree(output, tmp_path / "copy")
    Simulation(tmp_path, JET, {"time.cfl": 0.4, "time.end": "60 us"}, "--resume", output="copy")
    shutil.copy(tmp_path / "copy/snapshots.h5", output)
    resumed = Simulation(tmp_path, JET, {}, "--resume")
    assert STRANGERS in resumed.stderr
    whole = Simulation(tmp_path, JET, output="whole")
    differ = [
        not np.array_equal(ours["u_x"], theirs["u_x"])
        for ours, theirs in zip(resumed.snapshots(), whole.snapshots(), strict=True)
    ]
    with h5py.File(output / "snapshots.h5") as file:
        assert list(file["snapshots/000004"].attrs["other_attempt"]) == list(np.flatnonzero(differ)) == [1, 2]
