"""Studies that the data, as it was stored, cannot carry, and slips with filters."""

import h5py
import numpy as np
import pytest
from support.datasets import write_plotfile
from support.studies import Run, mesh, write_native

AXES, (X, Y, _) = mesh((32, 24, 1), (3.2e-3, 2.4e-3, 1))
C = (1 + np.tanh((X - 1.6e-3 + 0.1 * Y) / 8e-4)) / 2


def messages(folder, keys, analysis, **pipeline):
    run = Run(folder, {"input": keys, **pipeline, "analyses": {"a": analysis}})
    return [entry["message"] for entry in run.warnings()]


@pytest.mark.parametrize(
    ("keys", "of", "warned"),
    [
        ({}, "laplacian(T)", False),
        ({"level": 1}, "laplacian(T)", True),
        ({"level": 1}, "T", False),
        ({"level": 0}, "laplacian(T)", False),
        ({"level": 1, "region": {"x": ["8 cells", "16 cells"]}}, "laplacian(T)", False),
    ],
)
def test_derivatives_of_interpolated_cells_are_warned_of(tmp_path, keys, of, warned):
    levels = [[((0, 0, 0), (16, 8, 8))], [((8, 0, 0), (16, 16, 16))]]
    write_plotfile(
        tmp_path / "plt",
        (0, 0, 0),
        (2e-3, 1e-3, 1e-3),
        (16, 8, 8),
        levels,
        lambda _, x, y, z: {"temp": 300 + 1e7 * x * x},
    )
    found = messages(tmp_path, {"path": "plt"} | keys, {"type": "summary", "of": of})
    assert [message.startswith("75 % of the cells are interpolated") for message in found] == [True] * warned


def plain_file(folder, fields):
    with h5py.File(folder / "data.h5", "w") as file:
        for name, values in fields.items():
            file[name] = values[:, :, 0]
    return {"path": "data.h5", "axis_order": "xy", "grid": {"spacing": "0.1 mm"}}


def test_a_variable_left_in_cgs_is_warned_of_when_it_is_read(tmp_path):
    keys = plain_file(tmp_path, {"T": 300 + 1000 * C, "wdot": C}) | {"units": "CGS"}
    assert not messages(tmp_path, keys, {"type": "summary", "of": "T"})
    assert "read wdot in CGS" in messages(tmp_path, keys, {"type": "summary", "of": "wdot"})[0]
    keys["units"] = {"system": "CGS", "wdot": "g/cm^3/s"}
    assert not messages(tmp_path, keys, {"type": "summary", "of": "wdot"})


def test_data_that_looks_axisymmetric_is_warned_of(tmp_path):
    keys = plain_file(tmp_path, {"c": C, "radial_velocity": C})
    assert "axisymmetric" in messages(tmp_path, keys, {"type": "summary", "of": "c"})[0]
    assert not messages(tmp_path, keys | {"geometry": "planar"}, {"type": "summary", "of": "c"})


@pytest.mark.parametrize(
    ("exact", "model", "expected"),
    [
        ("omega_c", "resolved(omega_c)", "omega_c is not"),
        ("tilde(omega_c)", "resolved(omega_c)", "counts the density twice"),
        ("bar(omega_OH)", "resolved(omega_OH)", "no LES knows"),
        ("bar(omega_c, 0)", "resolved(omega_c)", None),
    ],
)
def test_slips_with_filters_are_warned_of(tmp_path, exact, model, expected):
    keys = {"path": str(write_native(tmp_path / "data.h5", AXES, [{"c": C, "omega_OH": C * (1 - C)}]))}
    compare = {"type": "compare", "exact": exact, "models": [model]}
    found = messages(tmp_path, keys, compare, chemistry={"model": "one_step"}, filter={"widths": "4 cells"})
    assert [expected in message for message in found] == [True] * bool(expected)


def test_the_strain_of_a_counterflow_profile_is_warned_of(tmp_path):
    rows = [f"{x},{1 - 500 * x},250,{c}\n" for x, c in zip(AXES[0], C[:, 0, 0], strict=True)]
    (tmp_path / "flame.csv").write_text("grid,velocity,spreadRate,c\n" + "".join(rows))
    assert "radial part" in messages(tmp_path, {"path": "flame.csv"}, {"type": "summary", "of": "a_t"})[0]
    assert (
        "radial part" in messages(tmp_path, {"path": "flame.csv"}, {"type": "summary", "of": "div(c * u)"})[0]
    )
    assert not messages(tmp_path, {"path": "flame.csv"}, {"type": "summary", "of": ["G", "u_x"]})


@pytest.mark.parametrize("n_waves", [1, 3])
@pytest.mark.parametrize("points", [np.arange(33), np.arange(32) + 0.5], ids=["repeated end", "cell centres"])
def test_a_field_that_is_symmetric_about_the_seam_gets_its_true_period(tmp_path, points, n_waves):
    keys = plain_file(tmp_path, {"f": np.cos(n_waves * 2 * np.pi * points / 32)[:, None, None] + 0 * Y})
    run = Run(
        tmp_path, {"input": keys | {"periodic": ["x"]}, "analyses": {"s": {"type": "summary", "of": "f^2"}}}
    )
    assert run["s"]["mean"] == pytest.approx(0.5, 1e-12)


@pytest.mark.parametrize(("growth", "order", "warned"), [(2, 6, True), (2, 4, False), (1.2, 8, False)])
def test_a_high_order_on_an_abruptly_stretched_axis_is_warned_of(tmp_path, growth, order, warned):
    x = 1e-5 * np.cumsum(np.r_[growth ** np.arange(6, 0, -1), np.ones(60)])
    path = write_native(
        tmp_path / "data.h5", [x, [0], [0]], [{"c": np.tanh((x - x[30]) / 1e-4)[:, None, None]}]
    )
    found = messages(
        tmp_path, {"path": str(path)}, {"type": "summary", "of": "G"}, derivatives={"order": order}
    )
    assert ["within one stencil" in message for message in found] == [True] * warned


@pytest.mark.parametrize(("step", "warned"), [(2e-4, True), (1e-5, False)])
def test_distant_snapshots_of_a_kernel_in_a_corner_are_warned_of(tmp_path, step, warned):
    radius = np.hypot(3.2e-3 - X, Y)
    series = [{"c": (1 + np.tanh((5e-4 + i * step - radius) / 1.5e-4)) / 2} for i in range(3)]
    keys = {"path": str(write_native(tmp_path / "data.h5", AXES, series))}
    found = messages(tmp_path, keys, {"type": "summary", "of": "ddt(c)"})
    assert ["a quarter of its range" in message for message in found] == [True] * warned


@pytest.mark.parametrize(
    ("exact", "model", "warned"),
    [
        ("tau_sgs", "tau_eddy", True),
        ("dev(tau_sgs)", "tau_gradient", True),
        ("dev(tau_sgs)", "tau_eddy", False),
        ("tau_sgs", "tau_gradient", False),
    ],
)
def test_a_deviatoric_tensor_is_not_scored_against_a_whole_one_in_silence(tmp_path, exact, model, warned):
    keys = {
        "path": str(write_native(tmp_path / "data.h5", AXES, [{"rho": 1 + C, "u_x": C, "u_y": 1 + C * C}]))
    }
    found = messages(
        tmp_path, keys, {"type": "compare", "exact": exact, "models": [model]}, filter={"widths": "4 cells"}
    )
    assert ["is deviatoric" in message for message in found] == [True] * warned


@pytest.mark.parametrize(("names", "warned"), [(["rho", "T"], False), (["T", "rho"], True)])
def test_swapped_names_of_a_raw_file_are_warned_of(tmp_path, names, warned):
    np.array([353 / (300 + 1500 * C), 300 + 1500 * C]).tofile(tmp_path / "data.bin")
    keys = {
        "path": "data.bin",
        "shape": [32, 24],
        "precision": "float64",
        "axis_order": "xyz",
        "variables": names,
    }
    found = messages(tmp_path, keys | {"grid": {"spacing": 1e-4}}, {"type": "summary", "of": "rho"})
    assert ["were swapped" in message for message in found] == [True] * warned
