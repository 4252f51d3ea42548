"""Each snapshot of a series counts once, and all are of one flow."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.datasets import convert, refusal, write_blastnet
from support.studies import Run, cantera_mechanism, write_native

X = np.arange(6) / 1024
AXES = [X, [0], [0]]


def write_step(file, time, values, name="T", unit=None):
    file.parent.mkdir(exist_ok=True)
    with h5py.File(file, "w") as out:
        out.update({"x": X, name: values + 0 * X})
        if time is not None:
            out.attrs["time"] = time
        if unit:
            out[name].attrs["units"] = unit


def study(folder, path, of="T", keys=None, *arguments, **options):
    analyses = {"s": {"type": "summary", "of": of, "per_snapshot": True}, "f": {"type": "fields", "of": "T"}}
    return Run(folder, {"input": {"path": path, **(keys or {})}, "analyses": analyses}, *arguments, **options)


def test_equal_labels_in_different_folders_are_different_snapshots(tmp_path):
    for value, name in enumerate(["a/s1.h5", "a/s2.h5", "b/s1.h5"]):
        write_step(tmp_path / name, value, 300 + value)
    for arguments in ([], ["--resume"]):
        run = study(tmp_path, ["a/s*.h5", "b/s*.h5"], "T", None, *arguments)
        assert list(run["s"]["snapshot"]) == ["a/s1.h5", "s2.h5", "b/s1.h5"]
        assert_allclose(run["s"]["mean"], [300, 301, 302])
        assert len(list(run.output.glob("f/*.vti"))) == 3


def test_files_of_one_variable_each_stay_with_their_folder(tmp_path):
    for value, folder in enumerate("ab"):
        (tmp_path / folder).mkdir()
        for name in ("T", "p"):
            np.save(tmp_path / folder / f"{name}.npy", 300 + value + X)
    run = study(tmp_path, ["a/{variable}.npy", "b/{variable}.npy"], keys={"grid": {"spacing": 1}})
    assert_allclose(run["s"]["min"], [300, 301])


def test_a_file_that_is_reached_twice_counts_once(tmp_path):
    for step in (1, 2):
        write_step(tmp_path / f"s{step}.h5", None, 300 * step)
    (tmp_path / "s_latest.h5").symlink_to("s2.h5")
    for path in ("s*.h5", ["s1.h5", "s2.h5", "s1.h5"]):
        run = study(tmp_path, path)
        assert_allclose(run["s"]["mean"], [300, 600])
        assert "count once" in run.stderr


def test_a_time_that_a_restart_wrote_twice(tmp_path):
    for run, times in enumerate([(1, 2, 3), (3, 4, 5)]):
        for time in times:
            write_step(tmp_path / f"run{run}/s{time}.h5", time, 300 + time**2 + run / 8)
    both = study(tmp_path, "run*/s*.h5", "ddt_T")
    assert "t = 3 s (run0/s3.h5, run1/s3.h5)" in both.stderr
    assert_allclose(both["s"]["mean"], 2 * both["s"]["time"])
    for kept, offsets in {
        "first": [0, 0, 0, 1, 1],
        "last": [0, 0, 1, 1, 1],
        "all": [0, 0, 0, 1, 1, 1],
    }.items():
        table = study(tmp_path, "run*/s*.h5", "T", {"snapshots": {"repeated": kept}}, "--strict")["s"]
        assert_allclose(8 * (table["mean"] - 300 - table["time"] ** 2), offsets, atol=1e-9)


def test_time_derivatives_come_from_the_nearest_times_in_any_order(tmp_path):
    times = np.array([1.0, 5, 2, 4, 3])
    for index, time in enumerate(times):
        write_step(tmp_path / f"s{index}.h5", time, 300 + time**3)
    # A central difference of t^3 with unit steps is 3 t^2 + 1.
    assert_allclose(study(tmp_path, "s*.h5", "ddt_T")["s"]["mean"][2:], 3 * times[2:] ** 2 + 1)


def test_snapshots_of_another_chemistry_are_refused_but_not_a_copy_of_the_same(tmp_path):
    text = cantera_mechanism("h2o2.yaml").read_text()
    for case, mechanism in {
        "a": text,
        "b": "# A copy.\n" + text,
        "c": text.replace("A: 1.2e+17", "A: 2e+17"),
    }.items():
        write_blastnet(tmp_path / case, AXES, [{"T_K": 300 + X}], chem_thermo_tran={"cantera_yaml": "m.yaml"})
        (tmp_path / case / "m.yaml").write_text(mechanism)
    assert "they differ in mechanism" in refusal(tmp_path / "?")
    assert len(convert(tmp_path / "?", snapshots=[0, 1]).snapshots) == 2


def test_snapshots_at_another_ambient_pressure_are_refused(tmp_path):
    for atmospheres in (1, 2):
        with h5py.File(write_native(tmp_path / f"{atmospheres}.h5", AXES, [{"T": 300}]), "r+") as file:
            file.attrs["ambient_pressure"] = 101325.0 * atmospheres
    assert "ambient pressure of 202650 Pa" in refusal(tmp_path / "*.h5")
    assert study(tmp_path, "*.h5", "p", {"snapshots": [1]})["s"]["mean"] == pytest.approx(202650)


@pytest.mark.parametrize(
    ("name", "units", "message"),
    [
        ("f", ("m", "s"), "f is in s, but in m"),
        ("p", ("bar", None), "p is in Pa, but in bar"),
        ("T", ("K", "s"), "'T' is read as T_stored"),
    ],
)
def test_a_variable_keeps_its_unit_throughout(tmp_path, name, units, message):
    for step, unit in enumerate(units):
        write_step(tmp_path / f"s{step}.h5", step, 1, name, unit)
    assert message in refusal(tmp_path / "s*.h5")


def test_stated_units_and_spellings_may_change(tmp_path):
    write_step(tmp_path / "s0.h5", 0, 2, "pressure", "bar")
    write_step(tmp_path / "s1.h5", 1, 200, "P", "kPa")
    assert_allclose([snapshot["p"] for snapshot in convert(tmp_path / "s*.h5").snapshots], 2e5)
