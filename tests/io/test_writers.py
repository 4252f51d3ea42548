"""h5py, PyVista and NumPy read back what flamebrush writes."""

import csv
import json
import resource
import shutil

import h5py
import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal
from support.datasets import convert, read_native, refusal, truncate
from support.programs import ROOT, flamebrush, run_program
from vtkmodules.vtkIOXML import vtkXMLPPolyDataReader

MARKUP = "<b>&\"é\": 'a'"
NAMES = ["T", "u_x", "u_y", "u_z", "tilde(c)/2", MARKUP, *(f"tau_{a}{b}" for a in "xyz" for b in "xyz")]


def make_source(folder, shape, stretched=False):
    """Two snapshots of random fields. Returns their `input` map, axes and fields."""
    axes = [
        1 + (axis + 1) * np.arange(n, dtype=float) ** (1.5 if stretched and axis == 1 else 1)
        for axis, n in enumerate(shape)
    ]
    values = np.random.default_rng(5).normal(size=(2, len(NAMES), *shape))
    for step in range(2):
        values[step].tofile(folder / f"source_{step}.bin")
    keys = {
        "path": str(folder / "source_*.bin"),
        "shape": shape,
        "precision": "float64",
        "axis_order": "xyz",
        "variables": NAMES,
    }
    keys["grid"] = {name: points.tolist() for name, points in zip("xyz", axes, strict=True)}
    return keys, axes, [dict(zip(NAMES, snapshot, strict=True)) for snapshot in values]


def write(source, kind, target, ranks=1, status=0, file_limit=None, **options):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit, file_limit))

    job = json.dumps({"input": source, "write": kind, "to": str(target), **options}, ensure_ascii=False)
    return run_program(
        "io_driver", job, ranks=ranks, status=status, preexec_fn=limit_files if file_limit else None
    )


def assert_holds(converted, axes, snapshots):
    for ours, theirs in zip(converted.axes, axes, strict=True):
        assert_allclose(ours, theirs, rtol=1e-15)
    for ours, theirs in zip(converted.snapshots, snapshots, strict=True):
        assert ours.keys() == theirs.keys()
        for name in theirs:
            assert_array_equal(ours[name], theirs[name], name)


def assert_points(mesh, axes):
    assert_allclose(
        mesh.points, np.column_stack([c.ravel("F") for c in np.meshgrid(*axes, indexing="ij")]), rtol=1e-15
    )


@pytest.mark.parametrize(
    ("shape", "ranks", "work_bytes"),
    [((41, 37, 23), 1, 2**26), ((41, 37, 23), 3, 50_000), ((2, 1, 2), 3, 2**26), ((9, 7, 1), 1, 100)],
)
def test_native_files_read_back(tmp_path, shape, ranks, work_bytes):
    source, axes, snapshots = make_source(tmp_path, shape, stretched=True)
    write(source, "native", tmp_path / "out.h5", ranks, work_bytes=work_bytes)
    assert_holds(read_native(tmp_path / "out.h5"), axes, snapshots)
    assert_holds(convert(tmp_path / "out.h5"), axes, snapshots)
    assert_holds(convert(tmp_path / "out.xdmf"), axes, snapshots)
    reader = pv.get_reader(tmp_path / "out.xdmf")
    reader.set_active_time_point(1)
    mesh = reader.read()
    assert_points(mesh, axes)
    for name in NAMES:
        assert_array_equal(mesh[name], snapshots[1][name].ravel("F"))


@pytest.mark.parametrize(
    ("shape", "stretched", "ranks", "work_bytes", "kind"),
    [
        ((13, 9, 6), False, 1, 2**26, "vti"),
        ((13, 9, 6), True, 1, 2**26, "vtr"),
        ((13, 9, 6), False, 3, 10_000, "pvti"),
        ((13, 9, 1), True, 1, 3000, "pvtr"),
        ((3, 2, 2), False, 3, 2**26, "pvti"),
    ],
)
def test_vtk_files_read_back(tmp_path, shape, stretched, ranks, work_bytes, kind):
    source, axes, snapshots = make_source(tmp_path, shape, stretched)
    write(source, "vtk", tmp_path / "a & b", ranks, work_bytes=work_bytes)
    reader = pv.get_reader(tmp_path / "a & b.pvd")
    assert [entry.path for entry in reader.datasets] == [f"a & b0.{kind}", f"a & b1.{kind}"]
    mesh = pv.read(tmp_path / f"a & b1.{kind}")
    assert_points(mesh, axes)
    for array, names in {"T": ["T"], MARKUP: [MARKUP], "u": NAMES[1:4], "tau": NAMES[6:]}.items():
        assert_array_equal(
            mesh[array].reshape(mesh.n_points, -1).T, [snapshots[1][name].ravel("F") for name in names]
        )
    assert_holds(convert(tmp_path / "a & b.pvd"), axes, snapshots)


def test_single_precision(tmp_path):
    source, _, snapshots = make_source(tmp_path, (5, 4, 3))
    write(source, "native", tmp_path / "out.h5", single=True)
    write(source, "vtk", tmp_path / "out", single=True)
    expected = snapshots[0]["T"].astype("f4")
    assert_array_equal(read_native(tmp_path / "out.h5")["T"], expected, strict=True)
    assert_array_equal(pv.read(tmp_path / "out0.vti")["T"], expected.ravel("F"), strict=True)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_failed_append_leaves_the_file_as_it_was(tmp_path, ranks):
    source, axes, snapshots = make_source(tmp_path, (41, 37, 23))
    file = tmp_path / "out.h5"
    write(source, "native", file, ranks, status=2, failing_rank=ranks - 1)
    assert not list(tmp_path.glob("*out*"))
    write(source, "native", file)
    before = file.read_bytes()
    assert (
        write(source, "native", file, ranks, status=2, failing_rank=ranks - 1).stderr.count("planted failure")
        == 1
    )
    full_disk = write(source, "native", file, ranks, status=1, file_limit=len(before) + 100_000).stderr
    assert "out.h5: File too large. Free some disk space" in full_disk
    assert file.read_bytes() == before
    write(source, "native", file)
    assert_holds(read_native(file), axes, 2 * snapshots)


def test_vtk_reports_a_full_disk_and_leaves_no_part_of_a_file(tmp_path):
    source, _, _ = make_source(tmp_path, (13, 9, 6))
    assert "out0.vti" in write(source, "vtk", tmp_path / "out", status=1, file_limit=20_000).stderr
    assert not list(tmp_path.glob("*out*"))


def test_version_1_of_the_native_format_stays_readable(tmp_path):
    file = shutil.copy(ROOT / "tests/formats/native_v1.h5", tmp_path / "a.h5")
    flame = convert(file)
    assert flame.times == [0.5]
    assert flame.periodic == [True, False, False]
    assert flame.units == {"T": "K", "tilde(c)/2": "1"}
    assert_array_equal(flame.axes[1], [0, 1, 3])
    assert_array_equal(flame["T"], 300 + np.arange(24).reshape(4, 3, 2))
    with h5py.File(file, "r+") as edited:
        edited["extra/table"] = [1, 2]
    assert "4 x 3 x 2" in flamebrush("inspect", file).stdout
    with h5py.File(file, "r+") as edited:
        edited.attrs["version"] = 3
    assert "Upgrade flamebrush" in refusal(file)
    truncate(file)
    assert "a.h5: truncated" in refusal(file)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    run_program("io_driver", json.dumps({"write": "samples", "to": str(folder)}))
    return folder


def test_tables_keep_every_digit_and_make_no_formula(samples):
    with (samples / "table.csv").open(newline="") as file:
        rows = list(csv.reader(file))
    assert rows == [
        ["'=name", "a/b", "count"],
        ["'-u_x", "0.1", "9007199254740993"],
        ['max(a, "b")\n', "", "-1"],
        ["'@é", "-1e-300", "0"],
    ]
    for path in (samples / "results.h5", ROOT / "tests/formats/results_v1.h5"):
        with h5py.File(path) as file:
            assert (file.attrs["format"], file.attrs["version"]) == ("flamebrush results", 1)
            assert list(file["sample"].attrs["columns"]) == ["=name", "a/b", "count"]
            assert list(file["sample/=name"].asstr()) == ["-u_x", 'max(a, "b")\n', "@é"]
            assert_array_equal(file["sample/a%2Fb"], [0.1, np.nan, -1e-300])
            assert file["sample/a%2Fb"].attrs["unit"] == "m/s"
            assert file["sample/count"][0] == 2**53 + 1
            assert file["empty/x"].shape == (0,)


def test_npy_has_named_columns(samples):
    assert np.load(samples / "plain.npy").tolist() == [(1, 2), (3, 4), (5, 6)]
    assert np.load(samples / "named.npy").dtype.names == ("a'\\b", MARKUP)


def test_surface_pieces_join_into_the_contour_of_pyvista(samples):
    grid = pv.RectilinearGrid(np.arange(12.0), np.arange(9.0) * 1.5, np.arange(8.0) ** 1.3)
    grid["distance"] = np.linalg.norm(grid.points - [5.2, 6.1, 6.3], axis=1)
    theirs = grid.contour([4])
    reader = vtkXMLPPolyDataReader(file_name=str(samples / "sphere.pvtp"))
    reader.Update()
    ours = pv.wrap(reader.GetOutput())
    assert ours.area == pytest.approx(theirs.area, rel=1e-3)
    closed = ours.clean()
    assert (closed.n_points, closed.n_cells, closed.n_open_edges) == (theirs.n_points, theirs.n_cells, 0)
    assert_allclose(np.sort(closed.points, axis=0), np.sort(theirs.points, axis=0), atol=1e-5)
    assert_allclose(ours[MARKUP], ours.points @ [1, 2, 3])
    circle = pv.read(samples / "circle.vtp")
    assert circle.compute_cell_sizes()["Length"].sum() == pytest.approx(2 * np.pi * 4, rel=0.02)
