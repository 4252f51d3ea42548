"""Coordinates that decrease: every value keeps its position, in each format and with the key `grid`."""

import h5py
import numpy as np
import pytest
import pyvista as pv
from support.studies import Run, evaluate, write_blastnet

X = np.linspace(3e-3, 0, 7)
Y = 1e-3 * np.cos(np.pi * np.arange(17) / 16)
Z = np.linspace(0, 1e-3, 5)


def field(x, y, z):
    x, y, z = np.meshgrid(x, y, z, indexing="ij")
    return 500 + 2e4 * x + 1e5 * y - 3e4 * z


def hdf5(folder):
    with h5py.File(folder / "d.h5", "w") as file:
        file.update(x=X, y=Y, z=Z, T=field(X, Y, Z).T)
    return {"path": "d.h5"}


def meshes(folder):
    with h5py.File(folder / "d.h5", "w") as file:
        file.update(dict(zip("xyz", np.meshgrid(X, Y, Z, indexing="ij"), strict=True)), T=field(X, Y, Z))
    return {"path": "d.h5"}


def blastnet(folder):
    write_blastnet(folder / "d", [X, Y, Z], [{"T_K": field(X, Y, Z)}])
    return {"path": "d"}


def vtk(folder):
    grid = pv.RectilinearGrid(X, Y, Z)
    grid["T"] = field(X, Y, Z).ravel("F")
    grid.save(folder / "d.vtr")
    return {"path": "d.vtr"}


def xdmf(folder):
    hdf5(folder)
    item = '<DataItem Format="HDF" Dimensions="{}">d.h5:/{}</DataItem>'.format
    (folder / "d.xdmf").write_text(
        '<Xdmf><Domain><Grid><Topology TopologyType="3DRectMesh" Dimensions="5 17 7"/>'
        f'<Geometry GeometryType="VXVYVZ">{item(7, "x")}{item(17, "y")}{item(5, "z")}</Geometry>'
        f'<Attribute Name="T">{item("5 17 7", "T")}</Attribute></Grid></Domain></Xdmf>'
    )
    return {"path": "d.xdmf"}


def raw(folder):
    field(X, Y, Z).tofile(folder / "T.bin")
    np.save(folder / "y.npy", Y)
    keys = {"path": "T.bin", "shape": [7, 17, 5], "precision": "float64", "axis_order": "xyz"}
    return keys | {"grid": {"x": X.tolist(), "y": "y.npy", "z": Z.tolist()}}


@pytest.mark.parametrize("write", [hdf5, meshes, blastnet, vtk, xdmf, raw])
def test_a_region_of_a_linear_field_keeps_its_values_and_slopes(tmp_path, write):
    keys = write(tmp_path) | {"region": {"y": ["2 cells", "11 cells"]}}
    found = evaluate(tmp_path, {"input": keys}, ["T", "grad(T)_y"])
    np.testing.assert_allclose(found["T"], field(X[::-1], Y[::-1][2:11], Z), 1e-6)
    np.testing.assert_allclose(found["grad(T)_y"], 1e5, 1e-3)


@pytest.mark.parametrize("upper_first", [True, False])
def test_descending_bounds_give_the_volumes(tmp_path, upper_first):
    faces = np.array([8, 4, 3, 1, 0]) * 1e-3
    bounds = np.c_[faces[:-1], faces[1:]]
    with h5py.File(tmp_path / "d.h5", "w") as file:
        file.update(x=bounds.mean(1), x_bnds=bounds if upper_first else bounds[:, ::-1], f=[1.0, 2, 3, 4])
    run = Run(tmp_path, {"input": {"path": "d.h5"}, "analyses": {"s": {"type": "summary", "of": "f"}}})
    assert run["s"]["integral"] == pytest.approx(16e-3)


@pytest.mark.parametrize(
    ("key", "points", "slope", "warned"),
    [("y", Y, 1e5, False), ("y", Y[::-1], 1e5, True), ("z", Z[::-1], 3e4, True)],
)
def test_a_list_against_the_stored_coordinates_is_warned_of(tmp_path, key, points, slope, warned):
    keys = hdf5(tmp_path) | {"grid": {key: points.tolist()}, "boundary_points": []}
    run = Run(tmp_path, {"input": keys, "analyses": {"s": {"type": "summary", "of": f"grad(T)_{key}"}}})
    assert run["s"]["mean"] == pytest.approx(slope)
    assert ["against the dataset" in entry["message"] for entry in run.warnings()] == [True] * warned


def test_a_binary_file_of_coordinates_is_refused_in_words(tmp_path):
    keys = raw(tmp_path)
    keys["grid"]["y"] = "T.bin"
    run = Run(tmp_path, {"input": keys, "analyses": {"s": {"type": "summary", "of": "T"}}}, status=2)
    assert "T.bin is binary" in run.stderr
