"""A flame kernel on five levels, against a uniform grid of as many cells and against yt."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import yt
from bench_study import column
from harness import ROOT, best_time, in_turns, report, run_parts
from hydrogen import Timed, run_pipeline

sys.path.insert(0, str(ROOT / "tests"))
from support.refined import blocks_where, write_refined  # type: ignore[import-not-found]

BOX = (1.0, 1.0, 1.0)
BASE = (64, 64, 64)
RADIUS = 0.07
BLOCK = 16


def radius(x: Any, y: Any, z: Any) -> Any:
    return np.sqrt((x - 0.5) ** 2 + (y - 0.5) ** 2 + (z - 0.5) ** 2)


def kernel(*points: Any) -> dict[str, Any]:
    return {"temp": 1150 - 850 * np.tanh((radius(*points) - RADIUS) / 0.005)}


def five_levels(folder: Path) -> tuple[Path, int]:
    """The plotfile and its number of stored cells. Each level is a shell round the front."""

    def near_front(level: int, *centre: Any) -> Any:
        return abs(radius(*centre) - RADIUS) < 1.8 * BLOCK / BASE[0] / 2**level

    levels = blocks_where(near_front, BOX, BASE, 5, BLOCK)
    counts = [len(blocks) * BLOCK**3 for blocks in levels]
    print(f"stored cells by level: {counts}; the finest fills {100 * counts[4] / (16 * BASE[0]) ** 3:.2f} %")
    return write_refined(folder / "refined", BOX, BASE, levels, kernel), sum(counts)


def analyse(path: Path) -> Timed:
    given = {"T": {"range": [400, 1900], "bins": 30}}
    pipeline = path.parent / "study.yaml"
    pipeline.write_text(
        json.dumps({"analyses": {"g": {"type": "conditional", "of": "norm(grad(T))", "given": given}}})
    )
    return run_pipeline(pipeline, path.parent / "results", "--input", path, "--threads", 1)


def uniform(folder: Path) -> None:
    refined, n_stored = five_levels(folder)
    edge = BLOCK * round(n_stored ** (1 / 3) / BLOCK)
    blocks = blocks_where(None, BOX, (edge,) * 3, 1, BLOCK)
    plain = write_refined(folder / "uniform", BOX, (edge,) * 3, blocks, kernel)
    ours, theirs = in_turns(lambda: analyse(refined).seconds, lambda: analyse(plain).seconds)
    report(
        "five levels, for each stored cell",
        "a uniform grid",
        1e9 * ours / n_stored,
        1e9 * theirs / edge**3,
        "0.5x",
        "ns",
    )
    ours, theirs = (analyse(path).record["resources"]["peak_resident_bytes"] for path in (refined, plain))
    report("  its memory", "a uniform grid", ours / n_stored, theirs / edge**3, "0.5x", "bytes")


def against_yt(folder: Path) -> None:
    """yt's differences are of second order, so its slopes are up to 2 % lower. Its import is not timed."""
    refined, _ = five_levels(folder)
    yt.set_log_level("error")
    found = {}

    def with_yt() -> None:
        data = yt.load(refined)
        data.force_periodicity()
        slope = data.add_gradient_fields(("boxlib", "temp"))[-1]
        given = ("boxlib", "temp")
        profile = yt.create_profile(
            data.all_data(),
            given,
            slope,
            30,
            {given: (400, 1900)},
            {given: False},
            weight_field=("index", "cell_volume"),
        )
        found["mean"] = profile[slope].in_units(f"{data.field_info[given].units or '1'}/code_length").d

    theirs, ours = in_turns(lambda: best_time(with_yt, 1), lambda: analyse(refined).seconds, turns=2)
    np.testing.assert_allclose(column(folder / "results/g.csv", "mean"), found["mean"], rtol=0.03)
    report("conditional statistics of a gradient on five levels", "yt", ours, theirs, "10x")


if __name__ == "__main__":
    run_parts(uniform, against_yt)
