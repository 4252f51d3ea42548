"""The expression language and the meaning of names, against NumPy, SciPy and Cantera."""

import cantera
import numpy as np
import pytest
import scipy.fft
from support.studies import Run, cantera_mechanism, evaluate, mesh, write_native

SHAPE, LENGTHS = (16, 12, 10), (1.6, 1.2, 1.0)


def gaussian(values, width):
    """The filter's definition, periodic on every axis."""
    for axis, (n, length) in enumerate(zip(SHAPE, LENGTHS, strict=True)):
        k = 2 * np.pi * scipy.fft.fftfreq(n, length / n).reshape([-1 if a == axis else 1 for a in range(3)])
        values = scipy.fft.ifft(
            scipy.fft.fft(values, axis=axis) * np.exp(-((k * width) ** 2) / 24), axis=axis
        ).real
    return values


@pytest.fixture(scope="module")
def flow(tmp_path_factory):
    """A pipeline on random hydrogen states that stores wrong rates, and those states."""
    random = np.random.default_rng(1)
    gas = cantera.Solution("h2o2.yaml")
    fractions = random.dirichlet(np.ones(gas.n_species), SHAPE)
    fields = {f"Y_{name}": fractions[..., k] for k, name in enumerate(gas.species_names)}
    fields |= {"T": random.uniform(900, 2000, SHAPE), "rho": random.uniform(0.1, 0.3, SHAPE), "omega_OH": 7.0}
    fields |= {name: random.normal(size=SHAPE) for name in ("u_x", "u_y", "u_z", "a", "b", "W")}
    path = write_native(tmp_path_factory.mktemp("flow") / "flow.h5", mesh(SHAPE, LENGTHS)[0], [fields], "xyz")
    source = {"path": str(path), "mechanism": str(cantera_mechanism("h2o2.yaml"))}
    return {"input": source, "filter": {"widths": "0.3 m"}}, fields


def assert_fields(folder, pipeline, expected, tolerance=1e-12):
    found = evaluate(folder, pipeline, expected)
    for expression, values in expected.items():
        scale = np.max(np.abs(values))
        np.testing.assert_allclose(
            found[expression], np.broadcast_to(values, SHAPE), 0, tolerance * scale, err_msg=expression
        )


def test_operators_follow_the_usual_rules(flow, tmp_path):
    pipeline, f = flow
    a, b = f["a"], f["b"]
    expected = {
        "-a^2 + 2^-1 * b - 1 - 1": -(a**2) + 0.5 * b - 2,
        "2^3^2 / 4 / 2 * a": 64 * a,
        "abs(a)^1.75 + abs(a)**0.3 + b^-3": np.abs(a) ** 1.75 + np.abs(a) ** 0.3 + b**-3.0,
        "where(a > 0 and not b >= 1 or a == b, a, b)": np.where((a > 0) & ~(b >= 1), a, b),
        "(-0.5 < a <= 0.5) + (a != a)": ((a > -0.5) & (a <= 0.5)) * 1.0,
        "max(a, b, 0.1) - min(a, b) + clip(a, 0, 1)": np.maximum(np.maximum(a, b), 0.1)
        - np.minimum(a, b)
        + a.clip(0, 1),
        "exp(a) * tanh(b) + atan2(a, b) + log10(T) + sign(a) + floor(b)": np.exp(a) * np.tanh(b)
        + np.arctan2(a, b)
        + np.log10(f["T"])
        + np.sign(a)
        + np.floor(b),
        'field("a") + 1.5D-1': a + 0.15,
        "a - mean(a) + plane_mean(b, y)": a - a.mean() + b.mean(axis=(0, 2), keepdims=True),
    }
    assert_fields(tmp_path, pipeline, expected)


def random_expression(random, depth):
    if depth == 0:
        return random.choice(["a", "b", "u_x", "0", "1", "2", "0.5"])
    left, right = (random_expression(random, random.integers(depth)) for _ in range(2))
    return random.choice(
        ["({} + {})", "({} - {})", "({} * {})", "({} / (2 + sin({})))", "(-{} - {}**2)"]
    ).format(left, right)


def test_random_expressions_equal_numpys(flow, tmp_path):
    pipeline, fields = flow
    random = np.random.default_rng(2)
    texts = [f"T + {random_expression(random, 5)}" for _ in range(60)]
    assert_fields(tmp_path, pipeline, {text: eval(text, {"sin": np.sin}, fields) for text in texts})


def test_tensor_algebra(flow, tmp_path):
    pipeline, f = flow
    u = np.stack([f["u_x"], f["u_y"], f["u_z"]], -1)
    v = np.stack([f["a"], f["b"], f["rho"]], -1)
    m = u[..., :, None] * v[..., None, :] + np.diag([1.0, 2, 3])
    values, vectors = np.linalg.eigh((m + m.swapaxes(-1, -2)) / 2)
    define = {
        "v": "vector(a, b, rho)",
        "m": "outer(u, v) + vector(vector(1, 0, 0), vector(0, 2, 0), vector(0, 0, 3))",
    }
    expected = {
        "m_xy": m[..., 0, 1],
        "transpose(m)_xy": m[..., 1, 0],
        "dot(m, u)_y": np.einsum("...j,...j", m[..., 1, :], u),
        "dot(u, m)_y": np.einsum("...j,...j", m[..., :, 1], u),
        "dot(m, m)_zx": (m @ m)[..., 2, 0],
        "cross(u, v)_y": np.cross(u, v)[..., 1],
        "det(m) + trace(dev(m))": np.linalg.det(m),
        "norm(m)": np.linalg.norm(m, axis=(-2, -1)),
        "eigenvalues(m)_x": values[..., 0],
        "eigenvalues(m)_y": values[..., 1],
        "eigenvalues(outer(u, u))_z + eigenvalues(outer(u, u))_y": (u**2).sum(-1),
    }
    assert_fields(tmp_path, {**pipeline, "define": define}, expected)
    alignment = {"abs(dot(eigenvectors(m)_z, u))": np.abs(np.einsum("...j,...j", vectors[..., :, 2], u))}
    assert_fields(tmp_path, {**pipeline, "define": define}, alignment, 1e-8)


def test_filters_and_resolved_rates(flow, tmp_path):
    pipeline, f = flow
    density = gaussian(f["rho"], 0.3)

    def favre(values):
        return gaussian(f["rho"] * values, 0.3) / density

    states = cantera.SolutionArray(cantera.Solution("h2o2.yaml"), SHAPE)
    states.TDY = (
        favre(f["T"]),
        density,
        np.stack([favre(f[f"Y_{name}"]) for name in states.species_names], -1),
    )
    rates = states.net_production_rates * states.molecular_weights
    expected = {
        "bar(a, 2) + Delta": gaussian(f["a"], 0.6) + 0.3,
        "tilde(u)_y": favre(f["u_y"]),
        "resolved(rho * u_x^2 + a)": density * favre(f["u_x"]) ** 2 + favre(f["a"]),
        "resolved(tilde(T, 2))": gaussian(density * favre(f["T"]), 0.6) / gaussian(density, 0.6),
        "resolved(resolved(T))": favre(f["T"]),
        "omega_OH": 7.0,
        "resolved(omega_OH)": rates[..., states.species_index("OH")],
        "resolved(production_O - destruction_O)": rates[..., states.species_index("O")],
        "resolved(heat_release)": states.heat_release_rate,
        "resolved(reaction_rate(3))": 1e3 * states.net_rates_of_progress[..., 2],
        "resolved(cp)": states.cp_mass,
        "resolved(X_H2)": states.X[..., 0],
        "resolved(mu)": states.viscosity,
        "resolved(omega_c)": (rates[..., states.species_index("H2O")] - 2 * rates[..., 0]) / 0.5,
    }
    progress = {"of": "Y_H2O - 2 * Y_H2 + 3", "unburnt": 0.1, "burnt": 0.6}
    assert_fields(tmp_path, {**pipeline, "progress": progress}, expected, 1e-9)


def test_definitions_reach_the_catalogue_only_through_its_inputs(flow, tmp_path):
    pipeline, f = flow
    gas = cantera.Solution("h2o2.yaml")
    moles = sum(
        f[f"Y_{name}"] / weight for name, weight in zip(gas.species_names, gas.molecular_weights, strict=True)
    )
    define = {
        "R": 1,
        "T": "T + 100",
        "u_x": "2 * u_x",
        "gain": "2 mm",
        "scaled(f, power=2)": "gain * f^power",
        "subfilter(f)": "bar(f) - resolved(f)",
        "double_<k>": "2 * Y_<k>",
    }
    expected = {
        "R + W": 1 + f["W"],
        "p": f["rho"] * cantera.gas_constant * (f["T"] + 100) * moles,
        "dot(u, u)": 4 * f["u_x"] ** 2 + f["u_y"] ** 2 + f["u_z"] ** 2,
        "scaled(a) + scaled(b, power=3, gain=1)": 0.002 * f["a"] ** 2 + f["b"] ** 3,
        "subfilter(rho^2)": gaussian(f["rho"] ** 2, 0.3) - gaussian(f["rho"], 0.3) ** 2,
        "sum_species(double_<k>)": 2.0,
        "X_H2(Y_H2=0) + y_h2o": f["Y_H2O"],
    }
    assert_fields(tmp_path, {**pipeline, "define": define}, expected)


@pytest.mark.parametrize("order", [2, 4, 6, 8])
def test_derivatives_converge_at_their_order_up_to_open_and_stretched_boundaries(tmp_path, order):
    def errors(n):
        (x, y, z), _ = mesh((n, n, 1), (2 * np.pi, 1, 1))
        y = np.sinh(np.linspace(0, 1.5, n))
        path = write_native(
            tmp_path / f"{n}.h5", (x, y, z), [{"f": np.sin(x)[:, None, None] * np.exp(3 * y)[:, None]}], "x"
        )
        of = [
            "norm(grad(f) - vector(cos(x) * exp(3 * y), 3 * f, 0))",
            "abs(curl(vector(f, 0, 0))_z + 3 * f)",
            "abs(hessian(f)_xy - 3 * cos(x) * exp(3 * y))",
        ]
        pipeline = {"input": {"path": str(path)}, "derivatives": {"order": order}}
        run = Run(tmp_path, {**pipeline, "analyses": {"error": {"type": "summary", "of": of}}})
        assert "derivatives across it (along z) are taken as zero" in run.stderr
        return run["error"]["max"]

    assert np.log2(errors(100) / errors(200)) == pytest.approx(order, abs=0.5)


def test_units_follow_through_expressions(flow, tmp_path):
    of = ["div(rho * u)", "sqrt(dot(u, u)) + 1", "T + rho", "a * T", "resolved(nu)", "T > 300"]
    table = Run(tmp_path, {**flow[0], "analyses": {"all": {"type": "summary", "of": of}}})["all"]
    assert dict(zip(table["quantity"], table["unit"], strict=True)) == dict(
        zip(of, ["kg/m^3/s", "m/s", "", "", "m^2/s", "1"], strict=True)
    )
