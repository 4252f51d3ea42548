"""Units in VTK's information keys and behind XDMF files, and files with a radius."""

import h5py
import numpy as np
import pytest
import pyvista
from support.datasets import refusal
from support.studies import Run
from vtkmodules.vtkCommonCore import vtkDataArray

SUMMARY = {"s": {"type": "summary", "of": ["u_x", "x", "t"]}}


@pytest.mark.parametrize(("name", "binary"), [("a.vtr", True), ("a.vtr", False), ("a.vtk", True)])
def test_vtk_units_labels_are_read(tmp_path, name, binary):
    grid = pyvista.RectilinearGrid(np.arange(5.0), np.arange(4.0))
    grid["u"] = np.full(grid.n_cells, 40.0)
    grid.field_data["TimeValue"] = [3.0]
    for array, unit in [
        (grid.GetCellData().GetArray("u"), "cm/s"),
        (grid.GetXCoordinates(), "mm"),
        (grid.GetYCoordinates(), "mm"),
        (grid.GetFieldData().GetArray("TimeValue"), "ms"),
    ]:
        array.GetInformation().Set(vtkDataArray.UNITS_LABEL(), unit)
    grid.save(tmp_path / name, binary=binary)
    run = Run(tmp_path, {"input": {"path": name}, "analyses": SUMMARY}, "--strict")
    np.testing.assert_allclose(run["s"]["mean"], [0.4, 2e-3, 3e-3])


@pytest.mark.parametrize(("stated", "speed"), [("", 0.4), ('Units="mm/s"', 0.04)])
def test_units_of_the_datasets_behind_xdmf_are_read(tmp_path, stated, speed):
    arrays = {"x": (np.arange(5.0), "mm"), "y": (np.arange(4.0), "mm"), "t": ([3.0], "ms")}
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for name, (values, unit) in (arrays | {"u": (np.full((3, 4), 40.0), "cm/s")}).items():
            file.create_dataset(name, data=values).attrs["units"] = unit
    x, y, t, u = (f'<DataItem Format="HDF">a.h5:/{name}</DataItem>' for name in "xytu")
    (tmp_path / "a.xmf").write_text(
        f"""<Xdmf><Domain><Grid GridType="Collection" CollectionType="Temporal"><Time>{t}</Time><Grid>
        <Topology TopologyType="2DRectMesh" Dimensions="4 5"/><Geometry GeometryType="VXVY">{x}{y}</Geometry>
        <Attribute Name="u" Center="Cell" {stated}>{u}</Attribute></Grid></Grid></Domain></Xdmf>"""
    )
    run = Run(tmp_path, {"input": {"path": "a.xmf"}, "analyses": SUMMARY}, "--strict")
    np.testing.assert_allclose(run["s"]["mean"], [speed, 2e-3, 3e-3])


@pytest.mark.parametrize(("axial", "radial"), [("z", "x"), ("x", "y")])
def test_a_radius_is_asked_for_and_warned_of_until_planar_is_meant(tmp_path, axial, radial):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update(
            {"r": (np.arange(6) + 0.5) * 1e-4, axial: (np.arange(8) + 0.5) * 1e-4, "c": np.ones((6, 8))}
        )
    assert f"names: {{r: {radial}}}" in refusal(tmp_path / "a.h5")
    keys = {"path": "a.h5", "names": {"r": radial}, "dimensions": 2}
    analyses = {"s": {"type": "summary", "of": "c"}}
    assert "axisymmetric" in Run(tmp_path, {"input": keys, "analyses": analyses}).warnings()[0]["message"]
    Run(tmp_path, {"input": keys | {"geometry": "planar"}, "analyses": analyses}, "--strict")


@pytest.mark.parametrize("stated", ["mm", "cm"])
def test_the_key_for_the_unit_of_the_grid_replaces_a_stated_one(tmp_path, stated):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["q"] = np.ones(4)
        file.create_dataset("x", data=np.arange(4) + 0.5).attrs["units"] = stated
    keys = {"path": "a.h5", "grid": {"unit": "mm"}}
    run = Run(tmp_path, {"input": keys, "analyses": {"s": {"type": "summary", "of": "q"}}})
    assert run["s"]["integral"] == pytest.approx([4e-3])
