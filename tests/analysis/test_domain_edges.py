"""Points that lie on the boundaries, and surfaces that reach the domain's faces."""

import h5py
import numpy as np
import pytest
import pyvista
from scipy.integrate import trapezoid
from support.studies import Run, assert_same_tables, mesh, write_native

SUMMARY = {"s": {"type": "summary", "of": "q"}}
SURFACE = {"s": {"type": "iso_surface", "levels": [0.5], "write": False}}
X = (np.arange(8) + 0.5) * 1e-4
WALL_TO_WALL = {
    "uniform": np.linspace(0, 1e-3, 12),
    "tanh": 1e-3 * np.tanh(np.linspace(-1, 1, 14)) / np.tanh(1),
    "from a wall": 1.2345e-3 * np.linspace(0, 1, 16) ** 1.3,
}


def plain(folder, y, **fields):
    with h5py.File(folder / "data.h5", "w") as file:
        file.update({"x": X, "y": y} | {name: np.tile(line, (8, 1)) for name, line in fields.items()})
    return {"path": "data.h5"}


def warnings(run):
    return " ".join(entry["message"] for entry in run.warnings())


@pytest.mark.parametrize("y", WALL_TO_WALL.values(), ids=WALL_TO_WALL)
def test_boundary_points_are_warned_of_and_then_give_the_trapezoid_rule(tmp_path, y):
    q = 1 + (1e3 * y) ** 2
    keys = plain(tmp_path, y, q=q)
    assert "end points of y seem" in warnings(Run(tmp_path, {"input": keys, "analyses": SUMMARY}))
    Run(tmp_path, {"input": keys | {"boundary_points": []}, "analyses": SUMMARY}, "--strict")
    pipeline = {"input": keys | {"boundary_points": ["y"]}, "filter": {"widths": "0.3 mm"}}
    run = Run(tmp_path, pipeline | {"analyses": {"s": {"type": "summary", "of": ["q", "bar(q)"]}}})
    assert "end points" not in warnings(run)
    assert run["s"]["mean"][0] == pytest.approx(trapezoid(q, y) / np.ptp(y), rel=1e-12)
    np.testing.assert_allclose(run["s"]["integral"], 8e-4 * trapezoid(q, y), rtol=2e-3)


def test_only_results_that_the_end_cells_move_are_warned_of(tmp_path):
    y = WALL_TO_WALL["uniform"]
    analyses = {
        "inside": {"type": "summary", "of": "q", "where": "0.2 mm < y < 0.8 mm"},
        "profile": {"type": "plane_average", "of": "q", "along": "y"},
        "linear": {"type": "plane_average", "of": "y", "along": "x"},
        "across": {"type": "plane_average", "of": "q", "along": "x"},
        "far": SURFACE["s"] | {"field": "tanh((y - 0.5 mm) / 0.1 mm)"},
        "touching": SURFACE["s"] | {"field": "x / 0.7 mm"},
    }
    run = Run(tmp_path, {"input": plain(tmp_path, y, q=y * (1e-3 - y)), "analyses": analyses})
    [warning] = run.warnings()
    assert warning["place"] == "across" and warning["message"].endswith("Likewise in touching.")


def test_a_no_slip_plane_shows_boundary_points(tmp_path):
    y = np.arange(16) * 1e-4
    for slip, is_warned in [(0, True), (1e-8, False)]:
        keys = plain(tmp_path, y, q=1 + y, u_x=y * (y[-1] - y) + slip)
        assert ("end points" in warnings(Run(tmp_path, {"input": keys, "analyses": SUMMARY}))) == is_warned


def test_chebyshev_points_end_at_the_walls_unasked(tmp_path):
    y = -1.1e-3 * np.cos(np.pi * np.arange(9) / 8)
    run = Run(tmp_path, {"input": plain(tmp_path, y, q=1 + 0 * y), "analyses": SUMMARY}, "--strict")
    assert run["s"]["integral"] == pytest.approx([8e-4 * 2.2e-3], rel=1e-12)


def test_vtk_points_are_vertices_if_the_file_has_cells_too(tmp_path):
    y = WALL_TO_WALL["from a wall"]
    grid = pyvista.RectilinearGrid(y, y)
    grid["q"] = np.ones(grid.n_points)
    grid.save(tmp_path / "points.vtr")
    grid["other"] = np.ones(grid.n_cells)
    grid.save(tmp_path / "both.vtr")
    assert "x and y seem" in warnings(Run(tmp_path, {"input": {"path": "points.vtr"}, "analyses": SUMMARY}))
    run = Run(
        tmp_path, {"input": {"path": "both.vtr", "location": "points"}, "analyses": SUMMARY}, "--strict"
    )
    assert run["s"]["integral"] == pytest.approx([y[-1] ** 2], rel=1e-12)


@pytest.mark.parametrize("ends", [[], ["y"]])
@pytest.mark.parametrize("depth", [1, 5])
def test_a_tilted_plane_has_its_whole_area(tmp_path, depth, ends):
    (x, _, z), _ = mesh((33, 1, depth), (4e-3, 1, 1e-3))
    y = WALL_TO_WALL["tanh"]
    c = 0.5 + 200 * (x[:, None, None] - 2e-3 + 0.3 * y[:, None] + 0.2 * z * (depth > 1))
    keys = {"path": str(write_native(tmp_path / "plane.h5", [x, y, z], [{"c": c}])), "boundary_points": ends}
    analyses = {
        "s": SURFACE["s"] | {"of": ["c", "y^3"]},
        "bins": {"type": "thickness", "given": {"c": {"range": [0.45, 0.55], "bins": 1}}},
    }
    run = Run(tmp_path, {"input": keys, "analyses": analyses})
    height = np.ptp(y) + (0 if ends else y[1] - y[0])
    exact = height * (1e-3 * np.sqrt(1.13) if depth > 1 else np.sqrt(1.09))
    assert run["s"]["area"][0] == pytest.approx(exact, rel=1e-9)
    assert run["bins"]["area"] == pytest.approx([exact], rel=2e-4)
    np.testing.assert_allclose([run["s"]["min"][0], run["s"]["max"][0]], 0.5)


def test_an_octant_of_a_sphere_has_its_area_on_any_ranks(tmp_path):
    axes, points = mesh((17, 17, 17), (1.7e-3,) * 3)
    c = np.sqrt(sum(p**2 for p in points)) / 2.4e-3
    pipeline = {
        "input": {"path": str(write_native(tmp_path / "o.h5", axes, [{"c": c}]))},
        "analyses": SURFACE,
    }
    run = Run(tmp_path / "a", pipeline)
    assert run["s"]["area"] == pytest.approx([np.pi / 2 * 1.2e-3**2], rel=3e-3)
    assert_same_tables(
        Run(tmp_path / "b", pipeline, "--memory", "1MiB", ranks=3).tables(), run.tables(), 1e-10
    )


@pytest.mark.parametrize("depth", [1, 6])
def test_a_surface_reaches_the_faces_of_solid_cells(tmp_path, depth):
    axes, (x, y, _) = mesh((12, 10, depth), (1e-3, 1e-3, 1e-3))
    fields = {"c": 1e3 * x + 0.01, "fluid_fraction": (y > 2e-4) & (y < 7e-4)}
    run = Run(
        tmp_path,
        {"input": {"path": str(write_native(tmp_path / "duct.h5", axes, [fields]))}, "analyses": SURFACE},
    )
    assert run["s"]["area"] == pytest.approx([5e-4 * (1e-3 if depth > 1 else 1)], rel=1e-9)


def test_a_profile_by_cantera_ends_at_its_end_points(tmp_path):
    x = WALL_TO_WALL["from a wall"]
    columns = np.c_[x, 1 + 0 * x, 300 + 1e6 * x, 353 / (300 + 1e6 * x), 1 + 0 * x]
    np.savetxt(tmp_path / "a.csv", columns, delimiter=",", header="grid,velocity,T,D,Y_N2", comments="")
    run = Run(tmp_path, {"input": {"path": "a.csv"}, "analyses": {"s": {"type": "summary", "of": "T"}}})
    assert run["s"]["mean"] == pytest.approx([300 + 5e5 * x[-1]], rel=1e-12) and not run.warnings()
