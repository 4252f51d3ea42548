"""What a newcomer gets wrong about order, bounds and units is read rightly, or is warned of."""

import cantera
import h5py
import numpy as np
import pytest
import pyvista
from support.datasets import convert, refusal
from support.gases import H2O2, flame, summary, without
from support.programs import flamebrush
from support.studies import Run, cantera_mechanism, evaluate, mesh, write_native

AXES, (X, Y, _) = mesh((96, 24, 1), (3e-3, 1e-3, 1))
C = (1 + np.tanh((X - 1.5e-3 + 4e-4 * np.sin(2e3 * np.pi * Y)) / 1.5e-4)) / 2


def plain(folder, fields, axes=AXES, **keys):
    with h5py.File(folder / "d.h5", "w") as file:
        file.update(fields | dict(zip("xyz", axes, strict=False)))
    return {"input": {"path": "d.h5", "axis_order": "xyz"} | keys}


def said(run):
    return [f"{entry['message']} {entry['remedy']}" for entry in run.warnings()]


def test_a_slice_stays_one_through_its_xdmf_files(tmp_path):
    axes, (x, y, z) = mesh((16, 16, 8))
    c = 0.5 + 0.2 * np.sin(2 * np.pi * x) + 0.1 * np.cos(2 * np.pi * (y + z))
    write_native(tmp_path / "d.h5", axes, [{"c": c}, {"c": c**2}], periodic="xyz")
    cut = {"type": "fields", "of": ["c"], "slice": {"z": "middle"}, "format": "hdf5"}
    folder = Run(tmp_path, {"input": {"path": "d.h5"}, "analyses": {"f": cut}}, output="cut").output / "f"
    first = sorted(folder.glob("*.h5"))[0]
    runs = [
        Run(tmp_path, summary("G", input={"path": str(path)}), output=f"r{i}")
        for i, path in enumerate([first, first.with_suffix(".xdmf"), folder / "f.xdmf"])
    ]
    assert all("a plane of a 3D flow" in " ".join(said(run)) for run in runs)
    assert runs[1]["s"]["mean"] == runs[0]["s"]["mean"]


def test_xdmf_brings_the_chemistry_the_faces_and_the_lack_of_times(tmp_path):
    plain(tmp_path, without(flame(C), "rho"))
    keys = ["axis_order=xyz", "boundary_points=[x]", "periodic=[y]", f"mechanism={H2O2['mechanism']}"]
    flamebrush(
        "convert", tmp_path / "d.h5", tmp_path / "n.h5", *(w for k in keys for w in ("--set", f"input.{k}"))
    )
    found = evaluate(tmp_path, {"input": {"path": "n.xdmf"}}, ["rho", "cell_volume"])
    np.testing.assert_allclose(found["rho"], flame(C)["rho"], 1e-6)
    assert found["cell_volume"].sum() == pytest.approx(np.ptp(AXES[0]) * 1e-3)
    again = convert(tmp_path / "n.xdmf")
    assert again.periodic[1] and np.isnan(again.times[0])


@pytest.mark.parametrize(
    ("region", "where", "is_cut"),
    [
        ({}, {}, False),
        ({"x": [0, "1.8 mm"]}, {}, True),
        ({}, {"where": "x > 1.2 mm"}, True),
        ({"x": ["0.6 mm", "2.4 mm"]}, {}, False),
        ({}, {"where": "c > 0.02"}, False),
    ],
)
def test_a_wrinkled_flame_that_leaves_the_samples_is_warned_of(tmp_path, region, where, is_cut):
    data = plain(tmp_path, {"c": C, "omega_c": 2e4 * C * (1 - C)}, periodic=["y"], region=region)
    rate = {"type": "burning_rate", "along": "x"} | where
    run = Run(tmp_path, data | {"define": {"rho_u": 1, "S_L": 1}, "analyses": {"b": rate}})
    assert ["crosses the plane" in text for text in said(run)] == [True] * is_cut
    assert (run["b"]["consumption_speed"][0] < 0.95 * 1.5) == is_cut


def test_a_brush_that_reaches_one_end_is_no_thickness(tmp_path):
    layers = {"type": "layers", "of": ["c * (1 - c)"], "given": "c", "along": "x"}
    for end, is_cut in [("3 mm", False), ("1.7 mm", True)]:
        data = plain(tmp_path, {"c": C}, periodic=["y"], region={"x": [0, end]})
        run = Run(tmp_path, data | {"analyses": {"l": layers}})
        assert any("an end plane" in text for text in said(run)) == is_cut


@pytest.mark.parametrize("shape", [(36, 24, 30), (32, 40, 1)])
def test_spacings_in_the_order_of_the_arrays_are_caught(tmp_path, shape):
    _, points = mesh(shape, (2 * np.pi,) * 3)
    x, y, z = points
    depth = np.cos(z) if shape[2] > 1 else 1
    fields = {"u": np.sin(x) * np.cos(y) * depth, "v": -np.cos(x) * np.sin(y) * depth}
    if shape[2] > 1:
        fields |= {"v": -fields["v"], "w": -2 * np.cos(x) * np.cos(y) * np.sin(z)}
    true = [1e-3 / n for n in shape if n > 1]
    for spacing in (true, true[::-1]):
        data = plain(
            tmp_path, {k: v.T for k, v in fields.items()}, [], axis_order="zyx", grid={"spacing": spacing}
        )
        run = Run(tmp_path, data | summary("div(u)"))
        assert any("spacings swapped" in text for text in said(run)) == (spacing != true)
        assert "'spacing' is read in the order x, y, z" in run.stderr


def image(path, direction=(1, 1, 1)):
    grid = pyvista.ImageData(dimensions=(4, 5, 6), spacing=(1, 2, 3), origin=(1, 1, 1))
    grid.direction_matrix = np.diag(direction) if np.ndim(direction) == 1 else direction
    grid["u"] = np.array(grid.points)
    grid.save(path)
    return path


def test_axis_order_on_a_file_that_records_its_own_is_warned_of(tmp_path):
    path = image(tmp_path / "a.vti")
    assert "warning" not in convert(path, axis_order="zyx").messages
    assert "not swapped with them" in convert(path, axis_order="xyz").messages
    meant = convert(path, axis_order="xyz", names={"u_x": "u_z", "u_z": "u_x"})
    assert "not swapped with them" not in meant.messages
    np.testing.assert_allclose(meant["u_x"][:, 0, 0], meant.axes[0])


@pytest.mark.parametrize("direction", [(1, -1, 1), (-1, 1, -1)])
def test_a_mirrored_image_keeps_each_value_at_its_place(tmp_path, direction):
    found = convert(image(tmp_path / "a.vti", direction))
    for name, expected in zip("xyz", np.meshgrid(*found.axes, indexing="ij"), strict=True):
        np.testing.assert_allclose(found[f"u_{name}"], expected)
    assert "rotated" in refusal(image(tmp_path / "b.vti", [[0, -1, 0], [1, 0, 0], [0, 0, 1]]))


@pytest.mark.parametrize("precision", ["f8", "f4"])
def test_a_bound_on_a_point_ends_its_cell_between_boundary_points(tmp_path, precision):
    x = (1e-3 * (1 - np.cos(np.linspace(0, np.pi, 33)))).astype(precision)
    for bounds in ([0, "1 mm"], ["1 mm", "2 mm"]):
        data = plain(
            tmp_path, {"f": np.ones(33)}, [x], axis_order="x", boundary_points=["x"], region={"x": bounds}
        )
        assert evaluate(tmp_path, data, ["f * cell_volume"])["f * cell_volume"].sum() == pytest.approx(
            1e-3, 1e-5
        )
    data["input"]["region"] = {"x": [0, "1.01 mm"]}
    assert "the region's cells reach from" in Run(tmp_path, data | summary("f")).stderr


def test_a_uniform_small_pressure_is_in_another_unit(tmp_path):
    gas = flame(C, pressure=2e5)
    pipeline = summary("rho", chemistry=H2O2)
    fields = without(gas, "rho") | {"p": gas["p"] / 1e5}
    for define in ({}, {"p": "p + 101325"}):
        [warning] = said(Run(tmp_path, plain(tmp_path, fields) | pipeline | {"define": define}))
        assert "`units: {p: bar}`" in warning and "p + " not in warning
    assert said(Run(tmp_path, plain(tmp_path, fields) | pipeline | {"define": {"p": "p * 1e5"}})) == []
    data = plain(tmp_path, gas | {"p": gas["p"] / 1e3})
    assert "{p: kPa}" in said(Run(tmp_path, data | summary("p * cp", chemistry=H2O2)))[0]


def test_one_snapshot_of_a_series_asks_for_its_neighbours(tmp_path):
    write_native(tmp_path / "d.h5", AXES, [{"f": C}] * 3)
    run = Run(tmp_path, summary("ddt(f)", input={"path": "d.h5", "snapshots": [1]}))
    assert any("select its neighbours" in text for text in said(run))


def test_one_line_makes_the_species_absent_that_are_not_stored(tmp_path):
    fields = {name: values for name, values in flame(C).items() if np.any(values)}
    keys = {"chemistry": {"mechanism": str(cantera_mechanism("gri30.yaml"))}, "define": {"Y_absent": 0}}
    run = Run(tmp_path, plain(tmp_path, fields) | summary("cp", **keys))
    gas = cantera.SolutionArray(cantera.Solution("gri30.yaml"), C.shape)
    gas.TDY = (
        fields["T"],
        fields["rho"],
        np.stack([fields.get(f"Y_{k}", 0 * C) for k in gas.species_names], -1),
    )
    assert said(run) == []
    assert run["s"]["mean"] == pytest.approx(gas.cp_mass.mean(), 1e-6)
    assert "radicals" in said(Run(tmp_path, plain(tmp_path, fields) | summary("heat_release", **keys)))[0]
    assert (
        "sum to" in said(Run(tmp_path, plain(tmp_path, without(fields, "Y_N2")) | summary("cp", **keys)))[0]
    )

    keys["define"] |= {"Y_H": 0, "Y_CH2S": 0, "lambda": 0.1, "nu": 1e-5, "lamda": 0.1}
    [warning] = said(Run(tmp_path, plain(tmp_path, fields) | summary("T", **keys)))
    assert warning.startswith("lamda is defined")


def test_the_wall_normal_is_a_unit_vector_up_to_the_middle_of_a_channel(tmp_path):
    data = plain(tmp_path, {"T": 300 + C}) | {"define": {"wall_distance": "min(y, 1 mm - y)"}}
    normal = evaluate(tmp_path, data, ["wall_normal_y"])["wall_normal_y"]
    np.testing.assert_allclose(normal, np.sign(5e-4 - Y) + 0 * C, 1e-12)
