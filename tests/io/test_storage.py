"""What a file says of its cells beyond their values: gaps, hidden cells, faces and rounding."""

import json

import h5py
import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal
from support.datasets import convert, input_options, read_native, refusal
from support.programs import flamebrush, run_program
from support.studies import Run

SHAPE = (6, 5, 4)
T = np.random.default_rng(5).uniform(300, 2000, SHAPE).round(1)
GRID = {"axis_order": "xyz", "grid": {"spacing": 1e-3}}


def converted(path, **keys):
    """T after two conversions, its attributes and the messages: the native format must lose nothing."""
    once, twice = (path.with_name(f"{name}.h5") for name in ("once", "twice"))
    messages = flamebrush("convert", path, once, *input_options(keys)).stderr
    flamebrush("convert", once, twice)
    with h5py.File(twice) as file:
        return read_native(twice)["T"], dict(file["snapshots/000000/T"].attrs), messages


def with_gap(where, value=np.nan):
    values = T.copy()
    values[where] = value
    return values


def fill_attribute(file):
    file.create_dataset("T", data=with_gap(np.s_[1, 2], -999.9), dtype="f4").attrs["missing_value"] = -999.9
    return np.s_[1, 2]


def packed(file):
    stored = np.nan_to_num(10 * (with_gap(np.s_[3]) - 1000), nan=-32767).round().astype("i2")
    file.create_dataset("T", data=stored).attrs.update(scale_factor=0.1, add_offset=1000, _FillValue=-32767)
    return np.s_[3]


def own_fill_value(file):
    file.create_dataset("T", SHAPE, "f8", fillvalue=9.969209968386869e36)[:5] = T[:5]
    return np.s_[5]


def unwritten_chunks(file):
    field = file.create_dataset("T", SHAPE, "f8", chunks=(4, 2, 2), compression="gzip")
    field[:4] = T[:4]
    field[4:, :2] = T[4:, :2]
    return np.s_[4:, 2:]


def unwritten_dataset(file):
    file.create_dataset("T", SHAPE, "f8")
    return np.s_[:]


def virtual(file):
    """One source is whole, one absent and one half written, and the last plane has none."""
    layout = h5py.VirtualLayout(SHAPE, "f8")
    for part, rows in {"whole": np.s_[:2], "lost": np.s_[4:5], "half": np.s_[2:4]}.items():
        layout[rows] = h5py.VirtualSource(f"{part}.hdf", "T", T[rows].shape)
    with h5py.File(file.filename.replace("a.hdf", "whole.hdf"), "w") as source:
        source["T"] = T[:2]
    with h5py.File(file.filename.replace("a.hdf", "half.hdf"), "w") as source:
        source.create_dataset("T", T[2:4].shape, "f8", chunks=(1, 5, 4))[0] = T[2]
    file.create_virtual_dataset("T", layout)
    return np.s_[3:]


def external(file):
    n_kept = 47
    T.ravel()[:n_kept].tofile(file.filename.replace("a.hdf", "kept.bin"))
    file.create_dataset("T", SHAPE, "f8", external=[("kept.bin", 0, 8 * n_kept), ("lost.bin", 0, 8 * T.size)])
    return np.arange(T.size).reshape(SHAPE) >= n_kept


@pytest.mark.parametrize(
    ("write", "warning"),
    [
        (fill_attribute, ""),
        (packed, ""),
        (own_fill_value, ""),
        (unwritten_chunks, "never written"),
        (unwritten_dataset, "never written"),
        (virtual, "lost.hdf"),
        (external, "lost.bin"),
    ],
)
def test_hdf5_cells_without_data_are_gaps(tmp_path, write, warning):
    with h5py.File(tmp_path / "a.hdf", "w") as file:
        gap = write(file)
    values, attributes, messages = converted(tmp_path / "a.hdf", **GRID)
    assert_allclose(values, with_gap(gap), rtol=1e-7)
    assert np.isnan(attributes["_FillValue"])
    assert warning in messages and messages.count("warning") == bool(warning)


def test_a_whole_slice_of_an_unfinished_dataset_has_no_gaps(tmp_path):
    with h5py.File(tmp_path / "a.hdf", "w") as file:
        file.create_dataset("all", (2, *SHAPE[::-1]), "f8", chunks=(1, 2, 5, 6), fillvalue=T[0, 0, 0])[1] = (
            T.T
        )
    (tmp_path / "a.xmf").write_text(
        """<Xdmf><Domain><Grid><Topology TopologyType="3DCoRectMesh" Dimensions="4 5 6"/>
        <Geometry GeometryType="ORIGIN_DXDYDZ"><DataItem>0 0 0</DataItem>
        <DataItem>1e-3 1e-3 1e-3</DataItem></Geometry>
        <Attribute Name="T"><DataItem ItemType="HyperSlab"><DataItem>1 0 0 0 1 1 1 1 1 4 5 6</DataItem>
        <DataItem Format="HDF">a.hdf:/all</DataItem></DataItem></Attribute></Grid></Domain></Xdmf>"""
    )
    values, attributes, messages = converted(tmp_path / "a.xmf")
    assert_array_equal(values, T)
    assert "_FillValue" not in attributes and "warning" not in messages


def test_the_key_fill_marks_gaps_before_units_apply(tmp_path):
    np.save(tmp_path / "T.npy", with_gap(np.s_[2], -1))
    assert_allclose(
        convert(tmp_path / "T.npy", fill=-1, units={"T": "degC"}, **GRID)["T"], with_gap(np.s_[2]) + 273.15
    )
    (tmp_path / "a.csv").write_text("x,T,p\n0,300,1\n1,NaN,1\n2,,1\n3,600,1\n")
    assert "'fill: nan'" in refusal(tmp_path / "a.csv")
    values, attributes, _ = converted(tmp_path / "a.csv", fill="nan")
    assert_array_equal(values.ravel(), [300, np.nan, np.nan, 600])
    assert "_FillValue" in attributes


def test_rounding_follows_the_stored_numbers(tmp_path):
    exact = np.linspace(301, 977, 7) * np.pi / 3.2
    for name, rounding in {
        "f2": 2**-11,
        "f4": 2**-24,
        "f8": 0,
        "%.3e": 5e-4,
        "%.6g": 5e-6,
        "%.17g": 0,
    }.items():
        folder = tmp_path / name
        folder.mkdir()
        if name[0] == "f":
            with h5py.File(folder / "a", "w") as file:
                file.update(x=np.arange(7), T=exact.astype(name))
        else:
            np.savetxt(folder / "a", np.column_stack([np.arange(7), exact]), name, header="x T")
        values, attributes, _ = converted(folder / "a")
        assert attributes.get("rounding", 0) == pytest.approx(rounding)
        assert rounding / 30 <= np.abs(values.ravel() / exact - 1).max() <= rounding


def write_pieces(folder, pieces):
    """Each piece is its first and last cell along x, and its arrays at cells."""
    lines = ""
    for index, (first, last, arrays) in enumerate(pieces):
        mesh = pv.ImageData()
        mesh.extent = (first, last, 0, 5, 0, 4)
        for name, values in arrays.items():
            mesh.cell_data[name] = values[first:last].ravel("F")
        mesh.save(folder / f"{index}.vti")
        lines += f'<DataSet timestep="0" part="{index}" file="{index}.vti"/>'
    (folder / "a.pvd").write_text(f'<VTKFile type="Collection"><Collection>{lines}</Collection></VTKFile>')
    return folder / "a.pvd"


@pytest.mark.parametrize("order", [1, -1])
def test_vtk_ghost_layers_never_cover_real_cells(tmp_path, order):
    pieces = []
    for first, last, ghost_layers in [(0, 4, [0, 3]), (2, 6, [2])]:
        marks = np.zeros(SHAPE, "u1")
        marks[ghost_layers] = 1
        marks[5, 1, 2] = 32
        pieces.append((first, last, {"T": with_gap(ghost_layers, -1), "vtkGhostType": marks}))
    flame = convert(write_pieces(tmp_path, pieces[::order]))
    fluid = np.ones(SHAPE)
    fluid[0] = fluid[5, 1, 2] = 0
    assert_array_equal(flame["fluid_fraction"], fluid)
    assert_array_equal(flame["T"][1:], T[1:])


def test_vtk_cells_are_hidden_where_vtk_hides_them(tmp_path):
    mesh = pv.ImageData(dimensions=np.add(SHAPE, 1)).cast_to_structured_grid()
    mesh.cell_data["T"] = T.ravel("F")
    mesh.BlankPoint(60)
    mesh.BlankCell(3)
    mesh.save(tmp_path / "a.vts")
    visible = [mesh.IsCellVisible(cell) for cell in range(mesh.n_cells)]
    assert 1 < visible.count(0) < 10
    assert_array_equal(convert(tmp_path / "a.vts")["fluid_fraction"].ravel("F"), visible)


def test_a_hole_between_vtk_pieces_is_a_gap(tmp_path):
    values, attributes, messages = converted(write_pieces(tmp_path, [(0, 2, {"T": T}), (3, 6, {"T": T})]))
    assert_array_equal(values, with_gap(np.s_[2]))
    assert "_FillValue" in attributes and "do not cover the grid" in messages


def test_blanking_joins_a_stored_fluid_fraction(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update(T=T, IBLANK=(T > 900).astype("i1"), fluid_fraction=T / 2000)
    assert_array_equal(convert(tmp_path / "a.h5", **GRID)["fluid_fraction"], (T > 900) * T / 2000)


FACES = np.array([0, 1, 3, 4, 6, 7, 9.0])  # Their centres are evenly spaced.
LINE = T[:, 0, 0]


def vtk_cells(folder):
    mesh = pv.RectilinearGrid(FACES, [0, 1], [0, 1])
    mesh.cell_data["T"] = LINE
    mesh.save(folder / "a.vtr")
    return {"path": "a.vtr"}


def xdmf_cells(folder):
    def item(values):
        return f"<DataItem>{' '.join(map(str, values))}</DataItem>"

    (folder / "a.xmf").write_text(
        f"""<Xdmf><Domain><Grid><Topology TopologyType="2DRectMesh" Dimensions="2 7"/>
        <Geometry GeometryType="VXVY">{item(FACES)}{item([0, 1])}</Geometry>
        <Attribute Name="T" Center="Cell">{item(LINE)}</Attribute></Grid></Domain></Xdmf>"""
    )
    return {"path": "a.xmf"}


def netcdf_bounds(folder):
    with h5py.File(folder / "a.nc", "w") as file:
        file.update(T=LINE, x=FACES[:-1] + 0.3, x_bnds=np.column_stack([FACES[:-1], FACES[1:]]))
    return {"path": "a.nc"}


def npy_faces(folder):
    np.save(folder / "T.npy", LINE)
    np.save(folder / "x.npy", FACES)
    return {"path": ".", "axis_order": "x"}


@pytest.mark.parametrize("write", [vtk_cells, xdmf_cells, netcdf_bounds, npy_faces])
def test_stored_faces_give_the_volumes_through_units_regions_and_writers(tmp_path, write):
    keys = write(tmp_path) | {"grid": {"unit": "mm", "origin": [2]}, "region": {"x": ["1 cells", "5 cells"]}}
    analyses = {"s": {"type": "summary", "of": "T"}, "vtk": {"type": "fields", "of": "T"}}
    analyses["hdf5"] = {"type": "fields", "of": "T", "format": "hdf5"}
    integral = pytest.approx(1e-3 * (LINE * np.diff(FACES))[1:5].sum(), rel=1e-12)
    run = Run(tmp_path, {"input": keys, "analyses": analyses})
    assert run["s"]["integral"] == integral
    for written in ("vtk/*.vtr", "hdf5/*.h5"):
        again = {"input": {"path": f"results/{written}"}, "analyses": {"s": analyses["s"]}}
        assert Run(tmp_path, again, output="again")["s"]["integral"] == integral


def test_our_vtk_files_keep_their_gaps(tmp_path):
    np.save(tmp_path / "T.npy", with_gap(np.s_[2]))
    job = {
        "write": "vtk",
        "to": str(tmp_path / "a"),
        "input": {"path": str(tmp_path / "T.npy"), "fill": "nan", **GRID},
    }
    run_program("io_driver", json.dumps(job))
    assert "_FillValue" in converted(tmp_path / "a0.vti")[1]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, None),
        ({"region": {"z": [0, "2 cells"]}}, None),
        ({"region": {"z": [0, "1 cells"]}}, 3),
        ({"region": {"z": [0, "1 cells"]}, "dimensions": 2}, 2),
    ],
)
def test_a_plane_remembers_the_dimensions_of_its_flow(tmp_path, keys, expected):
    np.save(tmp_path / "T.npy", T)
    converted(tmp_path / "T.npy", **GRID, **keys)
    with h5py.File(tmp_path / "twice.h5") as file:
        assert file["grid"].attrs.get("flow_dimensions") == expected
    assert "cannot have 2" in refusal(tmp_path / "T.npy", dimensions=2, **GRID)
