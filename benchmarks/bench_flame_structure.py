"""Conditional S_d, curvature and strain of a one-step flame on 256^3, against NumPy with the same stencils.

Both sides are whole processes on one core that read the same float32 files. An argument sets another size.
"""

import csv
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import numpy.typing as npt
from harness import BIN, own_peak_bytes, report

Array = npt.NDArray[np.float64]

SPACING = 2e-5  # m
N_BINS, RANGE = 45, (0.05, 0.95)
QUANTITIES = ["S_d", "curvature", "a_t"]
VELOCITY = ["UX_ms-1", "UY_ms-1", "UZ_ms-1"]


def generate(folder: Path, n: int) -> None:
    """Two wrinkled fronts in a periodic cube, in the BLASTNet layout."""
    (folder / "data").mkdir(parents=True)
    angle = (2 * np.pi * np.arange(n) / n).astype("f4")
    x, y, z = np.meshgrid(angle, angle, angle, indexing="ij", sparse=True)
    wrinkles = 0.3 * np.sin(3 * y + np.cos(2 * z)) + 0.2 * np.cos(5 * z + y)
    fields = {"c": 0.5 + 0.5 * np.tanh(3 * np.sin(x + wrinkles))}
    fields |= {name: np.sin(2 * x + i) * np.cos(3 * y - i) * np.sin(z + i) for i, name in enumerate(VELOCITY)}
    for name, values in fields.items():
        values.astype("<f4").tofile(folder / f"data/{name}_id000.dat")
    (SPACING * np.arange(n)).astype("<f4").tofile(folder / "axis.dat")
    grid = dict.fromkeys("xyz", "axis.dat")
    description = {"Nxyz": [n] * 3, "snapshots": 1, "variables": list(fields), "grid": grid}
    (folder / "info.json").write_text(json.dumps({"global": description, "local": []}))


def stencil(f: Array, axis: int, weights: list[float], first_pair: tuple[int, int], sign: int = -1) -> Array:
    """The sum of weights times pairs of points, each pair one point further out than the last."""
    padded = np.pad(f, [(3, 3) if other == axis else (0, 0) for other in range(3)], "wrap")

    def shifted(offset: int) -> Array:
        return padded[(slice(None),) * axis + (slice(3 + offset, 3 + offset + f.shape[axis]),)]

    total = np.zeros_like(f)
    combine = np.add if sign > 0 else np.subtract
    for i, weight in enumerate(weights):
        total += weight * combine(shifted(first_pair[1] + i), shifted(first_pair[0] - i))
    return total


def with_numpy(folder: Path, n: int) -> None:
    def read(name: str) -> Array:
        return np.fromfile(folder / f"data/{name}_id000.dat", "<f4").reshape(n, n, n).astype(float)

    def first(f: Array, axis: int) -> Array:
        return stencil(f, axis, [w / SPACING for w in (3 / 4, -3 / 20, 1 / 60)], (-1, 1))

    def second(f: Array, axis: int) -> Array:
        return (stencil(f, axis, [3 / 2, -3 / 20, 1 / 90], (-1, 1), +1) - 49 / 18 * f) / SPACING**2

    c = read("c")
    normal = [first(c, axis) for axis in range(3)]
    slope = np.sqrt(normal[0] ** 2 + normal[1] ** 2 + normal[2] ** 2)
    per_slope = 1 / np.maximum(slope, 1e-9)
    curvature = np.zeros_like(c)
    for i in range(3):
        curvature += second(c, i) * (1 - (normal[i] * per_slope) ** 2)
        for j in range(i + 1, 3):
            curvature -= 2 * first(normal[i], j) * normal[i] * normal[j] * per_slope**2
    curvature *= per_slope
    for component in normal:
        component *= per_slope

    strain = np.zeros_like(c)
    for i, name in enumerate(VELOCITY):
        velocity = read(name)
        for j in range(3):
            strain += first(velocity, j) * ((i == j) - normal[i] * normal[j])
    del normal, velocity

    staggered = [w / SPACING for w in (75 / 64, -25 / 384, 3 / 640)]
    speed = np.zeros_like(c)
    for axis in range(3):
        speed += stencil(stencil(c, axis, staggered, (0, 1)), axis, staggered, (-1, 0))
    heating = 1 + 4.6 * c
    speed *= 1.82e-5 / 0.3 * heating / (1e5 * 0.029 / (8.31446261815324 * 300))
    speed += (1 - c) ** 1.6 / 5e-10 * np.exp(-9 * 5.6 / heating)
    speed *= per_slope

    inside = (c >= RANGE[0]) & (c < RANGE[1])
    bins = ((c[inside] - RANGE[0]) * (N_BINS / (RANGE[1] - RANGE[0]))).astype(int)
    weights = slope[inside]
    totals = np.bincount(bins, weights, N_BINS)
    found: dict[str, list[float]] = {"mean": [], "std": []}
    for field in (speed, curvature, strain):
        values = field[inside]
        mean = np.bincount(bins, weights * values, N_BINS) / totals
        found["mean"] += list(mean)
        found["std"] += list(
            np.sqrt(np.bincount(bins, weights * (values - mean[bins]) ** 2, N_BINS) / totals)
        )
    print(json.dumps(found | {"peak_bytes": own_peak_bytes()}))


def timed(*command: object) -> tuple[float, float, str]:
    """The wall time and the processor time [s] of a program, and its output."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    result = subprocess.run([str(part) for part in command], capture_output=True, text=True, check=False)
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    if result.returncode != 0:
        raise SystemExit(result.stderr)
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, result.stdout


def compare(folder: Path, n: int) -> None:
    generate(folder / "cube", n)
    given = {"c": {"range": RANGE, "bins": N_BINS}}
    pipeline = {
        "input": {"path": "cube", "periodic": ["x", "y", "z"]},
        "chemistry": {"model": "one_step"},
        "analyses": {"speed": {"type": "conditional", "of": QUANTITIES, "given": given, "weight": "area"}},
    }
    (folder / "study.yaml").write_text(json.dumps(pipeline))
    their_wall, their_processor, output = timed(sys.executable, __file__, n, folder / "cube")
    peer = json.loads(output)
    command = [
        BIN / "flamebrush",
        "run",
        folder / "study.yaml",
        "--output",
        folder / "results",
        "--threads",
        1,
    ]
    for options in ([], ["--memory", f"{0.25 * peer['peak_bytes']:.0f}B"]):
        wall, processor, _ = min(timed(*command, *options) for _ in range(2))
        with open(folder / "results/speed.csv", newline="") as stream:
            rows = list(csv.DictReader(stream))
        for column in ("mean", "std"):  # The spacing is stored in single precision.
            ours = np.array([float(row[column]) for row in rows])
            np.testing.assert_array_less(abs(ours - peer[column]), 1e-6 * (abs(ours) + peer["std"]))
        work = f"conditional S_d, curvature and strain, {n}^3" + (
            ", --memory at a quarter" if options else ""
        )
        report(work, "NumPy", wall, their_wall, "10x")
        report("  in processor time", "NumPy", processor, their_processor, "10x")
        memory = json.loads((folder / "results/run.json").read_text())["resources"]["peak_resident_bytes"]
        report("  its memory", "NumPy", memory / 2**30, peer["peak_bytes"] / 2**30, "3x", "GiB")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        with_numpy(Path(sys.argv[2]), int(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as temporary:
            compare(Path(temporary), int(sys.argv[1]) if len(sys.argv) == 2 else 256)
