"""A run keeps within --memory and within its dry run's figure, or is refused with a budget that does."""

import re
import resource
import subprocess
import sys
from typing import NamedTuple

import h5py
import numpy as np
import pytest
import yaml
from scipy.stats import binned_statistic_dd
from support.programs import SANITIZED, command_line
from support.simulations import CASES
from support.studies import Run, mesh, read_table, write_native

# A child's peak starts from its parent's, so a small process stands between pytest and the command.
METER = """
import os, sys
child = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ)
_, status, usage = os.wait4(child, 0)
print(os.waitstatus_to_exitcode(status), usage.ru_maxrss / 1024)
"""


class Measured(NamedTuple):
    status: int
    peak: float  # [MiB]
    text: str


def measure(*arguments, ranks=1):
    command = [sys.executable, "-S", "-c", METER, *command_line("flamebrush", *arguments, ranks=ranks)]
    process = subprocess.run(command, capture_output=True, text=True, check=True, timeout=600)
    status, peak = process.stdout.split()[-2:]
    return Measured(int(status), 0 if SANITIZED else float(peak), process.stdout + process.stderr)


def least_budget(arguments, too_small, ranks=1):
    """The budget [MiB] that a refusal names, which itself keeps the budget that it refuses."""
    refused = measure(*arguments, "--memory", f"{too_small}MiB", ranks=ranks)
    assert refused.status == 2, refused.text
    assert refused.peak <= too_small
    return int(re.search(r"Give at least --memory (\d+)MiB", refused.text)[1])


def run_within(folder, pipeline, budget=None, too_small=None, ranks=1):
    """Runs in a budget [MiB], or in the one that the refusal of another names."""
    (folder / "study.yaml").write_text(yaml.safe_dump(pipeline, sort_keys=False))
    arguments = ["run", folder / "study.yaml", "--output", folder / "out", "--threads", 2]
    budget = budget or least_budget(arguments, too_small, ranks)
    dry, real = (
        measure(*arguments, "--memory", f"{budget}MiB", *more, ranks=ranks) for more in (["--dry-run"], [])
    )
    assert dry.status == real.status == 0, dry.text + real.text
    assert max(dry.peak, real.peak) <= float(re.search(r"peak memory: (\S+) MiB", dry.text)[1]) <= budget
    return folder / "out"


def noise(folder, n_snapshots, shape=(32, 32, 32)):
    random = np.random.default_rng(1)
    snapshots = [{name: random.random(shape) for name in "abf"} for _ in range(n_snapshots)]
    return {"path": str(write_native(folder / "noise.h5", mesh(shape)[0], snapshots))}, snapshots


def bins(**counts):
    return {name: {"range": [0, 1], "bins": count} for name, count in counts.items()}


def binned(snapshots, counts, statistic):
    a, b, f = (np.concatenate([fields[name].ravel() for fields in snapshots]) for name in "abf")
    return binned_statistic_dd([a, b], f, statistic, counts, [(0, 1)] * 2).statistic.ravel()


def test_long_tables_and_their_errors_take_no_memory(tmp_path):
    """Held whole, these 2 x 40,000 rows and their files would take over 100 MiB."""
    source, snapshots = noise(tmp_path, 3)
    analysis = {"type": "conditional", "of": ["f", "2 * f"], "given": bins(a=200, b=200)}
    output = run_within(tmp_path, {"input": source, "analyses": {"map": analysis}}, 64)
    table = read_table(output / "map.csv")
    mean = binned(snapshots, (200, 200), "mean")
    np.testing.assert_allclose(table["mean"], np.concatenate([mean, 2 * mean]), 1e-12)
    blocks = np.ma.masked_invalid([binned([one], (200, 200), "mean") for one in snapshots])
    error = (blocks.std(0, ddof=1) / np.ma.sqrt(blocks.count(0))).filled(np.nan)
    np.testing.assert_allclose(table["std_error"][:40_000], error, 1e-9, 1e-14)
    with h5py.File(output / "results.h5") as file:
        assert list(file["map"].attrs["columns"]) == list(table)
        assert file["map/count"].dtype == np.int64
        np.testing.assert_array_equal(file["map/quantity"].asstr()[:], table["quantity"])
        for column in ("given_2", "count", "mean", "std_error"):
            np.testing.assert_array_equal(file["map"][column], table[column])
    assert len(list(output.glob("map.*.svg"))) == 2


def test_rows_of_many_snapshots_take_no_memory(tmp_path):
    source, snapshots = noise(tmp_path, 60, (8, 8, 8))
    analysis = {"type": "joint_pdf", "of": bins(a=60, b=60), "per_snapshot": True}
    output = run_within(tmp_path, {"input": source, "analyses": {"pdf": analysis}}, 48)
    with h5py.File(output / "results.h5") as file:
        expected = [binned([one], (60, 60), "count") for one in snapshots]
        np.testing.assert_array_equal(file["pdf/count"], np.concatenate(expected))
        np.testing.assert_allclose(file["pdf/time"], np.repeat(1e-3 * np.arange(60), 3600))
    assert len(list(output.glob("pdf.*.svg"))) == 4


@pytest.mark.parametrize(
    ("analysis", "ranks"),
    [
        ({"type": "joint_pdf", "of": bins(a=600, b=600)}, 1),
        ({"type": "conditional", "of": "f", "given": bins(a=100_000)}, 2),
        ({"type": "samples", "of": ["a", "b", "f"], "rows": 100_000}, 1),
    ],
    ids=["map", "curve on two ranks", "samples"],
)
def test_the_budget_that_a_refusal_names_is_kept(tmp_path, analysis, ranks):
    pipeline = {"input": noise(tmp_path, 1, (48, 48, 48))[0], "analyses": {"big": analysis}}
    output = run_within(tmp_path, pipeline, too_small=40 if ranks == 1 else 60, ranks=ranks)
    with h5py.File(output / "results.h5") as file:
        assert file["big/count"][:].sum() == 48**3
    assert analysis["type"] == "samples" or len(list(output.glob("big.*.svg"))) == 1


def line(folder, x, values):
    return {"path": str(write_native(folder / "line.h5", [x, [0.0], [0.0]], [{"f": values[:, None, None]}]))}


@pytest.mark.parametrize(
    ("kernel", "n", "stretch", "width"),
    [("sharp", 2000, 0.3, 0.05), ("gaussian", 10_000, 0.3, 0.01), ("box", 100_003, 0, 0.01)],
)
def test_the_weights_of_filters_count(tmp_path, kernel, n, stretch, width):
    """A cosine that fits the mirrors is only damped."""
    centres = (np.arange(n) + 0.5) / n
    x = centres + stretch * np.sin(2 * np.pi * centres) / (2 * np.pi)
    k = 4 * np.pi
    pipeline = {
        "input": line(tmp_path, x, np.cos(k * x)),
        "filter": {"kernel": kernel, "widths": [width, 2 * width]},
        "analyses": {"size": {"type": "summary", "of": "bar(f)"}},
    }
    widths = np.array([width, 2 * width])
    gains = {
        "sharp": 1,
        "gaussian": np.exp(-((k * widths) ** 2) / 24),
        "box": np.sinc(k * widths / 2 / np.pi),
    }
    table = read_table(run_within(tmp_path, pipeline, too_small=48) / "size.csv")
    np.testing.assert_allclose(table["max"], gains[kernel], 1e-4)


def test_the_weights_of_stencils_count(tmp_path):
    x = np.linspace(1, 2, 100_000) ** 2
    analyses = {"slope": {"type": "summary", "of": ["grad(f)_x / x", "laplacian(f)"]}}
    output = run_within(tmp_path, {"input": line(tmp_path, x, x**2), "analyses": analyses}, too_small=48)
    np.testing.assert_allclose(read_table(output / "slope.csv")["mean"], 2, 1e-6)


def test_the_caches_of_compressed_input_count(tmp_path):
    random = np.random.default_rng(2)
    fields = {name: random.random((128, 64, 64)) for name in "abf"}
    with h5py.File(tmp_path / "packed.h5", "w") as file:
        for name, values in fields.items():
            file.create_dataset(
                name, data=values, chunks=(32, 64, 64), compression="gzip", compression_opts=1
            )
    source = {"path": "packed.h5", "axis_order": "xyz", "units": "SI", "grid": {"spacing": "1 mm"}}
    pipeline = {"input": source, "analyses": {"all": {"type": "summary", "of": list(fields)}}}
    table = read_table(run_within(tmp_path, pipeline, too_small=44) / "all.csv")
    np.testing.assert_allclose(table["mean"], [values.mean() for values in fields.values()], 1e-12)


def test_the_program_itself_counts(tmp_path):
    """The fields take 8 MiB each, so all would fit if it did not."""
    axes, (x, y, _) = mesh((128, 128, 64))
    source = {"path": str(write_native(tmp_path / "waves.h5", axes, [{"f": np.cos(2 * np.pi * x) + 0 * y}]))}
    analyses = {"all": {"type": "summary", "of": [f"bar({i} + f)" for i in range(5)]}}
    pipeline = {"input": source, "filter": {"widths": "2 cells"}, "analyses": analyses}
    table = read_table(run_within(tmp_path, pipeline, 60) / "all.csv")
    np.testing.assert_allclose(table["mean"], range(5), 0, 1e-12)


def test_a_budget_below_the_program_is_told_what_it_bounds(tmp_path):
    pipeline = {"input": noise(tmp_path, 1)[0], "analyses": {"all": {"type": "summary", "of": "f"}}}
    assert "the program alone takes more" in Run(tmp_path, pipeline, "--memory", "8MiB", "--strict").stderr
    assert "the program alone" not in Run(tmp_path, pipeline, "--memory", "48MiB", "--threads", 2).stderr


def simulation(tmp_path, n_cells):
    """The arguments for a short run with three pipelines of many bins."""
    case = yaml.safe_load((CASES / "isotropic.yaml").read_text())
    case.update(grid={**case["grid"], "cells": [n_cells] * 3}, time={"end": "20 us"}, in_situ=[])
    for name in "abc":
        given = {"x": {"bins": 200}, "y": {"bins": 200}}
        analysis = {"type": "conditional", "of": ["u_x", "u_y"], "given": given}
        (tmp_path / f"{name}.yaml").write_text(yaml.safe_dump({"analyses": {"map": analysis}}))
        case["in_situ"].append({"pipeline": f"{name}.yaml", "every": "20 us"})
    (tmp_path / "case.yaml").write_text(yaml.safe_dump(case))
    return ["simulate", tmp_path / "case.yaml", "--output", tmp_path / "run", "--threads", 2]


def test_a_solver_that_does_not_fit_in_the_budget_is_told_of(tmp_path):
    arguments = simulation(tmp_path, 40)
    run = measure(*arguments, "--memory", f"{least_budget(arguments, 48)}MiB")
    assert run.status == 0, run.text
    assert run.text.count("do not fit in the memory budget") == 1


def test_in_situ_pipelines_share_the_budget(tmp_path):
    arguments = simulation(tmp_path, 16)
    budget = least_budget(arguments, 48)
    run = measure(*arguments, "--memory", f"{budget}MiB")
    assert run.status == 0, run.text
    assert run.peak <= budget
    for name in "abc":
        with h5py.File(tmp_path / "run" / name / "results.h5") as file:
            assert file["map/count"][:].sum() == 2 * 16**3


@pytest.mark.parametrize(("row_bytes", "culprit"), [(30, "scratch file"), (80, "results.h5")])
def test_a_disk_that_fills_under_a_long_table_is_reported(tmp_path, row_bytes, culprit):
    """A row takes 63 bytes in the scratch file, fewer in the CSV file and over 100 in results.h5."""
    pipeline = {
        "input": noise(tmp_path, 1, (8, 8, 8))[0],
        "analyses": {"pdf": {"type": "pdf", "of": bins(a=50_000)}},
    }

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000 * row_bytes,) * 2)

    failed = Run(tmp_path, pipeline, status=1, preexec_fn=limit_files)
    assert culprit in failed.stderr
    assert "Free some disk space" in failed.stderr
    assert not list(failed.output.glob("*.csv"))
    assert Run(tmp_path, pipeline, "--resume")["pdf"]["count"].sum() == 8**3
