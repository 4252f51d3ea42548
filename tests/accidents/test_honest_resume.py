"""A resume notices every change that matters and no other, and starting afresh discards nothing."""

import copy
import os
import shutil
import time

import h5py
import numpy as np
import pytest
import pyvista as pv
import yaml
from support.faults import calls_of, nth_call, run_faulty
from support.programs import flamebrush
from support.simulations import Simulation, assert_same_snapshots, read_snapshots
from support.studies import Run, assert_same_tables, read_table, write_native

HEAT = {"heat": {"type": "summary", "of": "tilde(T)"}}
STUDY = {"input": {"path": "dns"}, "filter": {"widths": "3 mm"}, "analyses": HEAT}


def killed_after(folder, study, n_snapshots, *options):
    """Returns what the killed run has said."""
    file = folder / "study.yaml"
    file.write_text(yaml.safe_dump(study, sort_keys=False))
    shutil.rmtree(folder / "trial", ignore_errors=True)
    if (folder / "results").exists():
        shutil.copytree(folder / "results", folder / "trial")
    (calls,) = calls_of(folder / "trial", "run", file, "--output", folder / "trial", *options)
    at = nth_call(calls, n_snapshots + 1, "rename", ".state")
    return run_faulty(
        folder / "results", "run", file, "--output", folder / "results", *options, kind="kill", at=at
    ).stderr


def stored_as(kind, folder, axes, fields):
    """The keys of `input`, and a function that changes one cell of the second snapshot's T."""

    def edit_hdf5(file, name):
        with h5py.File(file, "r+") as stored:
            stored[name][1, 0, 1] += 1

    def edit_bytes(file):
        data = bytearray(file.read_bytes())
        data[data.index(fields[1]["T"][1, 0, 1].tobytes())] ^= 1
        file.write_bytes(data)

    if kind == "blastnet":
        return {"path": "dns"}, lambda: edit_bytes(folder / "dns/data/T_K_id001.dat")
    if kind == "native":
        file = write_native(folder / "a.h5", axes, fields)
        return {"path": "a.h5"}, lambda: edit_hdf5(file, "snapshots/000001/T")
    for index, snapshot in enumerate(fields):
        if kind == "vtk":
            grid = pv.RectilinearGrid(*axes)
            grid.point_data.update({name: values.ravel("F") for name, values in snapshot.items()})
            grid.save(folder / f"s{index}.vtr", compression=None)
            continue
        with h5py.File(folder / f"s{index}.h5", "w") as file:
            file.update(dict(zip("xyz", axes, strict=True)) | snapshot)
    if kind == "hdf5":
        return {"path": "s*.h5"}, lambda: edit_hdf5(folder / "s1.h5", "T")

    def edit_vtk():
        grid = pv.read(folder / "s1.vtr")
        grid["T"][5] += 1
        grid.save(folder / "s1.vtr", compression=None)

    return {"path": "s*.vtr"}, edit_vtk


def test_a_copy_resumes_and_one_changed_cell_is_noticed_whatever_the_dates(tmp_path, series):
    inputs = {}
    for kind in ["blastnet", "native", "hdf5", "vtk"]:
        shutil.copytree(tmp_path / "dns", tmp_path / kind / "dns")
        inputs[kind] = stored_as(kind, tmp_path / kind, *series)
    time.sleep(2.1)  # Only files of this age are trusted without being read.
    for kind, (keys, edit) in inputs.items():
        folder, study = tmp_path / kind, STUDY | {"input": keys}
        first = Run(folder, study)
        moved = shutil.copytree(folder, tmp_path / f"copy of {kind}", copy_function=shutil.copyfile)
        resumed = Run(moved, study, "--resume", ranks=2 if kind == "native" else 1)
        assert "resuming after 6 snapshots" in resumed.stderr
        assert_same_tables(resumed.tables(), first.tables(), 0)

        dates = {file: file.stat().st_mtime_ns for file in folder.rglob("*") if file.is_file()}
        edit()
        for file, date in dates.items():
            if file.stat().st_mtime_ns != date:
                os.utime(file, ns=(date, date))
    time.sleep(2.1)
    for kind, (keys, _) in inputs.items():
        refusal = Run(tmp_path / kind, STUDY | {"input": keys}, "--resume", status=2).stderr
        assert "T of the snapshot" in refusal and "has changed" in refusal


@pytest.mark.usefixtures("series")
def test_other_units_and_included_files_are_noticed(tmp_path):
    (tmp_path / "more.yaml").write_text("warm: T + 1")
    study = STUDY | {"include": "more.yaml", "analyses": {"heat": {"type": "summary", "of": "warm"}}}
    Run(tmp_path, study)
    assert (
        "T of the snapshot"
        in Run(tmp_path, study, "--resume", "--set", "input.units.T=degC", status=2).stderr
    )
    (tmp_path / "more.yaml").write_text("warm: T + 2")
    assert "the definition of warm has changed" in Run(tmp_path, study, "--resume", status=2).stderr


MANY = {
    "input": {"path": "dns", "periodic": ["x", "y", "z"]},
    "filter": {"widths": ["2.7 mm"]},
    "analyses": {
        "binned": {"type": "conditional", "of": "tilde(T)", "given": {"T": {"bins": 4}}},
        "waves": {"type": "spectrum", "of": "T", "region": {"x": [0, "6 mm"]}, "along": "y"},
        "skin": {"type": "iso_surface", "field": "T", "levels": [600]},
        "pictures": {"type": "fields", "of": "T", "slice": {"z": "2 mm"}},
    },
}


@pytest.mark.usefixtures("series")
def test_the_same_settings_in_other_words_resume(tmp_path):
    first = Run(tmp_path, MANY).tables()
    other = copy.deepcopy(MANY) | {"about": "The same.", "derivatives": {"order": 6}}
    other["analyses"] = dict(reversed(other["analyses"].items()))
    other["filter"] = {"kernel": "gaussian", "widths": "0.0027 m"}
    other["analyses"]["skin"]["levels"] = 600.0
    other["analyses"]["pictures"]["format"] = "vtk"
    other["analyses"]["binned"]["of"] = "tilde( T )"
    resumed = Run(tmp_path, other, "--resume")
    assert "resuming after 6 snapshots" in resumed.stderr
    assert_same_tables(
        {name: resumed[name] for name in ["skin", "waves"]},
        {name: first[name] for name in ["skin", "waves"]},
        0,
    )
    np.testing.assert_array_equal(resumed["binned"]["mean"], first["binned"]["mean"])


@pytest.mark.usefixtures("series")
def test_a_real_change_is_named_by_its_key(tmp_path):
    Run(tmp_path, MANY)
    for change in [
        "analyses.binned.given.T.bins=5",
        "analyses.binned.weight=mass",
        "analyses.waves.region.x=[6 mm, 12 mm]",
        "analyses.skin.write=false",
        "analyses.skin.levels=[601]",
        "analyses.pictures.slice.z=5 mm",
        "analyses.pictures.precision=float32",
        "analyses.pictures.format=hdf5",
        "filter.kernel=box",
        "input.periodic=[y]",
    ]:
        assert (
            f"{change.split('=')[0]} has changed"
            in Run(tmp_path, MANY, "--resume", "--set", change, status=2).stderr
        )


def test_the_time_derivative_at_the_end_is_renewed_when_a_series_grows(tmp_path, series):
    study = {"input": {"path": "a.h5"}, "analyses": {"rate": {"type": "summary", "of": "ddt_T"}}}
    write_native(tmp_path / "a.h5", series[0], series[1][:4])
    Run(tmp_path, study)
    write_native(tmp_path / "a.h5", *series)
    resumed = Run(tmp_path, study, "--resume")
    assert "resuming after 3 snapshots" in resumed.stderr
    assert_same_tables(resumed.tables(), Run(tmp_path, study, output="whole").tables(), 0)


@pytest.mark.usefixtures("series")
def test_a_forgotten_resume_costs_nothing(tmp_path):
    killed_after(tmp_path, STUDY, 4)
    assert "stop it and add --resume" in killed_after(tmp_path, STUDY, 1)
    other = Run(tmp_path, STUDY, "--set", "filter.widths=4 mm")
    assert "keeps the work of an earlier run" in other.stderr
    resumed = Run(tmp_path, STUDY, "--resume")
    assert "resuming after 4 snapshots" in resumed.stderr
    assert_same_tables(resumed.tables(), Run(tmp_path, STUDY, output="whole").tables(), 0)
    assert [folder.name for folder in resumed.output.glob(".checkpoint*")] == [".checkpoint"]


@pytest.mark.usefixtures("series")
def test_a_start_on_changed_data_resumes_though_an_older_one_got_further(tmp_path):
    killed_after(tmp_path, STUDY, 4)
    np.full((12, 10, 8), 500, "<f4").tofile(tmp_path / "dns/data/T_K_id000.dat")
    killed_after(tmp_path, STUDY, 2)
    resumed = Run(tmp_path, STUDY, "--resume")
    assert "resuming after 2 snapshots" in resumed.stderr
    assert_same_tables(resumed.tables(), Run(tmp_path, STUDY, output="whole").tables(), 0)


@pytest.mark.usefixtures("series")
def test_a_conversion_continues_only_a_copy_of_the_same_data(tmp_path):
    (calls,) = calls_of(tmp_path / "trial", "convert", tmp_path / "dns", tmp_path / "trial/a.h5")
    arguments = ["convert", tmp_path / "dns", tmp_path / "out/a.h5"]
    at = nth_call(calls, 5, "write at 40 ", "a.h5")
    run_faulty(tmp_path / "out", *arguments, kind="kill", at=at)
    assert (
        "of other data is kept"
        in run_faulty(tmp_path / "out", *arguments, "--float32", kind="kill", at=12).stderr
    )
    assert "4 of the snapshots are converted already" in flamebrush(*arguments).stderr
    assert (tmp_path / "out/a.h5").read_bytes() == (tmp_path / "trial/a.h5").read_bytes()
    assert "a.h5 exists" in flamebrush(*arguments, status=2).stderr
    np.full((12, 10, 8), 500, "<f4").tofile(tmp_path / "dns/data/T_K_id003.dat")
    assert "no copy of this data" in flamebrush(*arguments, "--resume", status=2).stderr


FLAME = {
    "type": "planar_flame",
    "chemistry": {"model": "one_step"},
    "grid": {"cells": [56], "length": "2.7 mm"},
    "time": {"end": "0.2 ms"},
    "snapshots": {"every": "0.05 ms"},
    "in_situ": [{"pipeline": "heat.yaml", "every": "0.05 ms"}],
}


@pytest.fixture
def halfway(tmp_path):
    (tmp_path / "heat.yaml").write_text(
        "analyses: {mean: {type: summary, of: T}, rate: {type: summary, of: omega_c}}"
    )
    return Simulation(tmp_path, FLAME, {"time.end": "0.1 ms"})


def test_a_case_in_other_words_resumes_bit_for_bit(tmp_path, halfway):
    whole = Simulation(tmp_path, FLAME, output="whole")
    (tmp_path / "heat.yaml").write_text(
        "analyses: {rate: {of: omega_c, type: summary}, mean: {type: summary, of: [T]}}"
    )
    other = FLAME | {
        "grid": {"order": 6, "length": 0.0027, "cells": 56},
        "chemistry": {"prandtl": 0.30, "model": "one_step"},
    }
    resumed = Simulation(tmp_path, other, {}, "--resume")
    assert_same_snapshots(resumed.snapshots(), whole.snapshots(), 0)
    assert (halfway.output / "heat/mean.csv").read_text() == (whole.output / "heat/mean.csv").read_text()
    for key, value in [("grid.length", "2.8 mm"), ("grid.order", 4), ("chemistry.prandtl", 0.31)]:
        assert (
            f"'{key}' has changed" in Simulation(tmp_path, FLAME, {key: value}, "--resume", status=2).stderr
        )


def test_the_remedy_for_a_changed_in_situ_pipeline_works(tmp_path, halfway):
    (tmp_path / "heat.yaml").write_text("analyses: {mean: {type: summary, of: rho}}")
    assert "rename the pipeline's file" in Simulation(tmp_path, FLAME, {}, "--resume", status=2).stderr
    (tmp_path / "heat.yaml").rename(tmp_path / "later.yaml")
    resumed = Simulation(
        tmp_path, FLAME | {"in_situ": {"pipeline": "later.yaml", "every": "0.05 ms"}}, {}, "--resume"
    )
    assert "has no statistics for 1 of its times" in resumed.stderr
    assert (halfway.output / "heat/rate.csv").exists()


def test_a_simulation_tells_its_own_snapshots_from_others(tmp_path, halfway):
    other = Simulation(tmp_path, FLAME, {"time.end": "0.1 ms", "chemistry.prandtl": 0.31}, output="other")
    shutil.copy(other.output / "snapshots.h5", halfway.output)
    assert "is of another run" in Simulation(tmp_path, FLAME, {}, "--resume", status=2).stderr
    for name in ["snapshots.h5", "monitors.csv"]:
        (halfway.output / name).unlink()
    assert "is gone, with 2 snapshots" in Simulation(tmp_path, FLAME, {}, "--resume").stderr
    assert len(read_snapshots(halfway.output / "snapshots.h5")) == 2
    assert read_table(halfway.output / "monitors.csv")["step"][0] == 0


def test_statistics_and_fields_of_a_sibling_are_refused(tmp_path, halfway):
    steps = {"time.max_step": "5 us", "time.end": "0.1 ms"}
    ours = Simulation(tmp_path, FLAME, steps, output="ours").output
    theirs = Simulation(tmp_path, FLAME, steps | {"chemistry.prandtl": 0.31}, output="theirs").output
    states = {file.name: file for file in theirs.glob("heat/.checkpoint/*.state")}
    for files, cause in [
        (theirs.glob("checkpoint/fields-*"), "is not the file that"),
        (states.values(), "two checkpoints have been mixed"),
        (theirs.glob("heat/.checkpoint/*.*"), "its statistics are of the simulation"),
    ]:
        shutil.rmtree(halfway.output)
        shutil.copytree(ours, halfway.output)
        for file in files:
            shutil.copy(file, halfway.output / file.relative_to(theirs))
        assert cause in Simulation(tmp_path, FLAME, {}, "--resume", status=2).stderr


def test_lost_in_situ_statistics_stop_the_run_until_they_are_back(tmp_path, halfway):
    (halfway.output / "heat").rename(tmp_path / "moved")
    assert "but its folder holds 0" in Simulation(tmp_path, FLAME, {}, "--resume", status=2).stderr
    assert not (halfway.output / "heat").exists()
    (tmp_path / "moved").rename(halfway.output / "heat")
    Simulation(tmp_path, FLAME | {"in_situ": []}, {"time.end": "0.16 ms"}, "--resume")
    for end in ["0.2 ms", "0.25 ms"]:
        resumed = Simulation(tmp_path, FLAME, {"time.end": end}, "--resume")
        assert "no statistics for 1 of its times, from 0.00015" in resumed.stderr


def test_in_situ_fields_outlast_a_run_into_their_folder_and_follow_a_rollback(tmp_path):
    pipeline = "analyses: {out: {type: fields, of: T}}"
    (tmp_path / "heat.yaml").write_text(pipeline)
    output = Simulation(tmp_path, FLAME, {"time.end": "0.1 ms"}).output
    early = {file.name: file.read_bytes() for file in output.glob("heat/out/*.vti")}
    shutil.copytree(output / "checkpoint", tmp_path / "backup")
    Run(tmp_path, pipeline, "--input", output / "snapshots.h5", output="run/heat")
    Simulation(tmp_path, FLAME, {}, "--resume")
    shutil.rmtree(output / "checkpoint")
    (tmp_path / "backup").rename(output / "checkpoint")
    (output / "monitors.csv").write_text("mine")
    Simulation(tmp_path, FLAME, {"time.max_step": "3 us"}, "--resume")
    files = {file.name: file.read_bytes() for file in output.glob("heat/out/*.vti")}
    assert len(files) == 4 and early.items() <= files.items()
    assert (output / "monitors.edited-1.csv").read_text() == "mine"
    (output / "heat/out" / min(files)).unlink()
    assert "whose files are gone" in Simulation(tmp_path, FLAME, {}, "--resume").stderr
