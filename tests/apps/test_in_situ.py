"""The C API against stored runs on the same numbers: layouts, restarts and mistakes."""

import json
import mmap
import os
import subprocess
import sys

import numpy as np
import pytest
from apps.c_session import AXES, SHAPE, Session, add_fields, fields
from support.programs import MPIRUN, ROOT
from support.studies import Run, assert_same_tables, read_table, write_native

from apps import c_session

STUDY = """
filter: {widths: [0.4 mm]}
analyses:
  all: {type: summary, of: [T, u, div(u), grad(T), tilde(T)], weight: mass}
  bins: {type: conditional, of: [rho], given: {T: {range: [300, 1300], bins: 4}}}
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "in_situ.yaml").write_text(STUDY)
    return tmp_path / "in_situ.yaml"


def stored_tables(folder, steps):
    snapshots = [fields(step) for step in steps]
    for values in snapshots:
        for axis, name in enumerate(["u_x", "u_y", "u_z"]):
            values[name] = (np.delete(values[name], 0, axis) + np.delete(values[name], -1, axis)) / 2
    return Run(folder, STUDY, "--input", write_native(folder / "dns.h5", AXES, snapshots, "yz")).tables()


def tables(output):
    return {file.stem: read_table(file) for file in sorted(output.glob("*.csv"))}


def simulate(study, steps, seed_offset=0, options=""):
    session = Session(study, study.parent / "out", every=2, options=options)
    session.set_grid()
    for step in steps:
        add_fields(session, step + seed_offset)
        if session.step(step) != 0:
            break
    return session


def test_odd_blocks_give_the_stored_run_and_mistakes_reach_every_rank(study, tmp_path):
    command = [*MPIRUN, "-n", "4", sys.executable, c_session.__file__, study, tmp_path]
    subprocess.run(command, env={**os.environ, "PYTHONPATH": ROOT / "tests"}, timeout=300, check=True)
    assert_same_tables(tables(tmp_path / "good"), stored_tables(tmp_path, [0, 1]))
    outcomes, *others = [json.loads((tmp_path / f"{rank}.json").read_text()) for rank in range(4)]
    assert others == [outcomes] * 3
    assert outcomes.pop("good") == [[0, 0, 0], ""]
    causes = {
        "overlap": "blocks of ranks 2 and 3 share 12x1x7 cells from (1, 2, 0)",
        "gap": "hold 826 of the grid's 910 cells",
        "outside": "12 cells along x after the first 2, but the grid has 13",
        "grid": "rank 3 gives the whole grid along x",
        "every": "`every` is 2 on rank 3",
        "extra": "rank 3 gives the arrays as {T [K], p [Pa], ",
        "no communicator": "",
        "finalized": "MPI is not running",
    }
    for name, cause in causes.items():
        statuses, message = outcomes[name]
        assert set(statuses) == {2} and cause in message


@pytest.mark.parametrize(("restart", "analysed"), [(range(3, 7), [0, 2, 4, 6]), ([3], [0, 2]), ([0, 1], [0])])
def test_a_restart_keeps_the_earlier_steps_and_drops_the_abandoned_ones(study, tmp_path, restart, analysed):
    simulate(study, range(3))
    simulate(study, range(3, 9), seed_offset=100)
    assert simulate(study, restart).finish() == 0
    assert_same_tables(tables(tmp_path / "out"), stored_tables(tmp_path, analysed))


def test_a_changed_pipeline_is_refused_until_the_host_starts_afresh(study, tmp_path):
    simulate(study, [0], options="set: {filter.kernel: box}")
    message = simulate(study, [2]).message()
    assert "filter.kernel has changed" in message and "`resume: false`" in message
    assert simulate(study, [2], options="resume: false").finish() == 0
    assert_same_tables(tables(tmp_path / "out"), stored_tables(tmp_path, [2]))


def test_arrays_are_only_read_and_not_even_that_on_skipped_steps(study, tmp_path):
    np.full(SHAPE, 1e-3).tofile(tmp_path / "density")
    study.write_text("analyses: {all: {type: summary, of: [rho]}}")
    session = Session(study, tmp_path / "out", every=10)
    session.set_grid()
    session.add_array("rho", np.memmap(tmp_path / "density", float, "r", shape=SHAPE), "unit: g/cm^3")
    assert session.step(0) == 0
    unreadable = mmap.mmap(-1, 8 * np.prod(SHAPE), prot=0)
    session.add_array("rho", np.frombuffer(unreadable).reshape(SHAPE))
    assert [session.step(step) for step in range(1, 10)] + [session.finish()] == [0] * 10
    assert read_table(tmp_path / "out/all.csv")["mean"] == pytest.approx([1])


def test_the_host_carries_on_after_a_step_that_fails(study, tmp_path):
    session = simulate(study, [0])
    assert session.add_array("T", session.arrays["T"], "unit: m") == 2
    assert session.step(2) == 2 and "the array 'T': 'm' cannot be converted to K" in session.message()
    assert session.add_array("p", session.arrays["T"]) == 2 and "before the first step" in session.message()
    add_fields(session, 4)
    assert [session.step(4), session.finish()] == [0, 0]
    assert_same_tables(tables(tmp_path / "out"), stored_tables(tmp_path, [0, 4]))


@pytest.mark.parametrize(
    ("changes", "status", "cause"),
    [
        ({"pipeline": "wsr_eror"}, 2, "Did you mean 'wsr_error'?"),
        ({"pipeline": "wsr_error"}, 2, "omega_H2O"),
        ({"options": "thread: 2"}, 2, "Did you mean 'threads'?"),
        ({"options": "threads:2"}, 2, "unknown key 'threads:2'"),
        ({"options": "memory: 1 kB"}, 2, "too small"),
        ({"every": 0}, 2, "at least 1"),
        ({"communicator": 0}, 2, "MPI is not running"),
        ({"output": "in_situ.yaml/results"}, 1, "in_situ.yaml/results"),
    ],
)
def test_the_first_step_returns_any_fault_even_if_it_is_skipped(study, monkeypatch, changes, status, cause):
    monkeypatch.chdir(study.parent)
    session = Session(**{"pipeline": study, "output": "out", "every": 100, **changes})
    session.set_grid()
    add_fields(session, 0)
    assert [session.step(1), session.step(2), session.finish()] == [status] * 3
    assert cause in session.message()


def test_the_library_shows_only_the_public_api():
    listing = subprocess.check_output(["nm", "-DC", "--defined-only", c_session.LIBRARY._name], text=True)
    names = {line.split(" ", 2)[2].split("(")[0] for line in listing.splitlines()}
    assert {name for name in names if not name.startswith(("flamebrush_", "flamebrush::Axis::"))} == {
        f"flamebrush::{name}" for name in ["add_analysis", "add_kernel", "add_reader", "command_line", "copy"]
    }


def test_a_step_that_was_killed_between_its_rounds_does_not_count(study, tmp_path):
    """The bins' range takes a round of its own, and their statistics a second."""
    study.write_text(STUDY.replace("range: [300, 1300], ", ""))
    folder = tmp_path / "out/.checkpoint"
    assert simulate(study, [0, 2]).finish() == 0
    first_round = min(folder.glob("*.state"), key=lambda file: file.stat().st_mtime_ns).stem.split("-")[1]
    for state in folder.glob("*.state"):
        is_of_last_step = b'"position":2' in state.read_bytes()
        if state.stem.split("-")[1] != first_round and is_of_last_step:
            state.unlink()
    assert simulate(study, [4]).finish() == 0
    assert tables(tmp_path / "out")["all"]["count"][0] == 2 * np.prod(SHAPE)
