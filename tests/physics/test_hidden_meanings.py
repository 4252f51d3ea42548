"""Expressions that run, but may not mean what they seem to."""

import numpy as np
import pytest
from support.studies import Run, evaluate, mesh, write_native

AXES, (X, Y, _) = mesh((48, 40, 1), (4.8e-3, 4e-3, 1))
WAVE = np.sin(2 * np.pi * Y / 4e-3)
RADIUS = np.hypot(X - 2.4e-3, Y - 2e-3)
FIELDS = {"c": (1 + np.tanh((X - 2.4e-3 + 2e-4 * WAVE) / 8e-4)) / 2, "Z": np.exp(-((RADIUS / 1e-3) ** 2))}
FIELDS |= {"u_x": 1 + WAVE + 0 * X, "u_y": 300 * X + 0 * Y}


def study(folder, analysis, **keys):
    path = write_native(folder / "data.h5", AXES, [FIELDS], "y")
    common = {
        "input": {"path": str(path)},
        "chemistry": {"model": "one_step"},
        "filter": {"widths": "4 cells"},
    }
    return Run(folder, common | keys | {"analyses": {"a": analysis}})


def surface(field, level, of):
    return {"type": "iso_surface", "field": field, "levels": [level], "of": of, "write": False}


@pytest.mark.parametrize(
    ("field", "of", "warned"),
    [
        ("Z", "curvature", True),
        ("Z", "mine", True),
        ("Z", "n_x * u_x", True),
        ("tilde(c)", "a_t", True),
        ("Z", "curvature(c=c)", False),
        ("Z", "omega_c + 0 * mine(c=Z) * 1 kg/m^2/s", False),
        ("2 * c - 0.5", "curvature", False),
        ("tilde(c)", "resolved(curvature)", False),
    ],
)
def test_the_geometry_of_c_on_another_surface_is_warned_of(tmp_path, field, of, warned):
    define = {"mine": "2 * curvature"} if "mine" in of else {}
    messages = [
        entry["message"] for entry in study(tmp_path, surface(field, 0.5, of), define=define).warnings()
    ]
    assert ["iso-surfaces of c" in message for message in messages] == [True] * warned


def test_the_advised_form_gives_the_curvature_of_the_other_surface(tmp_path):
    run = study(tmp_path, surface("Z", float(np.exp(-1)), "curvature(c=Z)"))
    assert run["a"]["mean"] == pytest.approx(-1 / 1e-3, 5e-3)
    assert not run.warnings()


@pytest.mark.parametrize(
    ("of", "warned"),
    [
        ("variance_production(flux_sgs(Z))", True),
        ("omega_beta(variance=variance_algebraic(Z))", True),
        ("segregation(tilde(Z))", True),
        ("segregation(tilde(Z), variance_sgs(Z))", False),
        ("variance_production(c=Z)", False),
        ("variance_production(flux_sgs(Z), c=Z)", False),
        ("omega_beta(variance_algebraic)", False),
        ("omega_beta(0)", False),
    ],
)
def test_an_argument_of_another_scalar_in_a_formula_of_c_is_warned_of(tmp_path, of, warned):
    messages = [entry["message"] for entry in study(tmp_path, {"type": "summary", "of": of}).warnings()]
    assert ["is a formula of c" in message for message in messages] == [True] * warned


@pytest.mark.parametrize(
    ("of", "warned"),
    [
        ("grad(y)_y", True),
        ("laplacian(c * y^2)", True),
        ("bar(c + y / 1 mm)", True),
        ("grad(sin(y / 1 mm))_y", True),
        ("grad(y)_x + grad(x)_y + grad(x)_x", False),
        ("grad(sin(2 * pi * y / 4 mm + c))_y", False),
        ("bar(c * exp(-((y - 2 mm) / 0.4 mm)^2))", False),
        ("y * grad(c)_y", False),
    ],
)
def test_a_coordinate_that_jumps_at_a_periodic_end_is_warned_of(tmp_path, of, warned):
    messages = [entry["message"] for entry in study(tmp_path, {"type": "summary", "of": of}).warnings()]
    assert ["not periodic" in message for message in messages] == [True] * warned


@pytest.mark.parametrize("n_cells", [4, 5])
def test_an_les_takes_its_diffusion_from_faces_a_filter_width_apart(tmp_path, n_cells):
    path = write_native(
        tmp_path / "data.h5", AXES, [{"c": 0.5 + 0.3 * WAVE + 0 * X, "rho": 1 + 0 * X * Y}], "y"
    )
    pipeline = {"input": {"path": str(path)}, "filter": {"widths": f"{n_cells} cells", "gradients": "les"}}
    found = evaluate(tmp_path, pipeline, ["tilde(c)", "resolved(diffusion(1 + c, c))"])
    c = found["tilde(c)"]
    flux = (1 + (c + np.roll(c, -n_cells, 1)) / 2) * (np.roll(c, -n_cells, 1) - c)
    expected = (flux - np.roll(flux, n_cells, 1)) / (n_cells * 1e-4) ** 2
    # Faces between the data's points are interpolated.
    tolerance = 1e-9 if n_cells % 2 == 0 else 1e-3
    np.testing.assert_allclose(
        found["resolved(diffusion(1 + c, c))"], expected, 0, tolerance * abs(expected).max()
    )


@pytest.mark.parametrize(
    ("of", "warned"),
    [
        (["G"], None),
        (["G", "curvature"], "G"),
        (["bar(G)", "resolved(G)"], "G"),
        (["Delta * bar(c)"], "Delta"),
    ],
)
def test_a_stored_name_that_hides_the_catalogues_is_warned_of_if_both_are_meant(tmp_path, of, warned):
    path = write_native(
        tmp_path / "own.h5", AXES, [FIELDS | {"G": X + 0 * Y, "Delta": 1e-4 + 0 * X * Y}], "y"
    )
    run = study(tmp_path, {"type": "summary", "of": of}, input={"path": str(path)})
    assert "is the stored variable, not the catalogue's" in run.stderr
    assert [entry["message"].split(" has two meanings")[0] for entry in run.warnings()] == [warned] * bool(
        warned
    )


@pytest.mark.parametrize(("of", "warned"), [("div(u)", True), ("curvature", True), ("bar(u_x)", False)])
def test_any_derivative_on_a_plane_of_a_3d_flow_is_warned_of(tmp_path, of, warned):
    path = write_native(tmp_path / "plane.h5", AXES, [FIELDS | {"u_z": WAVE + 0 * X}], "y")
    run = study(tmp_path, {"type": "summary", "of": of}, input={"path": str(path)})
    assert ["plane of a 3D flow" in entry["message"] for entry in run.warnings()] == [True] * warned
