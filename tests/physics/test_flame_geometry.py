"""Curvature, strain, stretch and derivatives by the chain rule, against exact fields."""

import numpy as np
import pytest
from support.studies import Run, evaluate, mesh, write_native

RADIUS, WIDTH, DIFFUSIVITY, GROWTH = 0.28, 0.09, 0.05, 0.7
GRADIENT = np.array([[1.0, 2.0, -0.5], [0.3, -1.5, 1.0], [0.0, 0.8, 2.0]])


def kernel(folder, n, n_axes):
    """A burnt sphere or cylinder in a wavy flow, with the exact value of each quantity."""
    shape = (n, n, n if n_axes == 3 else 1)
    axes, points = mesh(shape)
    offset = np.stack(
        [np.broadcast_to(p - centre, shape) for p, centre in zip(points, (0.503, 0.497, 0.5), strict=True)]
    )
    r = np.linalg.norm(offset, axis=0)
    normal = -offset / r
    c = (1 - np.tanh((r - RADIUS) / WIDTH)) / 2
    slope = 2 * c * (1 - c) / WIDTH
    velocity = np.einsum("ij,j...->i...", GRADIENT, np.sin(4 * offset) / 4)
    gradient = np.einsum("ij,j...->ij...", GRADIENT * (np.arange(3) < n_axes), np.cos(4 * offset))
    curvature = -(n_axes - 1) / r
    a_t = np.trace(gradient) - np.einsum("i...,ij...,j...", normal, gradient, normal)
    parts = {
        "S_r": GROWTH + 0 * r,
        "S_n": DIFFUSIVITY * 2 * (1 - 2 * c) / WIDTH,
        "S_t": DIFFUSIVITY * curvature,
    }
    speed = sum(parts.values())
    along_normal = -DIFFUSIVITY * (4 * slope / WIDTH + (n_axes - 1) / r**2)
    exact = {"curvature": curvature, "a_t": a_t, "S_d": speed, "stretch": a_t - speed * curvature, "G": slope}
    exact |= {"S_n": parts["S_n"], "S_t": parts["S_t"], "div_propagation": along_normal + speed * curvature}
    exact |= {"gaussian_curvature": 1 / r**2} if n_axes == 3 else {"curvature_min": curvature}
    fields = {
        "c": c,
        "rho": 1.2,
        "omega_c": 1.2 * GROWTH * slope,
        **dict(zip(("u_x", "u_y", "u_z"), velocity, strict=True)),
    }
    path = write_native(folder / f"kernel{n}.h5", axes, [fields])
    return {"input": {"path": str(path)}, "define": {"D": DIFFUSIVITY}}, exact, (c > 0.1) & (c < 0.9)


@pytest.mark.parametrize(("n_axes", "order"), [(2, 2), (2, 4), (2, 6), (2, 8), (3, 6)])
def test_quantities_converge_at_the_order_of_the_stencils(n_axes, order, tmp_path):
    errors = []
    sizes = (64, 96) if n_axes == 3 else (96, 144)
    for n in sizes:
        pipeline, exact, inside = kernel(tmp_path, n, n_axes)
        found = evaluate(tmp_path, pipeline | {"derivatives": {"order": order}}, exact)
        errors.append([np.sqrt(np.mean((found[name] - exact[name])[inside] ** 2)) for name in exact])
    orders = np.log(np.divide(*errors)) / np.log(1.5)
    assert orders.min() > order - 0.5


@pytest.mark.parametrize("n_axes", [2, 3])
def test_triangulated_areas_converge_at_second_order(n_axes, tmp_path):
    errors = []
    for n in (32, 64):
        analyses = {"out": {"type": "iso_surface", "levels": 0.5, "of": "shape_factor", "write": False}}
        pipeline = {"input": kernel(tmp_path, n, n_axes)[0]["input"], "analyses": analyses}
        table = Run(tmp_path, pipeline)["out"]
        errors.append(table["area"][0] / (2 * np.pi * RADIUS * (2 * RADIUS if n_axes == 3 else 1)) - 1)
        assert table["mean"][0] == pytest.approx(n_axes - 2, abs=0.02)
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.3)


def test_binned_and_triangulated_surface_averages_agree(tmp_path):
    of = ["curvature", "S_d", "a_t", "stretch", "G"]
    bins = {"c": {"range": [0.29, 0.31], "bins": 1}}
    analyses = {
        "binned": {"type": "conditional", "of": of, "given": bins, "weight": "area"},
        "area": {"type": "thickness", "given": bins},
        "cut": {"type": "iso_surface", "levels": [0.3], "of": of, "write": False},
    }
    run = Run(tmp_path, kernel(tmp_path, 96, 3)[0] | {"analyses": analyses})
    np.testing.assert_allclose(run["binned"]["mean"], run["cut"]["mean"], rtol=0.02)
    np.testing.assert_allclose(run["area"]["area"], run["cut"]["area"][0], rtol=0.02)


def test_strain_directions_and_vortex_criteria_match_numpy(tmp_path):
    axes, points = mesh((8, 8, 8))
    normal = np.array([0.6, 0.48, 0.64])
    fields = {
        f"u_{axis}": sum(map(np.multiply, row, points)) for axis, row in zip("xyz", GRADIENT, strict=True)
    }
    path = write_native(tmp_path / "linear.h5", axes, [fields | {"c": sum(map(np.multiply, normal, points))}])
    strain, rotation = (GRADIENT + GRADIENT.T) / 2, (GRADIENT - GRADIENT.T) / 2
    vorticity = 2 * rotation[[2, 0, 1], [1, 2, 0]]
    rates, directions = np.linalg.eigh(strain)
    exact = {
        "Q_criterion": ((rotation**2).sum() - (strain**2).sum()) / 2,
        "lambda_2": np.linalg.eigvalsh(strain @ strain + rotation @ rotation)[1],
        "enstrophy": vorticity @ vorticity / 2,
        "scalar_dissipation(c, D=3)": 6,
        "flame_index(c, u_x)": normal @ GRADIENT[0],
    }
    for name, rate, direction in zip(
        ("compressive", "intermediate", "extensive"), rates, directions.T, strict=True
    ):
        exact[f"strain_{name}"] = rate
        exact[f"alignment_{name}"] = abs(direction @ normal)
        exact[f"alignment_{name}(vorticity)"] = abs(direction @ vorticity) / np.linalg.norm(vorticity)
    analyses = {"out": {"type": "summary", "of": list(exact)}}
    table = Run(tmp_path, {"input": {"path": str(path)}, "analyses": analyses})["out"]
    np.testing.assert_allclose(table["mean"], list(exact.values()), rtol=1e-9)


def test_uniform_regions_put_no_nan_into_any_statistic(tmp_path):
    axes, (x, y, _) = mesh((64, 16, 1), (4e-3, 1e-3, 1))
    c = np.clip(0.5 + (x - 2e-3) / 1e-3 + 0.1 * np.sin(2e3 * np.pi * y), 0, 1)
    path = write_native(tmp_path / "step.h5", axes, [{"c": c, "u_x": 1, "u_y": 0}] * 2, "y")
    of = [
        "n",
        "curvature",
        "gaussian_curvature",
        "shape_factor",
        "curvature_max",
        "S_d",
        "S_n",
        "S_corr",
        "stretch",
    ]
    of += [
        "div_propagation",
        "log_G",
        "alignment_compressive",
        "ddt_surface(G)",
        "bar(G * S_d * n)",
        "mean(a_t)",
    ]
    analyses = {"out": {"type": "summary", "of": of}}
    for name in ("volume_gradient", "log_gradient", "displacement_speed"):
        analyses[name] = {"type": "budget", "of": f"budget_{name}"}
    pipeline = {
        "input": {"path": str(path)},
        "chemistry": {"model": "one_step"},
        "filter": {"widths": ["4 cells"]},
    }
    run = Run(tmp_path, pipeline | {"analyses": analyses})
    assert "non-finite" not in run.stderr
    assert np.isfinite(run["out"]["std"]).all()
    assert all(np.isfinite(table["mean"]).all() for table in run.tables().values())


def test_the_time_derivative_of_any_expression_is_its_change_between_snapshots(tmp_path):
    axes, (x, _, _) = mesh((24, 1, 1))
    step = 1e-4
    snapshots = [{"c": 0.5 + 0.3 * np.sin(2 * np.pi * x + 0.1 + i * step)} for i in (0, 1, 2)]
    path = write_native(tmp_path / "wave.h5", axes, snapshots, "x", step)
    unary = [
        "abs",
        "sqrt",
        "exp",
        "log",
        "log10",
        "sin",
        "cos",
        "tan",
        "asin",
        "acos",
        "atan",
        "sinh",
        "cosh",
    ]
    formulas = [f"{name}(c)" for name in [*unary, "tanh", "erf", "laplacian", "tilde"]]
    formulas += ["c^c", "c^1.3 / (x - c - 2)", "atan2(-c, 1 + t)", "min(c, 0.6) * max(c, 0.4)", "moving"]
    formulas += ["where(c > 0.5, c, -c^2)", "c * mean(c^2 * x)", "omega_c", "S_d", "laminar(T)"]
    pipeline = {
        "input": {"path": str(path)},
        "chemistry": {"model": "one_step"},
        "filter": {"widths": ["3 cells"]},
    }
    pipeline["define"] = {"moving": "sin(x - 2 * t)"}
    of = [text for formula in formulas for text in (formula, f"ddt({formula})")]
    analyses = {"out": {"type": "plane_average", "of": of, "along": "x", "per_snapshot": True}}
    table = Run(tmp_path, pipeline | {"analyses": analyses})["out"]
    for formula in formulas:
        values, rates = (
            table["mean"][table["quantity"] == f].reshape(3, -1) for f in (formula, f"ddt({formula})")
        )
        expected = np.gradient(values, step, axis=0, edge_order=2)
        np.testing.assert_allclose(
            rates, expected, rtol=1e-4, atol=1e-6 * np.abs(expected).max(), err_msg=formula
        )
