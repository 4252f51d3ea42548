"""One writer for an output, faulty launches, and time limits."""

import os
import signal
import socket
import subprocess
import time

import pytest
import yaml
from support.faults import calls_of, nth_call, run_faulty, suspended
from support.programs import command_line, flamebrush
from support.simulations import CASES, Simulation, assert_same_snapshots, case_file, read_snapshots
from support.studies import Run

STUDY = {"input": {"path": "dns"}, "analyses": {"heat": {"type": "summary", "of": "T"}}}
FLAME = {
    "type": "planar_flame",
    "chemistry": {"model": "one_step"},
    "grid": {"cells": [48, 16], "length": "2.5 mm"},
    "time": {"end": "0.3 ms"},
    "snapshots": {"every": "0.1 ms"},
}


def arguments_of(command, folder, output):
    (folder / "study.yaml").write_text(yaml.safe_dump(STUDY))
    (folder / "table.yaml").write_text("{type: free_flame, chemistry: {model: one_step}}")
    return {
        "run": ["run", folder / "study.yaml", "--output", output],
        "simulate": ["simulate", CASES / "taylor_green.yaml", "--set", "time.end=1 us", "--output", output],
        "convert": ["convert", folder / "dns", output / "copy.h5"],
        "tabulate": ["tabulate", folder / "table.yaml", "--output", output],
    }[command]


@pytest.mark.usefixtures("series")
@pytest.mark.parametrize("locks", ["working", "none"])
@pytest.mark.parametrize("command", ["run", "simulate", "convert", "tabulate"])
def test_a_second_job_is_refused_and_a_killed_one_needs_no_cleaning_up(tmp_path, command, locks):
    output = tmp_path / "out"
    arguments = arguments_of(command, tmp_path, output)
    with suspended(output, *arguments, at=6, locks=locks) as first:
        second = run_faulty(output, *arguments, locks=locks)
        assert second.returncode == 2
        assert f"process {first.pid} on {socket.gethostname()}" in second.stderr
    third = run_faulty(output, *arguments, locks=locks)
    assert third.returncode == 0, third.stderr
    assert ("has no locks" in third.stderr) == (locks == "none")
    assert not list(output.glob(".*lock"))


@pytest.mark.usefixtures("series")
def test_without_locks_between_hosts_the_first_job_yields(tmp_path):
    output = tmp_path / "out"
    arguments = arguments_of("run", tmp_path, output)
    (calls,) = calls_of(tmp_path / "trial", *arguments[:-1], tmp_path / "trial")
    with suspended(output, *arguments, at=nth_call(calls, 2, "rename", ".state")) as first:
        (output / ".flamebrush-lock").write_text("process 7 on another-node\n")
        first.send_signal(signal.SIGCONT)
        assert "taken over by process 7 on another-node" in first.stderr.read()
    assert len(list(output.glob(".checkpoint/*.state"))) == 2
    assert (
        "process 7 on another-node, which may still be running"
        in run_faulty(output, *arguments, locks="none").stderr
    )


@pytest.mark.usefixtures("series")
@pytest.mark.parametrize(
    ("variables", "is_refused"),
    [
        ({"SLURM_NTASKS": 4, "SLURM_STEP_NUM_TASKS": 4, "SLURM_STEP_ID": 0, "SLURM_PROCID": 0}, True),
        ({"PMI_SIZE": 4, "PMI_RANK": 2}, True),
        ({"SLURM_NTASKS": 4, "SLURM_PROCID": 0}, False),  # A batch script.
        ({"SLURM_NTASKS": 4, "SLURM_STEP_NUM_TASKS": 1, "SLURM_STEP_ID": 3}, False),
        (
            {"SLURM_STEP_NUM_TASKS": 4, "SLURM_STEP_ID": 0, "SLURM_PTY_PORT": 1},
            False,
        ),  # An interactive shell.
        ({"SLURM_STEP_NUM_TASKS": 4, "SLURM_STEP_ID": 0, "FLAMEBRUSH_ALONE": 1}, False),
    ],
)
def test_copies_that_are_not_one_mpi_job_stop(tmp_path, variables, is_refused):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    for command in ["run", "simulate", "convert", "tabulate"] if "SLURM_PROCID" in variables else ["run"]:
        output = tmp_path / command
        result = flamebrush(*arguments_of(command, tmp_path, output), env=environment, status=2 * is_refused)
        assert ("not one MPI job" in result.stderr) == is_refused == (not output.exists())


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_time_limit_saves_and_stops_a_simulation(tmp_path, ranks):
    whole = Simulation(tmp_path, FLAME, output="whole", ranks=ranks)
    stopped = Simulation(tmp_path, FLAME, {}, "--time-limit", "1ms", status=1, ranks=ranks)
    assert "ahead of the time limit" in stopped.stderr
    resumed = Simulation(tmp_path, FLAME, {}, "--resume", "--time-limit", "1-00:00", ranks=ranks)
    assert "resuming after step 1," in resumed.stderr
    assert_same_snapshots(resumed.snapshots(), whole.snapshots(), 0)


def test_short_jobs_get_through_the_spin_up_of_the_inflow(tmp_path):
    case = FLAME | {"turbulence": {"intensity": 1, "integral_length": "0.2 mm", "spin_up": "0.1 ms"}}
    whole = Simulation(tmp_path, case, output="whole")
    for _ in range(2):
        Simulation(tmp_path, case, {}, "--resume", "--time-limit", "1ms", status=1)
    resumed = Simulation(tmp_path, case, {}, "--resume")
    assert "turbulence after step 2" in resumed.stderr
    assert_same_snapshots(resumed.snapshots(), whole.snapshots(), 0)


@pytest.mark.usefixtures("series")
def test_a_time_limit_stops_a_run_and_a_conversion(tmp_path):
    assert "continue with --resume" in Run(tmp_path, STUDY, "--time-limit", "1ms", status=1).stderr
    assert (
        "--resume"
        in flamebrush("convert", tmp_path / "dns", tmp_path / "a.h5", "--time-limit", "1ms", status=1).stderr
    )
    assert "is in seconds" in Run(tmp_path, STUDY, "--time-limit", "600").stderr
    for text in ["soon", "0", "1:2:3:4", "-5 min"]:
        assert "such as 90min" in Run(tmp_path, STUDY, f"--time-limit={text}", status=2).stderr


def test_checkpoints_come_by_wall_time(tmp_path):
    output = tmp_path / "run"
    case = FLAME | {"checkpoints": {"wall_time": "1e-6 s"}, "snapshots": False}
    (calls,) = calls_of(output, "simulate", case_file(tmp_path, case), "--output", output)
    n_steps = int((output / "monitors.csv").read_text().splitlines()[-1].split(",")[0])
    assert calls.count("rename /checkpoint/state.h5") == n_steps + 1 > 5


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_series_is_analysed_while_the_solver_adds_to_it(tmp_path, ranks):
    case = FLAME | {
        "grid": {"cells": [48], "length": "2.5 mm"},
        "time": {"end": "1 s"},
        "snapshots": {"every": "20 us"},
    }
    arguments = ["simulate", case_file(tmp_path, case), "--output", tmp_path / "run", "--threads", 1]
    file = tmp_path / "run/snapshots.h5"
    study = {
        "input": {"path": str(file)},
        "analyses": {"heat": {"type": "summary", "of": "T", "per_snapshot": True}},
    }
    with subprocess.Popen(command_line("flamebrush", *arguments), stderr=subprocess.DEVNULL) as solver:
        try:
            while solver.poll() is None and not file.exists():
                time.sleep(0.002)
            means = Run(tmp_path, study, ranks=ranks)["heat"]["mean"]
            assert solver.poll() is None
        finally:
            solver.kill()
    assert means == pytest.approx(
        [snapshot["T"].mean() for snapshot in read_snapshots(file)[: len(means)]], rel=1e-12
    )
