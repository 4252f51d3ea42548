"""What is particular to VTK, XDMF, HDF5, .npy, raw files and profiles."""

import h5py
import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal
from support.datasets import convert, refusal, truncate
from vtkmodules.vtkIOXML import vtkXMLImageDataWriter

SHAPE = (6, 5, 4)
T, U, V, W = np.random.default_rng(3).uniform(1, 2, (4, *SHAPE))
AXES = [np.arange(6.0), np.arange(5.0) ** 2, np.arange(4.0) / 2]
UNIFORM = {"grid": {"spacing": 1}}


def assert_matches_mesh(ours, mesh, names):
    """`names` maps our names to an array and its component."""
    at_cells = not mesh.point_data
    points = (mesh.cell_centers() if at_cells else mesh).points
    for axis, coordinates in enumerate(np.meshgrid(*ours.axes, indexing="ij")):
        # Nearly even points are moved onto a line, and ASCII files have six digits.
        assert_allclose(coordinates.ravel("F"), points[:, axis], atol=1e-5 * np.abs(points).max())
    for name, (stored, component) in names.items():
        assert_array_equal(ours[name].ravel("F"), mesh[stored].reshape(len(points), -1)[:, component])


@pytest.mark.parametrize(
    ("file", "names"),
    [
        ("RectGrid2.vtk", {"scalars": ("scalars", 0), "vectors_y": ("vectors", 1)}),
        ("office.binary.vtk", {"scalars": ("scalars", 0), "vectors_z": ("vectors", 2)}),
        (
            "cth.vtr",
            {
                "p": ("Pressure", 0),
                "u_y": ("Y Velocity", 0),
                "Mass for Body, Nose": ("Mass for Body, Nose", 0),
            },
        ),
    ],
)
def test_public_vtk_files_match_pyvista(data, file, names):
    assert_matches_mesh(convert(data / "vtk" / file), pv.read(data / "vtk" / file), names)


def test_other_meshes_are_refused(data, tmp_path):
    assert "curvilinear" in refusal(data / "vtk/StructuredGrid.vts")
    for name in ("mesh.vtp", "mesh.vtk"):
        pv.Sphere().save(tmp_path / name)
        assert "only rectilinear" in refusal(tmp_path / name)


def image():
    mesh = pv.ImageData(dimensions=SHAPE, spacing=(1, 2, 3), origin=(-1, 0, 5))
    mesh.extent = (2, 7, -1, 3, 0, 3)
    mesh["T"] = T.ravel("F")
    mesh["velocity"] = np.column_stack([c.ravel("F") for c in (U, V, W)]).astype("f4")
    mesh["count"] = -np.arange(T.size, dtype="i2")
    return mesh


@pytest.mark.parametrize(
    "settings",
    [
        "SetDataModeToAscii",
        "SetDataModeToBinary SetCompressorTypeToLZ4",
        "SetDataModeToBinary SetCompressorTypeToNone SetHeaderTypeToUInt64",
        "SetDataModeToAppended SetCompressorTypeToLZMA SetByteOrderToBigEndian",
        "SetDataModeToAppended EncodeAppendedDataOff",
        "SetDataModeToAppended EncodeAppendedDataOff SetCompressorTypeToNone SetByteOrderToBigEndian",
    ],
)
def test_every_vtk_encoding_matches_pyvista(tmp_path, settings):
    file = tmp_path / "a.vti"
    writer = vtkXMLImageDataWriter(file_name=str(file))
    writer.SetInputData(image())
    for method in settings.split():
        getattr(writer, method)()
    writer.Write()
    assert_matches_mesh(
        convert(file), pv.read(file), {"T": ("T", 0), "u_z": ("velocity", 2), "count": ("count", 0)}
    )
    truncate(file, 0.9)
    assert "a.vti" in refusal(file)


@pytest.mark.parametrize("name", ["a.vtk", "a.csv", "utf16.csv", "x.txt"])
def test_text_that_may_be_cut_within_its_last_number_gets_a_warning(tmp_path, name):
    mesh = pv.ImageData(dimensions=(3, 1, 1))
    mesh["T"] = [300.0, 900.0, 1525.0]
    mesh.save(tmp_path / "a.vtk", binary=False)
    (tmp_path / "x.txt").write_text("0\n1\n2.25\n")
    encoding = "utf-16" if name == "utf16.csv" else "utf-8"
    file = tmp_path / name
    if file.suffix == ".csv":
        file.write_text("x [m],T [K]\n0,300\n1,900\n2,1525\n", encoding)

    def messages():
        if name == "x.txt":
            return convert(tmp_path / "a.vtk", grid={"x": str(file)}).messages
        return convert(file).messages

    assert "cut short" not in messages()
    file.write_text(file.read_text(encoding).rstrip()[:-1], encoding)
    assert f"{name} ends without a line break" in messages()


def test_vtk_cell_data_is_chosen_by_key_and_truncation_is_named(tmp_path):
    mesh = image()
    mesh.cell_data["rho"] = np.arange(60.0)
    mesh.save(tmp_path / "a.vtk")
    assert "location: cells" in convert(tmp_path / "a.vtk").messages
    mesh.point_data.clear()
    assert_array_equal(convert(tmp_path / "a.vtk", location="cells")["rho"].ravel("F"), mesh["rho"])
    truncate(tmp_path / "a.vtk")
    assert "a.vtk" in refusal(tmp_path / "a.vtk")


def write_xdmf(file, body, doctype=""):
    file.write_text(f'<?xml version="1.0"?>{doctype}<Xdmf Version="2.0"><Domain>{body}</Domain></Xdmf>')
    return file


MESH = """<Topology TopologyType="3DCoRectMesh" Dimensions="4 5 6"/>
<Geometry GeometryType="ORIGIN_DXDYDZ">
<DataItem Dimensions="3">30 20 10</DataItem><DataItem Dimensions="3">3 2 1</DataItem></Geometry>"""


def test_xdmf_vectors_hyperslabs_and_a_wrong_precision(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["vector"] = np.stack([U.T, V.T, W.T], axis=-1)
        file.create_dataset("all", data=np.stack([U.T, T.T]).repeat(2, axis=3), compression="gzip")
    file = write_xdmf(
        tmp_path / "a.xdmf",
        f"""<Grid GridType="Collection" CollectionType="Temporal"><Grid><Time Value="2"/>{MESH}
        <Attribute Name="velocity" AttributeType="Vector">
        <DataItem Format="HDF" Precision="8" Dimensions="4 5 6 3">a.h5:/vector</DataItem></Attribute>
        <Attribute Name="T"><DataItem ItemType="HyperSlab" Dimensions="4 5 6">
        <DataItem Dimensions="3 4">1 0 0 1  1 1 1 2  1 4 5 6</DataItem>
        <DataItem Format="HDF" Precision="4" Dimensions="2 4 5 12">a.h5:/all</DataItem>
        </DataItem></Attribute></Grid></Grid>""",
    )
    ours = convert(file)
    assert_matches_mesh(ours, pv.read(file), {"u_x": ("velocity", 0), "u_z": ("velocity", 2)})
    assert_array_equal(ours["T"], T)
    truncate(tmp_path / "a.h5")
    assert "a.h5" in refusal(file)


def test_xdmf_series_of_binary_cell_data_with_references(tmp_path):
    grids = ""
    for step in range(3):
        (tmp_path / f"ux-{step}.bin").write_bytes(b"head" + (U[1:, 1:, 1:] + step).astype(">f8").tobytes("F"))
        grids += f"""<Grid><Topology Reference="/Xdmf/Domain/Topology[1]"/>
        <Geometry Reference="/Xdmf/Domain/Geometry[1]"/>
        <Attribute Name="ux" Center="Cell">
        <DataItem Format="Binary" DataType="Float" Precision="8" Endian="big" Seek="4"
        Dimensions="3 4 5">ux-{step}.bin</DataItem></Attribute></Grid>"""
    times = '<Time TimeType="HyperSlab"><DataItem Dimensions="3">1 0.5 3</DataItem></Time>'
    series = f'{MESH}<Grid GridType="Collection" CollectionType="Temporal">{times}{grids}</Grid>'
    ours = convert(write_xdmf(tmp_path / "a.xdmf", series))
    assert ours.times == [1, 1.5, 2]
    assert [axis[0] for axis in ours.axes] == [10.5, 21, 31.5]
    assert_array_equal(ours.snapshots[2]["u_x"], U[1:, 1:, 1:] + 2)


def test_xml_entities_are_never_expanded(tmp_path):
    (tmp_path / "values.txt").write_text(" 1" * T.size)
    doctype = f'<!DOCTYPE Xdmf [<!ENTITY values SYSTEM "{tmp_path}/values.txt">]>'
    body = (
        f'<Grid>{MESH}<Attribute Name="T"><DataItem Dimensions="4 5 6">&values;</DataItem></Attribute></Grid>'
    )
    assert "not expanded" in refusal(write_xdmf(tmp_path / "a.xmf", body, doctype))
    (tmp_path / "a.vti").write_text(
        f'<?xml version="1.0"?>{doctype}<VTKFile type="ImageData">&values;</VTKFile>'
    )
    assert "not expanded" in refusal(tmp_path / "a.vti")


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0)])
def test_hdf5_axis_order_follows_from_the_coordinates(tmp_path, order):
    with h5py.File(tmp_path / "a.h5", "w", userblock_size=512) as file:
        file["flow/deep/Temperature"] = T.transpose(order).astype(">f8")
        file.create_dataset("Y/H2", data=U.transpose(order), chunks=(2, 3, 3))
        file["flow/loop"] = h5py.SoftLink("/flow")
        file["notes"] = "text"
        file.attrs["time"] = 0.5
        for name, points in zip("xyz", AXES, strict=True):
            file.create_dataset(f"grid/{name}", data=points).attrs["units"] = "mm"
    ours = convert(tmp_path / "a.h5")
    assert_array_equal(ours["T"], T)
    assert_array_equal(ours["Y_H2"], U)
    assert_allclose(ours.axes[1], AXES[1] / 1000)
    assert ours.times == [0.5]


def test_hdf5_names_the_keys_that_it_cannot_do_without(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for step in (2, 10):
            file[f"step_{step}/T"] = T + step
    assert "axis_order" in refusal(tmp_path / "a.h5")
    assert "spacing" in refusal(tmp_path / "a.h5", axis_order="xyz")
    ours = convert(tmp_path / "a.h5", axis_order="xyz", group="step_*", **UNIFORM)
    assert_array_equal([snapshot["T"] for snapshot in ours.snapshots], [T + 2, T + 10])


def test_absurd_sizes_are_refused_before_anything_is_allocated(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("T", (10**6, 10**6, 10**3), "f4", chunks=(8, 8, 8))
    with (tmp_path / "a.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (10**12, 2, 2)}
        )
    write_xdmf(tmp_path / "a.xmf", f"<Grid>{MESH.replace('4 5 6', '4 5 60000000000')}</Grid>")
    (tmp_path / "a.vtk").write_text(
        "# vtk DataFile Version 2.0\nx\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 2000000000 9 9\n"
    )
    for file in tmp_path.iterdir():
        assert f"{file.name} declares" in refusal(file, axis_order="xyz", **UNIFORM)


def test_npy_stacks_records_and_meshgrids(tmp_path):
    np.save(tmp_path / "stack.npy", np.asfortranarray(np.stack([T, U])))
    ours = convert(tmp_path / "stack.npy", variables=["temp", "u"], axis_order="xyz", **UNIFORM)
    assert_array_equal([ours["T"], ours["u_x"]], [T, U])
    grids = np.meshgrid(*AXES)  # With y first.
    np.save(
        tmp_path / "table.npy",
        np.rec.fromarrays([*grids, T.swapaxes(0, 1), T.swapaxes(0, 1) > 1.5], names="x,y,z,T (K),hot"),
    )
    ours = convert(tmp_path / "table.npy")
    assert_array_equal([ours["T"], ours["hot"]], [T, T > 1.5])
    assert_array_equal(ours.axes[1], AXES[1])
    truncate(tmp_path / "stack.npy")
    assert "stack.npy" in refusal(
        tmp_path / "stack.npy", variables=["temp", "u"], axis_order="xyz", **UNIFORM
    )


def test_a_raw_file_must_have_the_size_described(tmp_path):
    (tmp_path / "T.bin").write_bytes(b"0123456" + T.tobytes())
    keys = {"shape": SHAPE, "precision": "float64", **UNIFORM}
    assert "cannot tell the format" in refusal(tmp_path / "T.bin")
    assert "axis_order" in refusal(tmp_path / "T.bin", **keys)
    assert "T.bin holds 967 bytes, but the fields need 960" in refusal(
        tmp_path / "T.bin", axis_order="xyz", **keys
    )
    assert_array_equal(convert(tmp_path / "T.bin", axis_order="xyz", offset=7, **keys)["T"], T)


@pytest.mark.parametrize(
    ("file", "speed", "thickness"),
    [
        ("LiDryer_H2_p1_phi0_4000tu0300.dat", 0.228, 0.614e-3),
        ("PMF_CH4_1bar_300K_DRM_MixAvg.dat", 0.397, 0.403e-3),
    ],
)
def test_pele_flames_come_in_si_with_mole_fractions(data, file, speed, thickness):
    flame = convert(data / "flames_1d" / file)
    stored = np.loadtxt(data / "flames_1d" / file, skiprows=2)
    temperature = flame["T"].ravel()
    assert_allclose(flame.axes[0], stored[:, 0] / 100)
    assert_allclose(flame["rho"].ravel(), stored[:, 3] * 1000)
    assert_array_equal(flame["X_H2"].ravel(), stored[:, 4])
    assert flame["u_x"][0, 0, 0] == pytest.approx(speed, rel=2e-3)
    assert np.ptp(temperature) / np.gradient(temperature, flame.axes[0]).max() == pytest.approx(
        thickness, rel=5e-3
    )


def test_a_csv_without_a_header_needs_its_columns_named(data):
    file = data / "flames_1d/CounterflowPremixedFlame-h2-mix.csv"
    assert "'columns'" in refusal(file)
    flame = convert(file, columns=["z", "u", "V [1/s]", "T", *(f"s{i}" for i in range(10))])
    assert_array_equal(flame["T"].ravel(), np.loadtxt(file, delimiter=",")[:, 3])


def test_a_csv_of_cantera_has_its_values(tmp_path):
    import cantera

    gas = cantera.Solution("h2o2.yaml")
    gas.TPX = 300, 101325, "H2:2, O2:1, AR:5"
    flame = cantera.FreeFlame(gas, width=0.02)
    flame.set_initial_guess()
    flame.save(tmp_path / "flame.csv", basis="mass")
    ours = convert(tmp_path / "flame.csv")
    assert_allclose(ours.axes[0], flame.grid)
    for name, values in {
        "T": flame.T,
        "rho": flame.density,
        "u_x": flame.velocity,
        "Y_AR": flame.Y[gas.species_index("AR")],
    }.items():
        assert_allclose(ours[name].ravel(), values, rtol=1e-7)
