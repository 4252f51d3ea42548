"""What safe storage costs: long series with few file descriptors, and the checksums of a study.

Arguments pick parts: series, checksums.
"""

import resource
import shutil
import subprocess
from functools import partial
from pathlib import Path

import h5py
from harness import BIN, best_time, in_turns, run_parts
from hydrogen import generate, mechanism, run_wsr

CASE = """
type: periodic_box
chemistry: {model: one_step}
grid: {cells: [16, 16], length: 1 mm}
taylor_green: 1 m/s
time: {end: 1 s}
snapshots: {every: 1 us}
monitors: {steps: 1}
in_situ: {pipeline: study.yaml, every: 1 us}
"""
STUDY = """
analyses:
  history: {type: summary, of: u_x, per_snapshot: true}
  binned: {type: conditional, of: u_y, given: {u_x: {bins: 8}}}
  pictures: {type: fields, of: u_x}
"""


def flamebrush(*arguments: object) -> None:
    limit_files = partial(resource.setrlimit, resource.RLIMIT_NOFILE, (256, 256))
    subprocess.run(
        [BIN / "flamebrush", *map(str, arguments)], capture_output=True, check=True, preexec_fn=limit_files
    )


def times_for(folder: Path, count: int) -> dict[str, float]:
    series = folder / "dns/snapshots.h5"
    study = ["run", folder.parent / "study.yaml", "--input", series, "--output", folder / "results"]
    works = {
        "simulate, with a pipeline in situ": [
            *(
                "simulate",
                folder.parent / "case.yaml",
                "--output",
                folder / "dns",
                "--set",
                f"time.end={count} us",
            )
        ],
        "convert": ["convert", series, folder / "copy.h5"],
        "open, for a dry run": [*study, "--dry-run"],
        "analyse": study,
        "resume": [*study, "--resume"],
    }
    times = {name: best_time(partial(flamebrush, *arguments), 1) for name, arguments in works.items()}
    with h5py.File(folder / "copy.h5") as file:
        assert len(file["snapshots"]) == count
    shutil.rmtree(folder)
    return times


def series(folder: Path) -> None:
    (folder / "case.yaml").write_text(CASE)
    (folder / "study.yaml").write_text(STUDY)
    turns = [[times_for(folder / "work", count) for count in (500, 5000)] for _ in range(2)]
    for name in turns[0][0]:
        few, many = (min(turn[i][name] for turn in turns) for i in (0, 1))
        print(
            f"{name}: 5000 snapshots take {many / few:.1f}x as long as 500 "
            f"({many:.2f} against {few:.2f} s; target 12x at most)"
        )


def checksums(folder: Path) -> None:
    checked, bare = folder / "checked.h5", folder / "bare.h5"
    flamebrush(
        "convert",
        generate(folder / "cube", (192, 192, 192)),
        checked,
        "--set",
        f"input.mechanism={mechanism()}",
    )
    with h5py.File(shutil.copy(checked, bare), "r+") as file:
        for field in file["snapshots/000000"].values():
            del field.attrs["checksum"]
    measures = [
        partial(lambda file: run_wsr(file, folder / "results", [8, 16, 32]).seconds, file)
        for file in (checked, bare)
    ]
    with_checks, without = in_turns(*measures)
    print(
        f"a study of 192^3 cells: {with_checks / without:.3f}x as long with checksums "
        f"({with_checks:.2f} s; target 1.05x at most)"
    )


if __name__ == "__main__":
    run_parts(series, checksums)
