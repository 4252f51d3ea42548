"""EnSight Gold, against VTK's reader."""

import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal
from support.datasets import convert, refusal, truncate
from support.ensight import encoded, variable, write_case

AXES = [np.arange(5.0), np.arange(4.0) ** 2, np.arange(3.0) / 2]
# Exact in six digits and in float32.
T, U, V, W = np.random.default_rng(2).integers(-999, 999, (4, 2, 5, 4, 3)) / 4


def test_the_public_case_matches_vtk(data):
    case = data / "ensight/RectGrid_bin.case"
    ours, mesh = convert(case), pv.read(case)[0]
    assert_allclose([ours["scalars"].min(), ours["scalars"].max()], [0, 8.16769], rtol=1e-6)
    assert_array_equal(ours["scalars"].ravel("F"), mesh["scalars"])
    assert_array_equal(ours["vectors_y"].ravel("F"), mesh["vectors"][:, 1])
    assert_allclose(np.concatenate(ours.axes), np.concatenate([mesh.x, mesh.y, mesh.z]), atol=1e-4)


@pytest.mark.parametrize(
    ("encoding", "per", "kind"),
    [
        ("c<", "node", "rectilinear"),
        ("c>", "element", "uniform"),
        ("fortran<", "element", "rectilinear"),
        ("fortran>", "node", "rectilinear"),
        ("ascii", "node", "uniform"),
        ("ascii", "element", "rectilinear"),
    ],
)
def test_a_series_in_each_encoding(tmp_path, encoding, per, kind):
    part = np.s_[:] if per == "node" else np.s_[1:, 1:, 1:]
    steps = [{"a": T[i][part], "velocity": [U[i][part], V[i][part], W[i][part]]} for i in range(2)]
    case = write_case(tmp_path, AXES, steps, encoding, per, times=(0.5, 0.75), kind=kind)
    ours = convert(case)
    assert ours.times == [0.5, 0.75]
    assert_array_equal(ours.snapshots[1]["u_z"], W[1][part])
    mesh = pv.read(case)[0]
    assert_array_equal(ours["a"].ravel("F"), mesh["a"])
    points = (mesh if per == "node" else mesh.cell_centers()).points
    assert_allclose(np.meshgrid(*ours.axes, indexing="ij")[1].ravel("F"), points[:, 1])


def test_blanked_ghost_and_undefined_cells_are_no_data(tmp_path):
    blanks, ghosts = np.ones((5, 4, 3), int), np.zeros((4, 3, 2), int)
    blanks[1, 0, 0], ghosts[3, 2, 1] = 0, 1
    after = [blanks, "ghost_flags", ghosts, "part", [2], "inlet", "coordinates"]
    values = T[0, 1:, 1:, 1:].copy()
    values[2, 2, 0] = -1e30
    kind = "rectilinear iblanked with_ghost"
    case = write_case(tmp_path, AXES, [{"a": values}], per="element", kind=kind, after=after)
    (tmp_path / "a.008").write_bytes(variable([values], undefined=-1e30))
    ours = convert(case)
    assert np.argwhere(ours["fluid_fraction"] == 0).tolist() == [[0, 0, 0], [1, 0, 0], [3, 2, 1]]
    assert np.argwhere(np.isnan(ours["a"])).tolist() == [[2, 2, 0]]
    assert "only the first is read" in ours.messages


@pytest.mark.parametrize("encoding", ["c<", "fortran>", "ascii"])
def test_files_that_do_not_fit_are_named(tmp_path, encoding):
    case = write_case(tmp_path, AXES, [{"a": T[0]}], encoding)
    truncate(tmp_path / "a.008", 0.99)
    assert "a.008: it ends before" in refusal(case)
    (tmp_path / "a.008").write_bytes(variable([T], encoding))
    assert "a.008: " in refusal(case)


def test_other_meshes_are_refused(tmp_path):
    case = write_case(tmp_path, AXES, [{"a": T[0]}], kind="curvilinear")
    assert "is curvilinear" in refusal(case)
    head = ["C Binary", "", "", "node id off", "element id off", "part", [1], ""]
    (tmp_path / "flow.geo").write_bytes(encoded([*head, "coordinates"], "c<"))
    assert "is unstructured" in refusal(case)
    (tmp_path / "flow.geo").write_bytes(encoded([*head, "block rectilinear", (2**30,) * 3], "c<"))
    assert "flow.geo declares" in refusal(case)
