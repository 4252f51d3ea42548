"""A folder that is used twice, linked or half copied loses nothing, and misleads nobody."""

import os
import shutil

import numpy as np
import pytest
from support.programs import flamebrush
from support.simulations import Simulation
from support.studies import Run, write_native

HEAT = {"type": "summary", "of": "T"}
PICTURES = {"type": "fields", "of": "T", "format": "hdf5"}
FLAME = {
    "type": "planar_flame",
    "chemistry": {"model": "one_step"},
    "grid": {"cells": [48], "length": "2.4 mm"},
    "time": {"end": "40 us"},
    "snapshots": {"every": "20 us"},
    "monitors": {"steps": 1},
}


def study(path, **analyses):
    return {"input": {"path": path}, "analyses": analyses}


def contents(folder):
    return {str(file.relative_to(folder)): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.parametrize("other", ["b.h5", "a.h5"])
def test_results_of_other_data_are_warned_of_until_they_are_gone(tmp_path, series, other):
    axes, fields = series
    write_native(tmp_path / "a.h5", axes, fields[:2])
    Run(tmp_path, study("a.h5", heat=HEAT, out=PICTURES))
    write_native(tmp_path / other, axes, fields[2:4])
    for _ in range(2):
        run = Run(tmp_path, study(other, new=HEAT))
        assert any("a.h5: heat.csv, out/." in warning["message"] for warning in run.warnings())
    (run.output / "heat.csv").unlink()
    shutil.rmtree(run.output / "out")
    assert "also holds" not in Run(tmp_path, study(other, new=HEAT)).stderr


@pytest.mark.usefixtures("series")
def test_results_of_the_same_data_get_a_note_even_if_it_has_moved(tmp_path):
    Run(tmp_path, study("dns", heat=HEAT, out=PICTURES))
    assert "also holds" not in Run(tmp_path, study("dns", heat=HEAT, out=PICTURES), "--resume").stderr
    (tmp_path / "dns").rename(tmp_path / "moved")
    run = Run(tmp_path, study("moved", new=HEAT))
    assert "no part of this one: heat.csv, out/." in run.stderr
    assert not any("also holds" in warning["message"] for warning in run.warnings())


def test_a_branch_of_hard_links_leaves_the_original_alone(tmp_path):
    original = Simulation(tmp_path, FLAME)
    before = contents(original.output)
    shutil.copytree(original.output, tmp_path / "branch", copy_function=os.link)
    branch = Simulation(tmp_path, FLAME, {"time.end": "80 us"}, "--resume", output="branch")
    assert contents(original.output) == before
    assert len(branch.snapshots()) == len(original.snapshots()) + 2
    assert (branch.output / "snapshots.xdmf").read_text().count("<Time ") == len(branch.snapshots())


def test_a_table_of_other_settings_is_kept(tmp_path):
    def tabulate(chemistry):
        (tmp_path / "table.yaml").write_text(f"{{type: free_flame, chemistry: {{{chemistry}}}}}")
        return flamebrush("tabulate", tmp_path / "table.yaml", "--output", tmp_path / "out").stderr

    tabulate("model: one_step, prandtl: 0.5")
    assert "is kept" not in tabulate("prandtl: 0.5, model: one_step")
    first = {name: data for name, data in contents(tmp_path / "out").items() if not name.startswith(".")}
    assert "earlier-1" in tabulate("model: one_step, prandtl: 0.4")
    assert "earlier-2" in tabulate("model: one_step, prandtl: 0.3")
    assert contents(tmp_path / "out/earlier-1") == first
    assert (tmp_path / "out/table.h5").read_bytes() != first["table.h5"]


@pytest.mark.parametrize("n_bytes", [0, 3000])
def test_cut_snapshots_are_refused_with_a_remedy_that_works(tmp_path, n_bytes):
    file = Simulation(tmp_path, FLAME).output / "snapshots.h5"
    os.truncate(file, n_bytes)
    longer = (tmp_path, FLAME, {"time.end": "80 us"}, "--resume")
    assert "move this file away: the run then goes on" in Simulation(*longer, status=2).stderr
    file.rename(tmp_path / "cut.h5")
    np.testing.assert_allclose([one["time"] for one in Simulation(*longer).snapshots()], [60e-6, 80e-6])


@pytest.mark.usefixtures("series")
def test_one_refusal_names_all_foreign_files(tmp_path):
    pipeline = study("dns", heat=HEAT, one=PICTURES, two=PICTURES)
    output = Run(tmp_path, pipeline).output
    states = sorted(Run(tmp_path, pipeline, output="other").output.glob(".checkpoint/*.state"))[:3]
    names = ["one/one_id007.h5", "one/one_id008.h5", "two/two_id007.h5"]
    for name in names:
        (output / name).write_text("foreign")
    refusal = Run(tmp_path, pipeline, "--resume", status=2).stderr
    assert all(name in refusal for name in names)
    for name in names:
        (output / name).unlink()
    for state in states:
        shutil.copy(state, output / ".checkpoint")
    refusal = Run(tmp_path, pipeline, "--resume", status=2).stderr
    assert [state.name in refusal for state in states] == [True] * 3
