"""Ten stress models against one, and PCA against scikit-learn; whole runs from a file, on one thread."""

import csv
import resource
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import yaml
from harness import ROOT, in_turns, output_of, report, run_parts
from sklearn.decomposition import PCA
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits


def cpu_time(work: Callable[[], object], repeats: int = 2) -> float:
    """The least CPU time [s] of several calls, child processes included."""

    def clock() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def write_fields(file: Path, names: list[str], n: int) -> None:
    """Correlated random fields on a cube."""
    random = np.random.default_rng(1)
    common = random.random((n, n, n))
    with h5py.File(file, "w") as data:
        for index, name in enumerate(names):
            data[name] = 1 + common * (index % 3) + random.random((n, n, n)) * (1 + index)


def run(folder: Path, pipeline: dict[str, Any], analysis: dict[str, Any]) -> list[dict[str, str]]:
    source = {"path": "fields.h5", "grid": {"spacing": 1}, "periodic": ["x", "y", "z"], "axis_order": "xyz"}
    study = {**pipeline, "input": source, "analyses": {"result": analysis}}
    (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    output_of("flamebrush", "run", folder / "study.yaml", "--output", folder / "out", "--threads", 1)
    with open(folder / "out/result.csv", newline="") as stream:
        return list(csv.DictReader(stream))


def stress_models(folder: Path) -> None:
    write_fields(folder / "fields.h5", ["rho", "u_x", "u_y", "u_z"], 128)
    ten = yaml.safe_load((ROOT / "pipelines/subgrid_stress.yaml").read_text())["analyses"]["stress"]
    errors = set()

    def cost(names: list[str]) -> float:
        analysis = {**ten, "models": {name: ten["models"][name] for name in names}}
        return cpu_time(lambda: errors.add(run(folder, {"filter": {"widths": "8 cells"}}, analysis)[0]["E"]))

    names = list(ten["models"])
    singly = [cost([name]) for name in names[:2]]
    errors.clear()
    together = cost(names)
    without_test_filter = cost([name for name in names if name not in ("dynamic", "similarity")])
    assert len(errors) == 1
    print(f"ten stress models, 128^3: {together:.3f} s (target: at most 2x one model)")
    for name, alone in zip(names, singly, strict=False):
        print(f"  {together / alone:.2f}x {name} alone ({alone:.3f} s)")
    print(f"  the eight without a test filter: {without_test_filter / singly[0]:.2f}x {names[0]} alone")


def principal_components(folder: Path) -> None:
    names = [f"f{index}" for index in range(12)]
    write_fields(folder / "fields.h5", names, 160)
    found: dict[str, Any] = {}

    def ours(scaling: str) -> None:
        rows = run(folder, {}, {"type": "pca", "of": names, "scaling": scaling})
        found["ours"] = [float(row["explained"]) for row in rows]

    def theirs(scaling: str) -> None:
        with h5py.File(folder / "fields.h5") as data:
            columns = np.empty((len(names), *data[names[0]].shape))
            for name, column in zip(names, columns, strict=True):
                data[name].read_direct(column)
        x = columns.reshape(len(names), -1).T
        if scaling == "auto":
            x = StandardScaler(copy=False).fit_transform(x)
        found["theirs"] = PCA(svd_solver="covariance_eigh").fit(x).explained_variance_ratio_

    for scaling in ("auto", "none"):
        with threadpool_limits(1):
            times = in_turns(*(partial(cpu_time, partial(side, scaling), 1) for side in (ours, theirs)))
        np.testing.assert_allclose(found["ours"], found["theirs"], 1e-9)
        report(f"PCA of 12 fields of 160^3, scaling {scaling}", "scikit-learn", times[0], times[1], "3x")


if __name__ == "__main__":
    run_parts(stress_models, principal_components)
