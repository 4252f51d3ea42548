"""Only what flamebrush made is replaced, and as a set. Damage is noticed. Growing files only grow."""

import resource
import shutil

import h5py
import numpy as np
import pytest
import pyvista as pv
from support.faults import calls_of
from support.programs import ROOT, flamebrush
from support.simulations import Simulation, case_file, read_snapshots
from support.studies import Run, mesh, write_native

SCORES = {"type": "compare", "exact": "T", "models": {"a": "T + rho * 1 K*m^3/kg"}}
BINNED = SCORES | {"given": {"T": {"bins": 3}}}


def study(**analyses):
    return {"input": {"path": "dns"}, "analyses": analyses}


@pytest.mark.usefixtures("series")
@pytest.mark.parametrize("inventory", ["kept", "lost"])
def test_an_analysis_replaces_all_its_tables_and_no_others(tmp_path, inventory):
    output = Run(tmp_path, study(scores=BINNED, heat={"type": "summary", "of": "T"})).output
    shutil.copy(output / "scores.csv", output / "scores.old.csv")
    if inventory == "lost":
        (output / ".flamebrush-files").unlink()
    assert set(Run(tmp_path, study(scores=SCORES)).tables()) == {"heat", "scores", "scores.old"}


@pytest.mark.usefixtures("series")
@pytest.mark.parametrize(
    "name",
    ["scores.csv", "scores.conditional.csv", "results.h5", "run.json", "report.html", "out/out_id000.vti"],
)
def test_a_strangers_file_is_refused_before_the_work(tmp_path, name):
    file = tmp_path / "results" / name
    file.parent.mkdir(parents=True)
    file.write_text("mine")
    refused = Run(tmp_path, study(scores=BINNED, out={"type": "fields", "of": "T"}), status=2)
    assert f"{name}, which flamebrush did not make" in refused.stderr
    assert [path for path in refused.output.rglob("*") if path.is_file()] == [file]


@pytest.mark.usefixtures("series")
def test_what_a_user_has_edited_or_added_stays(tmp_path):
    pipeline = study(scores=BINNED, out={"type": "fields", "of": "T", "slice": {"z": "middle"}})
    output = Run(tmp_path, pipeline).output
    figure = next(output.glob("scores*.svg"))
    for file in [output / "out/view.pvsm", figure, output / "scores.csv"]:
        file.write_text("mine")
    assert "scores.csv, which has been changed" in Run(tmp_path, pipeline, status=2).stderr
    (output / "scores.csv").unlink()
    Run(tmp_path, pipeline, "--set", "input.snapshots=0")
    assert figure.read_text() == "mine"
    assert sorted(file.name for file in (output / "out").iterdir()) == [
        "out.pvd",
        "out_id000.vti",
        "view.pvsm",
    ]


@pytest.mark.usefixtures("series")
def test_earlier_results_that_serve_as_input_are_not_replaced(tmp_path):
    pipeline = study(out={"type": "fields", "of": "T", "format": "hdf5"})
    Run(tmp_path, pipeline)
    (tmp_path / "link").symlink_to(tmp_path / "results/out")
    for path in ["results/out/out_*.h5", "link/out.xdmf"]:
        assert (
            "would replace the input" in Run(tmp_path, pipeline, "--input", tmp_path / path, status=2).stderr
        )


@pytest.mark.usefixtures("series")
def test_a_copy_without_the_hidden_files_is_still_ours(tmp_path):
    pipeline = study(scores=BINNED, out={"type": "fields", "of": "T", "slice": {"z": "middle"}})
    shutil.copytree(Run(tmp_path, pipeline).output, tmp_path / "copy", ignore=shutil.ignore_patterns(".*"))
    again = Run(tmp_path, pipeline, "--set", "input.snapshots=0", output="copy")
    assert "not as flamebrush left it" not in again.stderr
    assert sorted(file.name for file in (again.output / "out").iterdir()) == ["out.pvd", "out_id000.vti"]


def test_the_other_commands_leave_strangers_files_alone(tmp_path):
    (tmp_path / "table.yaml").write_text("{type: free_flame, chemistry: {model: one_step}}")
    (tmp_path / "run").mkdir()
    for name in ["summary.csv", "monitors.csv"]:
        (tmp_path / "run" / name).write_text("mine")
    assert (
        "summary.csv"
        in flamebrush("tabulate", tmp_path / "table.yaml", "--output", tmp_path / "run", status=2).stderr
    )
    assert "monitors.csv" in Simulation(tmp_path, "taylor_green", status=2).stderr
    assert [file.read_text() for file in (tmp_path / "run").iterdir()] == ["mine", "mine"]


def checksum(values):
    """From the manual's definition."""
    bits = values.view(f"u{values.itemsize}").ravel().astype(np.uint64)
    return int(((bits ^ (bits >> np.uint64(32))) * (2 * np.arange(bits.size, dtype=np.uint64) + 1)).sum())


@pytest.mark.parametrize("precision", [[], ["--float32"]])
@pytest.mark.parametrize("checksums", ["of chunks", "of the whole"])
def test_a_damaged_field_is_named(tmp_path, precision, checksums):
    shape = (70, 40, 36)
    values = np.random.default_rng(2).uniform(300, 900, (2, *shape))
    write_native(tmp_path / "source.h5", mesh(shape)[0], [{"T": one} for one in values])
    flamebrush("convert", tmp_path / "source.h5", tmp_path / "a.h5", *precision)
    with h5py.File(tmp_path / "a.h5", "r+") as file:
        field = file["snapshots/000001/T"]
        assert int(field.attrs["checksum"]) % 2**64 == checksum(field[()])
        if checksums == "of the whole":
            del field.attrs["chunk_checksums"]
        field[20, 30, 60:62] = 0
    pipeline = {"input": {"path": "a.h5"}, "analyses": {"heat": {"type": "summary", "of": "T"}}}
    corner = ["--set", "input.region={x: [0.8 m, 0.9 m], y: [0.7 m, 0.8 m]}"]
    for options, ranks in [([], 1), (["--memory", "2MiB", *corner], 1), ([], 3)]:
        assert (
            "field T of the snapshot id001" in Run(tmp_path, pipeline, *options, ranks=ranks, status=2).stderr
        )
    assert "id001" in flamebrush("convert", tmp_path / "a.h5", tmp_path / "b.h5", status=2, ranks=2).stderr
    assert Run(tmp_path, pipeline, "--skip-damaged")["heat"]["mean"] == pytest.approx(values[0].mean())
    with h5py.File(tmp_path / "a.h5", "r+") as file:
        del file["snapshots/000001/T"].attrs["checksum"]
    assert Run(tmp_path, pipeline)["heat"]["min"] == 0


def test_a_damaged_restart_is_refused(tmp_path):
    run = Simulation(tmp_path, "taylor_green", {"time.end": "1 us"})
    with h5py.File(next(run.output.glob("checkpoint/fields-*.h5")), "r+") as file:
        file["snapshots/000000/face_velocity_0"][0, 3, :4] = 0
    assert (
        "no longer matches its checksum"
        in Simulation(tmp_path, "taylor_green", {}, "--resume", status=2).stderr
    )


def test_a_long_series_is_whole_for_other_readers_and_opens_few_files(tmp_path):
    count = 300  # Beyond 256, the index of the snapshots gains a level.
    write_native(tmp_path / "source.h5", mesh((3, 2, 2))[0], [{"T": 300 + n} for n in range(count)])

    def limit_files():
        resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))

    flamebrush("convert", tmp_path / "source.h5", tmp_path / "a.h5", preexec_fn=limit_files)
    assert [snapshot["T"].mean() for snapshot in read_snapshots(tmp_path / "a.h5")] == list(
        range(300, 300 + count)
    )
    with h5py.File(tmp_path / "a.h5", "r+") as file:
        file["snapshots"].attrs["note"] = "kept"
        file["snapshots/000123/mine"] = file["extra"] = [1, 2]
    write_native(tmp_path / "source.h5", mesh((3, 2, 2))[0], [{"T": 300 + n} for n in range(count + 20)])
    flamebrush("convert", tmp_path / "source.h5", tmp_path / "a.h5", "--resume")
    with h5py.File(tmp_path / "a.h5") as file:
        assert list(file["snapshots"]) == [f"{n:06}" for n in range(count + 20)]
        assert (file["snapshots"].attrs["note"], list(file["extra"])) == ("kept", [1, 2])
    pipeline = {"input": {"path": "a.h5"}, "analyses": {"heat": {"type": "summary", "of": "T"}}}
    assert Run(tmp_path, pipeline, preexec_fn=limit_files)["heat"]["mean"] == pytest.approx(
        300 + (count + 19) / 2
    )


def test_a_simulation_only_adds_to_its_growing_files(tmp_path):
    case = {
        "type": "planar_flame",
        "chemistry": {"model": "one_step"},
        "grid": {"cells": [48], "length": "2.4 mm"},
        "time": {"end": "0.3 ms"},
        "snapshots": {"every": "0.02 ms"},
        "monitors": {"steps": 1},
        "checkpoints": {"steps": 5},
    }
    output = tmp_path / "run"
    (calls,) = calls_of(output, "simulate", case_file(tmp_path, case), "--output", output)
    for name in ["monitors.csv", "snapshots.h5", "snapshots.xdmf"]:
        assert calls.count(f"rename /{name}") == 1
    assert calls.count("write at 0 /checkpoint/monitors.csv") == 1
    assert len(pv.get_reader(output / "snapshots.xdmf").time_values) == 15
    # Apart from the switch, each snapshot's writes lie beyond all earlier ones.
    offsets = [
        int(call.split()[2])
        for call in calls
        if call.startswith("write at") and call.endswith("/snapshots.h5")
    ]
    appends = np.split(offsets, np.flatnonzero(np.equal(offsets, 40)) + 1)[:-1]
    assert len(appends) == 14
    assert all(later[:-1].min() > earlier.max() for earlier, later in zip(appends, appends[1:], strict=False))


def test_a_file_of_the_first_release_grows_without_a_change_to_what_it_held(tmp_path):
    old = (ROOT / "tests/formats/native_v1.h5").read_bytes()
    for name in ["a.h5", "b.h5", "grown.h5"]:
        (tmp_path / name).write_bytes(old)
    flamebrush("convert", tmp_path / "?.h5", tmp_path / "grown.h5", "--resume")
    grown = (tmp_path / "grown.h5").read_bytes()
    assert grown[96 : len(old)] == old[96:]
    first, second = read_snapshots(tmp_path / "grown.h5")
    np.testing.assert_array_equal(second["T"], first["T"])
