"""HDF5's filters, array types and stacked times, Xcompact3d's XDMF, and the formats that are refused."""

import shutil

import h5py
import hdf5plugin
import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal
from support.datasets import convert, refusal

AXES = {"x": np.arange(6.0), "y": np.arange(5.0) ** 2, "z": np.arange(4.0) / 2}
# Indexed [x, y, z, component]. Whole numbers compress, so no filter is skipped.
VALUES = np.random.default_rng(7).integers(0, 9, (6, 5, 4, 3)).astype(float)


def file_with_axes(path):
    file = h5py.File(path, "w")
    file.update(AXES)
    return file


@pytest.mark.parametrize(
    "options",
    [
        {"compression": "lzf"},
        {"compression": "lzf", "shuffle": True, "fletcher32": True},
        hdf5plugin.Blosc(cname="zstd"),
        hdf5plugin.LZ4(nbytes=300),
        hdf5plugin.Zstd(),
    ],
    ids=["lzf", "shuffled lzf", "blosc", "lz4", "zstd"],
)
def test_filters(tmp_path, options):
    with file_with_axes(tmp_path / "a.h5") as file:
        stored = file.create_dataset("a", data=VALUES[..., 0], chunks=(4, 5, 4), **options)
        chunk = stored.id.get_chunk_info(0)
    assert chunk.filter_mask == 0
    assert_array_equal(convert(tmp_path / "a.h5")["a"], VALUES[..., 0])
    with (tmp_path / "a.h5").open("r+b") as file:
        file.seek(chunk.byte_offset)
        file.write(b"\xff" * 16)
    assert "a.h5:/a" in refusal(tmp_path / "a.h5")


@pytest.mark.parametrize(("options", "name"), [(hdf5plugin.Zfp(), "ZFP"), (hdf5plugin.BZip2(), "bzip2")])
def test_a_missing_filter_is_named(tmp_path, options, name):
    with file_with_axes(tmp_path / "a.h5") as file:
        file.create_dataset("a", data=VALUES[..., 0], **options)
    assert f"needs the HDF5 filter '{name}'" in refusal(tmp_path / "a.h5")


@pytest.mark.parametrize(
    ("number", "options"), [("f8", {}), (">f4", {"chunks": (2, 3, 4), "compression": "gzip"})]
)
def test_array_types_are_vectors(tmp_path, number, options):
    points = np.stack(np.meshgrid(*AXES.values(), indexing="ij"), -1)
    with h5py.File(tmp_path / "a.hdf", "w") as file:
        for name, values in {"velocity": VALUES, "centerCoordinates": points}.items():
            file.create_dataset(name, (4, 5, 6), (number, 3), **options)[...] = values.transpose(2, 1, 0, 3)
        file["wave"] = np.ones((4, 5, 6), complex)
    ours = convert(tmp_path / "a.hdf")
    assert_array_equal(np.stack([ours[f"u_{axis}"] for axis in "xyz"], -1), VALUES)
    assert_array_equal(ours.axes[1], AXES["y"])
    assert "'wave' is left out" in ours.messages


@pytest.mark.parametrize("form", ["first", "last", "plane", "npy"])
def test_a_dimension_along_the_times_counts_snapshots(tmp_path, form):
    expected = VALUES[:, :, :1] if form == "plane" else VALUES
    arrays = AXES | {"time": [1.0, 2, 4], "u": VALUES if form == "last" else VALUES.T}
    if form == "plane":
        arrays["u"] = arrays["u"][:, 0]
        del arrays["z"]
    for name, values in arrays.items():
        np.save(tmp_path / name, values)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update(arrays)
    ours = convert(tmp_path if form == "npy" else tmp_path / "a.h5")
    assert ours.times == [1, 2, 4]
    assert_array_equal(np.stack([found["u_x"] for found in ours.snapshots], -1), expected)


def test_a_log_of_times_beside_a_vector_makes_no_series(tmp_path):
    with file_with_axes(tmp_path / "a.h5") as file:
        file.update({"time": [1.0, 2, 4], "a": VALUES[..., 0], "b": VALUES[..., 1], "u": VALUES})
    assert_array_equal(convert(tmp_path / "a.h5")["u_z"], VALUES[..., 2])


def test_xcompact3d(data, tmp_path):
    file = shutil.copy(data / "xcompact3d/snapshots_istret_1.xdmf", tmp_path)
    (tmp_path / "data").mkdir()
    values = np.random.default_rng(1).random((17, 17, 17))
    for name in ("phi1", "phi2", "phi3", "pp", "ux", "uy", "uz"):
        (tmp_path / f"data/{name}-002.bin").write_bytes(values.tobytes("F"))
    ours = convert(file, snapshots=[2])
    assert ours.times == [2]
    assert_array_equal(ours["u_y"], values)
    assert_allclose(ours.axes[1][1], 7.288843e-02)


@pytest.mark.parametrize(
    ("name", "contents", "format_name"),
    [
        ("jet0.f00001", b"#std 4  8  8  8        512        512  0.1000000000000E+01", "Nek5000"),
        ("jet.nek5000", b"filetemplate: jet%01d.f%05d\nfirsttimestep: 1\nnumtimesteps: 3\n", "Nek5000"),
        ("a.adf", b"\xc0\xa8\xa3\xa9ADF Database Version A02011>", "CGNS"),
        ("out.bp/md.idx", b"ADIOS-BP v2.10.0 Index Table", "ADIOS2"),
        ("grid.xyz", b"1\n2 2 1\n0.0 1.0 0.0 1.0\n0.0 0.0 1.0 1.0\n0.0 0.0 0.0 0.0\n", "Plot3D"),
        ("flow.q", np.array([12, 9, 9, 9, 12], ">i4").tobytes(), "Plot3D"),
        ("a.plt", b"#!TDV112\1\0\0\0", "binary Tecplot"),
    ],
)
def test_other_formats_are_refused_by_name(tmp_path, name, contents, format_name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(contents)
    assert f"in the {format_name} format" in refusal(tmp_path / name.split("/")[0])


def test_meshes_in_containers_that_are_read_are_refused_too(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["CGNSLibraryVersion/ data"] = [4.2]
    assert "CGNS" in refusal(tmp_path / "a.h5")
    for name in ("a.vtu", "a.vtk", "a.vtkhdf"):
        pv.Sphere().cast_to_unstructured_grid().save(tmp_path / name)
        message = refusal(tmp_path / name)
        assert "unstructured" in message.lower()
        assert "Resample To Image" in message


def test_columns_with_the_ending_of_plot3d_stay_a_profile(tmp_path):
    (tmp_path / "line.xyz").write_text("1 300\n2 400\n3 500\n")
    assert_array_equal(convert(tmp_path / "line.xyz", columns=["x", "T"])["T"].ravel(), [300, 400, 500])
