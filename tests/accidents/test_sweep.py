"""Each command is killed at each of its writes, renames and syncs, and then meets a full disk there.

`make test` takes a seeded sample of those calls. `make sweep` takes them all, on one rank and on two.
"""

import os
import random
import shutil
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
import yaml
from support.faults import calls_of, nth_call, run_faulty
from support.programs import flamebrush
from support.simulations import assert_same_snapshots, read_snapshots
from support.studies import mesh, write_blastnet

WHOLE = os.environ.get("FLAMEBRUSH_SWEEP") == "all"
ANALYSES = {
    "binned": {"type": "conditional", "of": "u_x", "given": {"T": {"bins": 4}}},
    "history": {"type": "summary", "of": "T", "per_snapshot": True},
    "pictures": {"type": "fields", "of": "T"},
}


def saved(folder, name, settings):
    (folder / name).write_text(yaml.safe_dump(settings, sort_keys=False))
    return folder / name


def dataset(folder):
    generator = np.random.default_rng(3)
    shape = (40, 36, 30)  # Two chunks, so that a second rank has one to write.
    fields = [
        {"T_K": generator.uniform(300, 900, shape), "UX_ms-1": generator.normal(size=shape)} for _ in range(3)
    ]
    return write_blastnet(folder / "dns", mesh(shape)[0], fields)


def simulate(folder, output, ranks):
    saved(folder, "study.yaml", {"analyses": ANALYSES})
    case = {
        "type": "planar_flame",
        "chemistry": {"model": "one_step"},
        "grid": {"cells": [40, 16], "length": "2.2 mm"},
        "turbulence": {"intensity": 1, "integral_length": "0.2 mm", "spin_up": "0.15 ms"},
        "time": {"end": "30 us", "max_step": "5 us"},
        "snapshots": {"every": "10 us"},
        "in_situ": [{"pipeline": "study.yaml", "every": "15 us"}],
        "monitors": {"steps": 2},
        "checkpoints": {"steps": 4},
    }
    return ["simulate", saved(folder, "case.yaml", case), "--output", output, "--threads", 1]


def run_into(folder, output, analyses):
    pipeline = saved(folder, "study.yaml", {"input": {"path": str(dataset(folder))}, "analyses": analyses})
    return ["run", pipeline, "--output", output, "--threads", 1]


def run(folder, output, ranks):
    """Over the results of other settings."""
    compared = {"type": "compare", "exact": "T", "models": {"a": "T + 1"}, "given": {"T": {"bins": 3}}}
    flamebrush(*run_into(folder, output, {"binned": compared, "pictures": {"type": "fields", "of": "u_x"}}))
    shutil.rmtree(output / ".checkpoint")
    return run_into(folder, output, ANALYSES)


def rerun(folder, output, ranks):
    """Without --resume, over a run that was killed."""
    arguments = run_into(folder, output, {"binned": ANALYSES["binned"]})
    calls = calls_of(output, *arguments, ranks=ranks)[0]
    shutil.rmtree(output)
    run_faulty(output, *arguments, ranks=ranks, kind="kill", at=nth_call(calls, 5, "rename", ".state"))
    return arguments


def convert(folder, output, ranks):
    output.mkdir()
    return ["convert", dataset(folder), output / "snapshots.h5"]


def tabulate(folder, output, ranks):
    table = {"type": "free_flame", "chemistry": {"model": "one_step", "prandtl": 0.5}}
    flamebrush("tabulate", saved(folder, "table.yaml", table), "--output", output)
    table["chemistry"]["prandtl"] = 0.4
    return ["tabulate", saved(folder, "table.yaml", table), "--output", output]


def contents(output):
    """The bytes of each file that users see, but for those that tell of the run itself."""
    files = {file.relative_to(output): file for file in output.rglob("*") if file.is_file()}
    return {
        str(name): file.read_bytes()
        for name, file in files.items()
        if not any(part.startswith(".") for part in name.parts)
        and name.name not in ("run.json", "report.html")
    }


def check_what_is_left(output, before, after, snapshots, calls_made):
    left = contents(output)
    for name in left:
        if name.endswith(".h5"):
            h5py.File(output / name).close()
        if name.endswith((".xdmf", ".pvd")):
            ElementTree.parse(output / name)
    # A write at byte 40 switches a native file to its next snapshot, and a rename publishes the first.
    stored = next(output.rglob("snapshots.h5"), None)
    n_stored = sum(
        call.startswith(("write at 40 ", "rename ")) and call.endswith("/snapshots.h5") for call in calls_made
    )
    if n_stored:
        found = read_snapshots(stored)
        assert len(found) >= min(n_stored, len(snapshots))
        assert_same_snapshots(found, snapshots[: len(found)], 0)
    if before:
        of_the_set = {name: data for name, data in left.items() if not name.endswith(".svg")}
        assert of_the_set.items() <= before.items() or of_the_set.items() <= after.items()
        assert any(name.endswith(".h5") for name in left)


@pytest.mark.parametrize("kind", ["kill", "full"])
@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("scenario", [simulate, run, rerun, convert, tabulate])
def test_every_resume_equals_the_unbroken_run(tmp_path, scenario, ranks, kind):
    output, start = tmp_path / "output", tmp_path / "start"
    arguments = scenario(tmp_path, output, ranks)
    if output.exists():
        shutil.copytree(output, start)
    before = contents(output)
    calls = calls_of(output, *arguments, ranks=ranks)
    after = contents(output)
    snapshots = read_snapshots(output / "snapshots.h5") if "snapshots.h5" in after else []
    points = [(rank, at) for rank in range(ranks) for at in range(1, len(calls[rank]) + 1)]
    assert len(points) > 15
    if not WHOLE:
        points = random.Random(f"{scenario.__name__} {ranks} {kind}").sample(points, 4 if ranks == 1 else 1)

    failures = []
    for rank, at in points:
        place = f"{kind} on rank {rank} at call {at}: {calls[rank][at - 1]}"
        shutil.rmtree(output)
        if start.exists():
            shutil.copytree(start, output)
        broken = run_faulty(output, *arguments, ranks=ranks, kind=kind, at=at, rank=rank)
        try:
            if kind == "kill":
                assert broken.returncode not in (0, 1, 2), broken.stderr
            else:
                # The report can be lost with a warning, and a removal needs no space.
                assert broken.returncode in (0, 1), broken.stderr
                assert broken.returncode == 0 or "space" in broken.stderr, broken.stderr
            check_what_is_left(output, before, after, snapshots, calls[0][: at - 1] if rank == 0 else [])
            flamebrush(*arguments, *([] if scenario is tabulate else ["--resume"]), ranks=ranks)
            resumed = contents(output)
            assert resumed.keys() == after.keys()
            assert [name for name in after if resumed[name] != after[name]] == []
        except (AssertionError, OSError, ElementTree.ParseError) as error:
            failures.append(f"{place}\n{error}")
    assert not failures, "\n".join(failures)
    print(f"{scenario.__name__}, {ranks} rank(s), {kind}: {len(points)} calls")


def test_no_rank_waits_when_cleaning_up_meets_the_full_disk_too(tmp_path):
    output = tmp_path / "output"
    arguments = simulate(tmp_path, output, 2)
    at = nth_call(calls_of(output, *arguments, ranks=2)[0], 1, "mkdir", "staged/pictures")
    shutil.rmtree(output)
    broken = run_faulty(output, *arguments, ranks=2, kind="full", at=at, rank=0)
    assert broken.returncode == 1 and "space" in broken.stderr
