"""The solver's cost for each cell and step, where it goes, and its gain from a second core.

The runs are the first steps of case D1 and of the sample hydrogen flame. bench_reactor.py compares the stiff
chemistry with Cantera's.
"""

import csv
import re
import subprocess
from pathlib import Path

import numpy as np
from harness import BIN, ROOT, report, run_parts

NOT_STEPPING = ("start", "checkpoints", "snapshots", "in situ", "other")


def simulate(
    case: str, output: Path, changes: list[str], ranks: int = 1, threads: int = 1
) -> dict[str, float]:
    """The wall time [ns] for each cell and step, by activity."""
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", ranks] if ranks > 1 else []
    command = [*launcher, BIN / "flamebrush", "simulate", ROOT / "pipelines" / "cases" / f"{case}.yaml"]
    command += ["--output", output, "--threads", threads, "--profile"]
    for change in [*changes, "snapshots=false", "in_situ=[]", "turbulence.spin_up=0"]:
        command += ["--set", change]
    text = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout
    ((n_steps, n_cells),) = re.findall(r"(\d+) steps of (\d+) cells", text)
    return {
        activity: 1e9 * float(seconds) / (int(n_steps) * int(n_cells))
        for activity, seconds in re.findall(r"^  (\S.*?) +([\d.]+) s ", text, re.MULTILINE)
        if activity not in NOT_STEPPING
    }


def show(title: str, costs: dict[str, float]) -> None:
    total = sum(costs.values())
    print(f"{title}: {total:.0f} ns for each cell and step on one core")
    for activity, cost in costs.items():
        print(f"  {activity:<24} {cost:7.0f} ns {100 * cost / total:5.1f} %")


def last_monitors(output: Path) -> list[float]:
    with open(output / "monitors.csv", newline="") as stream:
        return [float(cell) for cell in list(csv.reader(stream))[-1]]


def compare_cores(case: str, changes: list[str], folder: Path) -> None:
    alone = simulate(case, folder / "alone", changes)
    show(case, alone)
    for name, ranks, threads in [("two ranks", 2, 1), ("two threads", 1, 2)]:
        both = simulate(case, folder / name, changes, ranks, threads)
        np.testing.assert_allclose(last_monitors(folder / name), last_monitors(folder / "alone"), rtol=1e-7)
        report(f"{case} on {name}", "one", sum(both.values()), sum(alone.values()), "1.6x", "ns")


def one_step(folder: Path) -> None:
    compare_cores("d1", ["time.end=0.1 eddy_times"], folder)


def hydrogen(folder: Path) -> None:
    compare_cores("sample_hydrogen_flame", ["time.end=0.25 eddy_times"], folder)


if __name__ == "__main__":
    run_parts(one_step, hydrogen)
