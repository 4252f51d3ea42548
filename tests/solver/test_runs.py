"""Ranks, threads, restarts and in situ pipelines change no result; bad cases and bad runs say why."""

import shutil
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest
import yaml
from support.programs import ROOT, command_line
from support.simulations import CASES, Simulation, assert_same_snapshots, case_file
from support.studies import Run, assert_same_tables, cantera_mechanism, read_table

STUDY = {
    "filter": {"widths": ["4 cells"]},
    "analyses": {
        "rates": {"type": "summary", "of": ["ddt_c", "ddt_rho", "ddt_u_y", "div(u)", "bar(omega_c)"]},
        "slope": {
            "type": "conditional",
            "of": ["norm(grad(c))"],
            "given": {"c": {"range": [0, 1], "bins": 5}},
        },
    },
}
FLAME = {
    "type": "planar_flame",
    "chemistry": {"model": "one_step"},
    "grid": {"cells": [32, 14, 14], "length": "2.2 mm"},
    "turbulence": {"intensity": 1, "integral_length": "0.2 mm", "forced_wavenumber": 1.5, "spin_up": "50 us"},
    "time": {"end": "120 us"},
    "snapshots": {"every": "40 us", "time_derivatives": True},
    "in_situ": [{"pipeline": "statistics.yaml", "every": "40 us"}],
    "monitors": {"steps": 3},
}


def turbulent_flame(folder, *arguments, **options):
    (folder / "statistics.yaml").write_text(yaml.safe_dump(STUDY, sort_keys=False))
    return Simulation(folder, FLAME, *arguments, **options)


def statistics_of(run):
    return {file.stem: read_table(file) for file in sorted(run.output.glob("statistics/*.csv"))}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return turbulent_flame(tmp_path_factory.mktemp("unbroken"))


def test_in_situ_results_equal_those_of_the_stored_snapshots(tmp_path, unbroken):
    stored = Run(tmp_path, STUDY, "--input", unbroken.output / "snapshots.h5")
    assert_same_tables(statistics_of(unbroken), stored.tables(), 1e-10)


def test_a_restart_repeats_an_unbroken_run_bit_for_bit_on_any_threads(tmp_path, unbroken):
    turbulent_flame(tmp_path, {"time.end": "40 us"}, threads=2)
    resumed = turbulent_flame(tmp_path, {}, "--resume", threads=2)
    assert_same_snapshots(resumed.snapshots(), unbroken.snapshots(), 0)
    assert_same_tables(statistics_of(resumed), statistics_of(unbroken), 1e-12)


def test_four_ranks_agree_with_one_and_hand_over_to_three(tmp_path, unbroken):
    turbulent_flame(tmp_path, {"time.end": "80 us"}, ranks=4)
    resumed = turbulent_flame(tmp_path, {}, "--resume", ranks=3)
    assert_same_snapshots(resumed.snapshots(), unbroken.snapshots(), 1e-10)
    assert_same_tables(statistics_of(resumed), statistics_of(unbroken), 1e-10)


def test_a_hydrogen_jet_cut_along_two_axes_agrees_with_one_rank(tmp_path):
    case = {
        **yaml.safe_load((CASES / "laminar_hydrogen.yaml").read_text()),
        "type": "temporal_jet",
        "grid": {"cells": [14, 72], "length": "1.4 delta_th"},
        "jet": {"width": "1.5 delta_th", "velocity": 40},
        "turbulence": {"intensity": 5, "integral_length": "0.5 delta_th"},
        "time": {"end": "6 us"},
        "snapshots": {"every": "3 us"},
    }
    case["mixture"]["mechanism"] = str(cantera_mechanism("h2o2.yaml"))
    alone = Simulation(tmp_path, case, output="alone")
    Simulation(tmp_path, case, {"time.end": "3 us"}, ranks=4)
    assert_same_snapshots(Simulation(tmp_path, case, {}, "--resume").snapshots(), alone.snapshots(), 1e-9)


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_a_run_stopped_between_outputs_continues_as_if_unbroken(tmp_path, stop):
    case = {key: FLAME[key] for key in ("type", "chemistry", "turbulence")}
    case |= {
        "grid": {"cells": [48, 16], "length": "2.5 mm"},
        "time": {"end": "1.5 ms"},
        "checkpoints": {"steps": 30},
    }
    case["snapshots"] = {"every": "0.5 ms"}
    whole = Simulation(tmp_path, case, output="whole")
    arguments = [
        case_file(tmp_path, case),
        "--output",
        tmp_path / "run",
        "--threads",
        1,
        "--set",
        "time.end=1 s",
    ]
    with subprocess.Popen(
        command_line("flamebrush", "simulate", *arguments), stderr=subprocess.DEVNULL
    ) as process:
        while process.poll() is None and not (tmp_path / "run" / "snapshots.h5").exists():
            time.sleep(0.002)
        process.send_signal(stop)
    resumed = Simulation(tmp_path, case, {}, "--resume")
    assert "resuming after step" in resumed.stderr
    assert_same_snapshots(resumed.snapshots()[:3], whole.snapshots(), 0)
    rows = len(whole.monitors["step"]) - 1
    np.testing.assert_array_equal(resumed.monitors["u_rms"][:rows], whole.monitors["u_rms"][:rows])


def test_a_diverging_run_stops_and_continues_from_its_last_good_checkpoint(tmp_path):
    changes = {"grid.cells": [16] * 3, "turbulence.intensity": 0.35}
    failed = Simulation(tmp_path, "isotropic", {**changes, "time.cfl": 8, "time.end": "1 s"}, status=1)
    assert "the solution diverged" in failed.stderr
    assert "last good checkpoint, of step 0" in failed.stderr
    resumed = Simulation(tmp_path, "isotropic", {**changes, "time.end": "1 eddy_time"}, "--resume")
    assert resumed.monitors["u_rms"][-1] == pytest.approx(0.35, rel=0.1)


def test_a_coarse_grid_is_told_by_how_much(unbroken):
    assert "delta_th spans 7.7 cells, and needs 10. Use 1.30 times the cells" in unbroken.stderr


def test_unresolved_turbulence_is_told_by_how_much(tmp_path):
    run = Simulation(tmp_path, "isotropic", {"grid.cells": [12] * 3, "time.end": "1 us"})
    kolmogorov = ((1.82e-5 / 1.162633) ** 3 / run.monitors["dissipation"][0]) ** 0.25
    assert f"k_max eta is {np.pi * kolmogorov / (2.9e-3 / 12):.2f}, and needs 1.5" in run.stderr


def test_the_first_restart_format_still_resumes_and_a_newer_one_is_refused(tmp_path):
    changes = {"grid": "{cells: [48], length: 2.4 mm}", "time.end": "0.2 ms", "snapshots.every": "0.1 ms"}
    whole = Simulation(tmp_path, "laminar_one_step", changes, output="whole")
    shutil.copytree(ROOT / "tests" / "formats" / "restart_v1", tmp_path / "run" / "checkpoint")
    resumed = Simulation(tmp_path, "laminar_one_step", changes, "--resume")
    assert "at 0.0001 s" in resumed.stderr
    assert_same_snapshots(resumed.snapshots(), whole.snapshots(), 1e-3)
    with h5py.File(tmp_path / "run" / "checkpoint" / "state.h5", "r+") as file:
        file.attrs["version"] = 3
    assert "version 3" in Simulation(tmp_path, "laminar_one_step", changes, "--resume", status=2).stderr


def test_a_run_is_never_overwritten_or_continued_as_another_case(tmp_path):
    Simulation(tmp_path, "taylor_green", {"time.end": "1 us"})
    assert "already holds a run" in Simulation(tmp_path, "taylor_green", status=2).stderr
    other = Simulation(tmp_path, "taylor_green", {"chemistry.viscosity": 1e-5}, "--resume", status=2)
    assert "'chemistry.viscosity' has changed" in other.stderr


@pytest.mark.parametrize(
    ("case", "key", "value", "message"),
    [
        ("taylor_green", "type", "planar", "planar_flame"),
        ("taylor_green", "grid.cells", [32], "needs 2 to 3 numbers"),
        ("taylor_green", "grid.cells", [32, 3], "from 7"),
        ("taylor_green", "grid.cells", [32, 16], "as many cells along each axis"),
        ("taylor_green", "grid.length", "3 delta_th", "delta_th needs a flame"),
        ("taylor_green", "time.end", "-1 s", "must be above zero"),
        ("taylor_green", "time.ned", "1 s", "Did you mean 'end'"),
        ("isotropic", "taylor_green", 1, "either 'turbulence' or 'taylor_green'"),
        ("isotropic", "grid.cells", [40, 32, 32], "a multiple of those along y"),
        ("isotropic", "turbulence.forced_wavenumber", 0.5, "give 1 to 8 waves"),
        ("isotropic", "turbulence.integral_length", "1 m", "between a cell"),
        ("isotropic", "snapshots.time_derivatives", "[p]", "rho"),
        ("isotropic", "in_situ.pipeline", "missing.yaml", "missing.yaml"),
        ("laminar_one_step", "time.end", "2 S_L", "S_L is in m/s, but this must be in s"),
        ("laminar_one_step", "grid.length", "2 delta_th", "Make it at least 4"),
        ("small_jet", "jet.width", "5 delta_th", "Add cells along y"),
    ],
)
def test_a_bad_case_is_refused_before_anything_is_written(tmp_path, case, key, value, message):
    run = Simulation(tmp_path, case, {key: value}, status=2)
    assert message in run.stderr
    assert not run.output.exists()


def test_too_many_ranks_for_a_grid_are_refused(tmp_path):
    run = Simulation(tmp_path, "taylor_green", {"grid.cells": [8, 8]}, ranks=2, status=2)
    assert "Use fewer ranks" in run.stderr
