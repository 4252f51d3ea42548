"""Presumed PDFs against exact moments, quadrature, and the values of filtered laminar flames."""

import h5py
import numpy as np
import pytest
import yaml
from scipy import integrate, interpolate, optimize, special, stats
from support.programs import ROOT, flamebrush
from support.studies import Run, assert_same_tables, evaluate, mesh, rows_where, write_native

ONE_STEP = {"chemistry": {"model": "one_step"}}
PIPELINE = yaml.safe_load((ROOT / "pipelines/presumed_pdf.yaml").read_text())


def one_step_flame(folder):
    """The flame by shooting with SciPy, on 50 points in each thickness."""
    mass_flux, rho_d, thickness = 1.162633 * 0.173536, 1.82e-5 / 0.3, 0.527484e-3

    def slopes(_, state):
        c, gradient = state
        heating = 1 + 4.6 * c
        rate = 1.162633 / heating * abs(1 - c) ** 1.6 / 5e-10 * np.exp(-9 * 5.6 / heating)
        return [gradient, (mass_flux * gradient - rate) / rho_d]

    # Backwards from the burnt gas, which is the stable direction.
    x = np.arange(3000) * thickness / 50
    tail = integrate.solve_ivp(
        slopes,
        [0, -1],
        [1 - 2e-6, 0],
        "LSODA",
        rtol=1e-10,
        atol=1e-13,
        dense_output=True,
        events=terminal(lambda _, state: state[0] - 1e-3),
    )
    start = tail.t[-1] + x - 20 * thickness
    c = np.where(
        start > tail.t[-1],
        tail.sol(np.clip(start, tail.t[-1], 0))[0],
        1e-3 * np.exp(np.minimum(start - tail.t[-1], 0) * mass_flux / rho_d),
    )
    return write_native(folder / "flame.h5", [x, [0], [0]], [{"c": c[:, None, None]}])


def terminal(event):
    event.terminal = True
    return event


def test_the_laminar_flame_gives_the_independent_scores_on_any_ranks(tmp_path):
    widths = [f"{ratio} delta_th" for ratio in (0.35, 1, 2, 3.5)]
    pipeline = {
        **PIPELINE,
        **ONE_STEP,
        "input": {"path": str(one_step_flame(tmp_path))},
        "filter": {"widths": widths},
    }
    run = Run(tmp_path, pipeline)
    expected = {
        ("wsr", "E"): [0.130, 0.641, 1.416, 2.426],
        ("wsr", "r"): [0.989, 0.786, 0.326, -0.086],
        ("wsr", "scale"): [0.973, 0.832, 0.618, 0.425],
        ("beta", "E"): [0.006, 0.066, 0.226, 0.510],
        ("beta_scaled", "E"): [0.006, 0.058, 0.116, 0.133],
        ("beta", "r"): [1.000, 0.994, 0.986, 0.989],
        ("filtered_flame", "E"): [0, 0, 0, 0],
    }
    for (model, score), values in expected.items():
        assert rows_where(run["rate"], model=model)[score] == pytest.approx(values, abs=0.005), (model, score)
    factor = rows_where(run["inputs"], quantity="laminar_correction(omega_beta)")["mean"]
    assert factor == pytest.approx([1.001, 0.972, 0.851, 0.677], abs=0.005)
    variance = rows_where(run["inputs"], quantity="variance_sgs")["max"]
    assert variance == pytest.approx([0.0091, 0.0476, 0.1008, 0.1485], abs=0.0005)
    assert run["flamelet_error"]["E"] < 1e-3

    other = Run(tmp_path, pipeline, "--memory", "2MiB", "--threads", 1, ranks=3, output="other")
    for name in ("rate", "shape"):
        assert_same_tables({name: other[name]}, {name: run[name]}, 1e-6)


def test_every_shape_has_the_mean_and_variance_and_their_limits(tmp_path):
    means = np.array([0, 0.02, 0.2, 0.5, 0.77, 0.97, 1])[:, None, None]
    shares = np.array([0, 1e-3, 0.05, 0.3, 0.6, 0.95, 1])[None, :, None]
    variances = shares * means * (1 - means)
    fields = {"c": means, "m": means, "v": variances}
    path = write_native(tmp_path / "moments.h5", mesh((7, 7, 1))[0], [fields])
    calls = {
        shape: [f"presumed_{shape}({f}, m, v)" for f in ("c", "c^2", "sin(5 * c)")]
        for shape in ("beta", "top_hat", "two_deltas", "flame")
    }
    others = ["presumed_delta(sin(5 * c), m)", "clipped(presumed_beta(c, m, 2 * v))"]
    found = evaluate(tmp_path, {**ONE_STEP, "input": {"path": str(path)}}, sum(calls.values(), others))
    for shape, names in calls.items():
        first, second, wave = map(found.get, names)
        np.testing.assert_allclose(first, means + 0 * shares, 0, 1e-4, err_msg=shape)
        np.testing.assert_allclose(second, means**2 + variances, 0, 1e-4, err_msg=shape)
        np.testing.assert_allclose(wave[:, 0], np.sin(5 * means[:, 0]), 0, 5e-4, err_msg=shape)
        np.testing.assert_allclose(wave[:, -1], np.sin(5) * means[:, 0], 0, 5e-4, err_msg=shape)
    np.testing.assert_allclose(found[others[0]], np.sin(5 * means) + 0 * shares, 0, 5e-4)
    np.testing.assert_array_equal(found[others[1]], (shares > 0.5) & (variances > 0))

    # The characteristic functions of the beta distribution, and of a top hat that reaches neither end.
    for i in range(1, 6):
        for j in range(2, 6):
            mean, size = means[i, 0, 0], 1 / shares[0, j, 0] - 1
            exact = special.hyp1f1(mean * size, size, 5j).imag
            assert found[calls["beta"][2]][i, j, 0] == pytest.approx(exact, abs=1e-3)
    hat = np.sin(2.5) * np.sinc(5 * np.sqrt(3 * variances[3, :4]) / np.pi)
    np.testing.assert_allclose(found[calls["top_hat"][2]][3, :4], hat, 0, 1e-3)


def test_closures_by_the_beta_distribution_tend_to_the_exact_terms(tmp_path):
    pairs = {
        "rate": ("bar(omega_c)", "omega_beta"),
        "chemistry": ("variance_chemistry", "variance_chemistry_beta"),
    }
    analyses = {
        name: {"type": "compare", "exact": pair[0], "models": pair[1]} for name, pair in pairs.items()
    }
    analyses["wsr"] = {"type": "compare", "exact": "bar(omega_c)", "models": "resolved(omega_c)"}
    widths = {"widths": ["0.3 delta_th", "0.15 delta_th"]}
    flame = {"path": str(one_step_flame(tmp_path))}
    run = Run(tmp_path, {**ONE_STEP, "input": flame, "filter": widths, "analyses": analyses})
    assert np.log2(run["wsr"]["E"][0] / run["wsr"]["E"][1]) == pytest.approx(2, abs=0.15)
    assert run["rate"]["E"][1] < 0.002
    # This term is itself of second order, so the spacing of the table soon shows in it.
    assert run["chemistry"]["E"][1] < run["chemistry"]["E"][0] / 2 < 0.05


def test_divergences_of_the_laminar_methane_flame(data, tmp_path):
    """With `pytest -s`, prints the table of docs/closures.md."""
    mechanism = str(data / "mechanisms/smooke16/CH4_Smooke_s16r35.yaml")
    mixture = {"mechanism": mechanism, "fuel": "CH4", "oxidizer": "air", "equivalence_ratio": 0.6}
    table = {"type": "free_flame", "mixture": {**mixture, "temperature": 298, "pressure": 1e5}}
    (tmp_path / "flame.yaml").write_text(yaml.safe_dump(table))
    flamebrush("tabulate", tmp_path / "flame.yaml", "--output", tmp_path / "flame")
    with h5py.File(tmp_path / "flame/table.h5") as file:
        thickness, points = file["table/summary/delta_th"][()].item(), file["grid/x"][()]
        water, density = (file["snapshots/000000"][name][()].ravel() for name in ("Y_H2O", "rho"))
    x = np.arange(-32768, 32768) * thickness / 4096
    c, rho = (
        interpolate.PchipInterpolator(points, f)(x.clip(points[0])) for f in (water / water[-1], density)
    )
    path = write_native(
        tmp_path / "fine.h5", [x, [0], [0]], [{"c": c[:, None, None], "rho": rho[:, None, None]}]
    )
    cases = {"coarse": (50, 1), "fine": (400, 1), "shifted": (400, 1.02)}
    analyses = {
        name: {"type": "subfilter_pdf", "of": f"c / {burnt}", "at": [0.5, 0.7], "within": 0.001, "bins": bins}
        for name, (bins, burnt) in cases.items()
    }
    widths = [f"{ratio * thickness} m" for ratio in (0.35, 1, 2.5, 3.5)]
    run = Run(tmp_path, {"input": {"path": str(path)}, "filter": {"widths": widths}, "analyses": analyses})

    def at_one_point(width, mean, bins, burnt):
        def weights(centre):
            kernel = rho * np.exp(-6 * ((x - centre) / width) ** 2)
            return kernel / kernel.sum()

        share = weights(optimize.brentq(lambda centre: weights(centre) @ c / burnt - mean, -2e-3, 3e-3))
        size = mean * (1 - mean) / (share @ (c / burnt - mean) ** 2) - 1
        exact, edges = np.histogram(c / burnt, bins, (0, 1), weights=share)
        beta = np.diff(stats.beta.cdf(edges, mean * size, (1 - mean) * size))
        return special.rel_entr(exact, beta.clip(1e-16)).sum()

    for name, case in cases.items():
        found = run[name]
        expected = [at_one_point(*point, *case) for point in zip(found["width"], found["at"], strict=True)]
        assert found["divergence"] == pytest.approx(expected, rel=0.02, abs=1e-3)
        print(name, found["divergence"].reshape(4, 2).T.round(4))
    # The published values, whose bins and burnt state are not stated.
    published = np.array([0.0095, 0.0074, 0.030, 0.096, 0.35, 0.68, 0.65, 1.1])
    assert np.abs(np.log2(run["fine"]["divergence"] / published)).max() < 1
