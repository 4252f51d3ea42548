"""Files and unfinished runs that were written earlier, against unbroken runs of the same program."""

import json
import os
import shutil

import h5py
import numpy as np
import pytest
from support.programs import ROOT, flamebrush
from support.simulations import assert_same_snapshots, read_snapshots
from support.studies import assert_same_tables, read_table

FORMATS = ROOT / "tests/formats"
# Rounding differs between processors, and a few steps of the solver amplify it.
TOLERANCE = 1e-7


@pytest.fixture
def released(folder):
    for source in ("release_1", "studies"):
        shutil.copytree(FORMATS / source, folder, dirs_exist_ok=True)
    os.utime(folder / "finished/run.json")  # It was written last, which git does not keep.
    return folder


def resume(*arguments, **options):
    return flamebrush("simulate", "case.yaml", "--output", "simulation", "--resume", *arguments, **options)


def run(study, output, *arguments):
    return flamebrush(
        "run", f"{study}.yaml", "--input", "simulation/snapshots.h5", "--output", output, *arguments
    )


def tables(folder):
    return {file.stem: read_table(file) for file in sorted(folder.glob("*.csv"))}


def assert_as_released(output, expected):
    wanted, found = tables(expected), tables(output)
    if "flux" in wanted:
        # The same sums, but the whole of a 2D vector no longer counts its third component.
        flux = wanted["flux"]
        flux["rmse"][0] *= np.sqrt(3 / 2)
        flux["count"][0] *= 2 / 3
        del flux["r_unweighted"], flux["rank"]
    found = {name: {column: found[name][column] for column in table} for name, table in wanted.items()}
    assert_same_tables(found, wanted, TOLERANCE)


def warnings_of(process):
    return [line for line in process.stderr.split("warning: ")[1:] if "earlier flamebrush" in line]


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*.state")}


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_killed_simulation_resumes_with_the_definitions_that_it_began_with(released, ranks):
    before = read_snapshots("simulation/snapshots.h5")
    # The second resume meets states of both formats.
    for process in resume(ranks=ranks), resume():
        corrected, ready = warnings_of(process)
        for flaw in ["wrinkling", "test filter", "fsd_algebraic", "iso-surfaces", "thickness", "joint_value"]:
            assert flaw in corrected
        assert "density_in_les" in ready
        assert "iso-surfaces" not in ready
        assert "float32" not in corrected + ready
        for name in ["unchanged", "corrected", "flame_surface_density"]:
            assert_as_released(released / "simulation" / name, released / "expected" / name)
    assert (released / "simulation/corrected/surface/surface.pvd").read_text().count("<DataSet") == 4
    after = read_snapshots("simulation/snapshots.h5")
    assert len(after) == 4
    for old, kept in zip(before[:2], after, strict=False):
        np.testing.assert_array_equal(kept["T"], old["T"])


def test_a_pipeline_that_has_no_step_yet_takes_the_corrections(released):
    for state in contents(released / "simulation/corrected"):
        state.unlink()
    (only,) = warnings_of(resume())
    assert "flame_surface_density" in only
    assert np.isfinite(read_table("simulation/corrected/density.fit.csv")["joint_value"]).all()


@pytest.mark.parametrize("fault", ["key", "first round", "second round"])
def test_statistics_that_cannot_be_continued_are_refused_and_kept(released, fault):
    checkpoint = released / "simulation/corrected/.checkpoint"
    manifest = json.loads((checkpoint / "manifest.json").read_text())
    first_round = manifest["facts"]["what the analyses compute"].split()[1]
    if fault == "key":
        study = released / "corrected.yaml"
        study.write_text(study.read_text().replace("C_b: 0.5", "C_b: 0.25"))
    elif fault == "first round":
        manifest["facts"]["what the analyses compute"] = "digest 1"
        (checkpoint / "manifest.json").write_text(json.dumps(manifest))
    else:
        for state in contents(checkpoint):
            if first_round not in state.name:
                state.rename(state.with_name(f"{state.name[:17]}{1:016}.state"))
    before = contents(released)
    cause = {"key": "C_b has changed", "first round": "cannot continue", "second round": "lack statistics"}
    assert cause[fault] in resume(status=2).stderr
    assert contents(released) == before


def test_a_killed_stored_run_resumes(released):
    # That release saw only a sample of each field, which cannot vouch for the whole.
    assert "analysed again" in run("unchanged", "stored", "--resume").stderr
    assert_as_released(released / "stored", released / "expected/stored")


def test_corrected_statistics_of_stored_data_are_gathered_again(released):
    process = run("corrected", "stored_corrected", "--resume")
    assert "gathered again" in process.stderr
    run("corrected", "fresh")
    assert_same_tables(tables(released / "stored_corrected"), tables(released / "fresh"))


def test_finished_results_are_replaced_as_a_set(released):
    before = tables(released / "finished")
    study = released / "pictures.yaml"
    study.write_text(study.read_text().replace(", given: {c: {range: [0, 1], bins: 4}}", ""))
    run("pictures", "finished", "--set", "analyses.flame.format=hdf5")
    assert not list(released.glob("finished/source.conditional*"))
    assert not list(released.glob("finished/flame/*.vti"))
    assert len(list(released.glob("finished/flame/*.h5"))) == 3
    assert (released / "finished/flame.c.svg").exists()
    after = tables(released / "finished")
    assert list(after) == ["source", "state"]
    np.testing.assert_allclose(after["source"]["E"], before["source"]["E"], 1e-10)


def test_the_second_formats_of_restart_and_checkpoint_resume(released):
    """version_2 is laminar.yaml after two of its three snapshots."""
    shutil.copytree(FORMATS / "version_2", "half")
    with h5py.File("half/checkpoint/state.h5") as file:
        assert file.attrs["version"] == 2
    assert (
        json.loads((released / "half/unchanged/.checkpoint/manifest.json").read_text())["format_version"] == 2
    )
    assert "at 0.0002 s" in flamebrush("simulate", "laminar.yaml", "--resume", "--output", "half").stderr
    flamebrush("simulate", "laminar.yaml", "--output", "whole")
    assert_same_tables(tables(released / "half/unchanged"), tables(released / "whole/unchanged"), TOLERANCE)
    assert_same_snapshots(
        read_snapshots("half/snapshots.h5"), read_snapshots("whole/snapshots.h5"), TOLERANCE
    )


def test_the_first_inventory_tells_which_stale_files_are_ours(released):
    shutil.copytree(FORMATS / "version_2/unchanged", "old", ignore=shutil.ignore_patterns(".checkpoint"))
    shutil.copy("old/state.G.svg", "old/state.mine.svg")
    run("pictures", "old")
    assert not (released / "old/state.G.svg").exists()
    assert (released / "old/state.mine.svg").exists()
