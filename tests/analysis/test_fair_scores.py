"""Models are scored on stated information, over the same cells and in the directions that the data has."""

import h5py
import numpy as np
import pytest
from scipy import optimize
from support.smooth_flow import SmoothFlow
from support.studies import Run, assert_same_tables, evaluate, mesh, rows_where, write_native

FLAME = {"S_L": 0.05, "delta_th": 0.02, "T_u": 300, "T_b": 2100}


def compare(exact, models, **keys):
    return {"type": "compare", "exact": exact, "models": models, **keys}


def on_fields(folder, *snapshots, **pipeline):
    shape = next(iter(snapshots[0].values())).shape
    path = write_native(folder / "fields.h5", mesh(shape)[0], snapshots, "xyz")
    return {"input": {"path": str(path)}, **pipeline}


def whole(table):
    return rows_where(table, component="all")


def error(exact, model):
    return np.abs(exact - model).sum() / np.abs(exact).sum()


def test_each_row_says_what_the_model_reads_beyond_the_les_state(tmp_path):
    expected = {
        "variance_algebraic": "nothing",
        "variance_dynamic": "nothing",
        "tilde(1 - 2 * c) * tilde(u_x + u_y / 3, 2)": "nothing",
        "bar(div(rho * u)) * x / bar(rho)": "nothing",
        "fsd_boger(c_bar_thin) * Delta": "nothing",
        "fsd_boger * Delta": "bar(c)",
        "fsd_algebraic * Delta": "k_sgs and bar(c)",
        "tilde(c^2)": "variance_sgs",
        "variance_sgs * u_prime_sgs / S_L": "k_sgs and variance_sgs",
        "tilde(c, 0.5)": "a narrower filter",
        "bar(mu) / bar(mu, 2)": "bar(mu)",
        "hidden": "unfiltered c",
        "variance_algebraic * rho / bar(rho)": "unfiltered rho",
        "norm(les_grad(c)) * Delta": "unfiltered c",
        "bar((c - tilde(c))^2)": "bar(f(c, rho))",
    }
    models = {f"m{i}": formula for i, formula in enumerate(expected)}
    analyses = {"s": compare("variance_sgs", models), "plain": compare("c", ["c^2"])}
    define = {**FLAME, "hidden": "(c - tilde(c))^2"}
    run = Run(tmp_path, SmoothFlow((8, 6, 6)).pipeline(tmp_path, "2 cells", define=define, analyses=analyses))
    assert dict(zip(expected, run["s"]["beyond_les"], strict=True)) == expected
    assert run.stderr.count("reads the unfiltered DNS") == 3 and "the model m11 reads" in run.stderr
    assert "unfiltered rho" in run.stdout
    assert np.isnan(run["plain"]["beyond_les"]).all()


def test_species_and_a_uniform_density_belong_to_the_les_state(tmp_path):
    a, b = np.random.default_rng(0).uniform(0, 0.5, (2, 6, 5, 4))
    models = ["bar(Y_A + Y_B)", "resolved(Y_A * Y_B)", "bar(Y_B * Y_B)"]
    analyses = {"s": compare("bar(Y_A * Y_B)", models)}
    settings = {"define": {"rho": 1.2}, "filter": {"widths": "2 cells"}, "analyses": analyses}
    table = Run(tmp_path, on_fields(tmp_path, {"Y_A": a, "Y_B": b}, **settings))["s"]
    assert list(table["beyond_les"]) == ["nothing", "nothing", "bar(f(Y_B))"]


def test_models_on_unlike_stencils_are_warned_of(tmp_path):
    mine = "Delta^2 * norm({}(tilde(c)))^2 / 12"
    analyses = {
        "unlike": compare("variance_sgs", {"mine": mine.format("grad"), "ready": "variance_algebraic"}),
        "alike": compare("variance_sgs", {"mine": mine.format("les_grad"), "ready": "variance_algebraic"}),
    }
    pipeline = SmoothFlow((12, 10, 8)).pipeline(tmp_path, "2 cells", analyses=analyses)
    assert "warning" not in Run(tmp_path, pipeline).stderr
    run = Run(tmp_path, pipeline, "--set", "filter.gradients=les")
    assert run.stderr.count("warning") == 1 and "derivatives in mine" in run.stderr
    assert list(run["unlike"]["beyond_les"]) == ["DNS stencils", "nothing"]
    assert list(run["alike"]["rank"]) == [1, 1]


def test_algebraic_surface_densities_share_one_filtered_progress(tmp_path):
    flow, width = SmoothFlow((12, 10, 8)), 0.2
    pipeline = flow.pipeline(tmp_path, f"{width} m")
    found = evaluate(tmp_path, pipeline, ["fsd_algebraic(wrinkling)"])["fsd_algebraic(wrinkling)"]
    np.testing.assert_allclose(found, flow.bar(np.linalg.norm(flow.grad(flow.c), axis=0), width), 1e-9)
    c = flow.tilde(flow.c, width)
    found = evaluate(
        tmp_path, {**pipeline, "define": {"c_bar": "tilde(c)"}}, ["fsd_algebraic(1)", "fsd_boger"]
    )
    np.testing.assert_allclose(found["fsd_algebraic(1)"], np.linalg.norm(flow.grad(c), axis=0), 1e-8)
    np.testing.assert_allclose(found["fsd_boger"], 4 * np.sqrt(6 / np.pi) * c * (1 - c) / width, 1e-9)


@pytest.mark.parametrize(("kernel", "ratio"), [("gaussian", 2), ("box", 3), ("sharp", 2), ("sharp", 0.5)])
def test_the_combined_width_is_that_of_filtering_twice(tmp_path, kernel, ratio):
    # A box is no sum of two boxes, so it agrees only on a long wave, by its second moment.
    x = mesh((128, 1, 1))[1][0]
    wave = np.sin(2 * np.pi * x) if kernel == "box" else np.random.default_rng(1).normal(size=x.shape)
    settings = {"filter": {"kernel": kernel, "widths": "2.1 cells"}, "define": {"test_ratio": ratio}}
    twice, once = "bar(bar(f), test_ratio)", "bar(f, combined_ratio)"
    found = evaluate(tmp_path, on_fields(tmp_path, {"f": wave}, **settings), [twice, once])
    tolerance = 1e-3 if kernel == "box" else 1e-9
    np.testing.assert_allclose(found[once], found[twice], 0, tolerance * np.abs(wave - found[twice]).max())


def test_filtering_twice_inside_resolved_is_noted(tmp_path):
    flow = SmoothFlow((6, 6, 6))
    once = ["resolved(grad(c))", "resolved(resolved(c))", "resolved(bar(c, 2))", "bar(resolved(c))"]
    for quantities, n_notes in [(once, 0), (["resolved(grad(tilde(c)))", "resolved(nu_t)"], 2)]:
        analyses = {"s": {"type": "summary", "of": quantities}}
        run = Run(tmp_path, flow.pipeline(tmp_path, ["2 cells", "3 cells"], analyses=analyses))
        assert run.stderr.count("filters twice") == n_notes


def test_the_centred_correlation_gives_nothing_for_the_means_of_components(tmp_path):
    signal, noise = np.random.default_rng(2).normal(size=(2, 3, 9, 8, 7))
    means = np.array([10, 20, 40])[:, None, None, None]
    exact, model = means + signal, means + 0.3 * signal + noise
    fields = {
        f"{n}_{axis}": v[i] for n, v in {"a": exact, "b": model}.items() for i, axis in enumerate("xyz")
    }
    analyses = {"s": compare("a", {"noisy": "b", "constant": "vector(10, 20, 40)"})}
    run = Run(tmp_path, on_fields(tmp_path, fields, analyses=analyses))
    sums = sum(
        np.cov(e.ravel(), m.ravel(), aweights=e.ravel(), bias=True) * e.sum()
        for e, m in zip(exact, model, strict=True)
    )
    table = whole(run["s"])
    assert table["r"].min() > 0.98
    np.testing.assert_allclose(table["r_centred"], [sums[0, 1] / np.sqrt(sums[0, 0] * sums[1, 1]), np.nan])
    assert f"{table['r_centred'][0]:.5g}" in run.stdout


def test_ranks_are_over_the_cells_that_all_models_share(tmp_path):
    a, b = np.random.default_rng(3).uniform(1, 2, (2, 2, 9, 8, 7))
    # The worst model is defined only where all do well.
    models = {
        "good": "a + (b - 1)^4",
        "holes": "a + 2 * (b - 1)^4 + 0.01 * sqrt(1.5 - b)",
        "same": "(a + (b - 1)^4) * sqrt(a - 1.2) / sqrt(a - 1.2)",
        "zero": "a - a",
    }
    snapshots = [{"a": a[i], "b": b[i]} for i in range(2)]
    pipeline = on_fields(tmp_path, *snapshots, analyses={"s": compare("a", models)})
    run = Run(tmp_path, pipeline)
    shared = (b <= 1.5) & (a > 1.2)
    a, b = a[shared], b[shared]
    errors = [error(a, a + (b - 1) ** 4), error(a, a + 2 * (b - 1) ** 4 + 0.01 * np.sqrt(1.5 - b))]
    assert run["s"]["E"][1] < run["s"]["E"][0]
    np.testing.assert_allclose(run["s"]["E_shared"], [*errors, errors[0], np.nan], 1e-12)
    np.testing.assert_array_equal(run["s"]["rank"], [1, 3, 1, np.nan])
    assert f"over the {shared.sum()} samples" in run.stderr and "zero is zero everywhere" in run.stderr
    with h5py.File(run.output / "results.h5") as file:
        np.testing.assert_array_equal(file["s/rank"], [1, 3, 1, np.nan])
    assert_same_tables(Run(tmp_path, pipeline, ranks=3, output="other").tables(), run.tables())


def test_models_that_share_no_cell_have_no_ranks(tmp_path):
    analyses = {
        "apart": compare("a", ["sqrt(a - 1.5)", "sqrt(1.5 - a)"]),
        "never": compare("a", ["sqrt(-a)", "2 * a", "1.5 * a"]),
        "clean": compare("a", ["2 * a", "1.5 * a"]),
    }
    a = np.random.default_rng(4).uniform(1, 2, (5, 4, 3))
    run = Run(tmp_path, on_fields(tmp_path, {"a": a}, analyses=analyses))
    assert np.isnan(run["apart"]["rank"]).all()
    np.testing.assert_array_equal(run["never"]["rank"], [np.nan, 2, 1])
    with h5py.File(run.output / "results.h5") as file:
        assert file["clean/rank"].dtype == np.int64


def test_constants_are_fitted_jointly(tmp_path):
    a, b, d, noise = np.random.default_rng(6).uniform(1, 2, (4, 9, 8, 7))
    exact = 3 * a + 0.5 * b + 2 * d + 0.1 * noise
    models = {
        "sum": "A * a + B^2 * b + d / C",
        "one": "A * a",
        "product": "A * B * a",
        "alike": "A * a + B * a",
    }
    analyses = {
        "s": compare("e", models, fit=["A", "B", "C"], weight="d"),
        "v": compare("vector(e, a, b)", {"m": "A * vector(a, b, d) + B * vector(b, d, d)"}, fit=["A", "B"]),
    }
    fields = {"a": a, "b": b, "d": d, "e": exact}
    run = Run(tmp_path, on_fields(tmp_path, fields, define={"A": 1, "B": 4, "C": -0.3}, analyses=analyses))

    def solve(bases, target):
        return np.linalg.lstsq(np.transpose([np.ravel(basis) for basis in bases]), np.ravel(target))[0]

    x = solve([f * np.sqrt(d) for f in (a, b, d)], exact * np.sqrt(d))
    table = run["s.fit"]
    np.testing.assert_allclose(rows_where(table, model="sum")["joint_value"], [x[0], x[1] ** 0.5, 1 / x[2]])
    assert rows_where(table, model="one")["joint_value"] == rows_where(table, model="one")["best_value"]
    for model, cause in [("product", "they do not stand"), ("alike", "their terms are in proportion")]:
        assert np.isnan(rows_where(table, model=model)["joint_value"]).all()
        assert f"no joint fit in the model {model}, since {cause}" in run.stderr
    np.testing.assert_allclose(run["v.fit"]["joint_value"], solve([(a, b, d), (b, d, d)], (exact, a, b)))


@pytest.mark.parametrize("start", [0.2, 7])
def test_a_constant_in_the_exact_value_is_fitted_on_both_sides(tmp_path, start):
    a, b = np.random.default_rng(7).uniform(1, 2, (2, 9, 8, 7))
    analyses = {
        "ratio": compare("a / K", ["1 - b / K"], fit="K"),
        "shift": compare("a - K * b", ["K * b^2"], fit="K"),
        "both": compare("K * a", ["K * b"], fit="K"),
        "cells": compare("a", ["K * b"], fit="K", where="b < 1.5 + K / 100"),
    }
    run = Run(tmp_path, on_fields(tmp_path, {"a": a, "b": b}, define={"K": start}, analyses=analyses))
    for name, misfit in {
        "ratio": lambda k: a / k - 1 + b / k,
        "shift": lambda k: a - k * b - k * b**2,
    }.items():
        best = optimize.least_squares(
            lambda k, misfit=misfit: misfit(k[0]).ravel(), 1, xtol=1e-14, ftol=1e-14
        ).x
        assert run[f"{name}.fit"]["best_value"] == pytest.approx(best, rel=1e-6)
    assert np.isnan(run["both.fit"]["best_value"]) and "scales just as" in run.stderr
    assert "K stands in `where` too" in run.stderr and run.stderr.count("warning") == 2


def flat_flow(axis, across):
    """A smooth flow with one point along an axis, and the velocity across it times `across`."""
    flow = SmoothFlow(tuple(1 if i == axis else 12 for i in range(3)))
    flow.u[axis] *= across
    return flow


@pytest.mark.parametrize(("axis", "across"), [(2, 1), (0, 1), (2, 0), (1, 1e-15)])
def test_a_missing_direction_stays_out_of_the_scores(tmp_path, axis, across):
    flow, width = flat_flow(axis, across), 0.25
    models = {"gradient": "flux_gradient", "sigma": "flux_eddy(c, nu_sigma)"}
    analyses = {
        "flux": compare("flux_sgs", models, fit="C_gradient"),
        "stress": compare("dev(tau_sgs)", ["tau_eddy"]),
        "curl": compare("bar(vorticity)", ["resolved(vorticity)"]),
        "normal": compare("where(fsd > 0, grad(bar(c)) / fsd, vector(0, 0, 0))", ["resolved(n)"]),
        "pointwise": compare("u", ["u * c"]),
    }
    run = Run(tmp_path, flow.pipeline(tmp_path, f"{width} m", analyses=analyses))
    within = [i for i in range(3) if i != axis]
    rho, u, c = flow.bar(flow.rho, width), flow.tilde(flow.u, width), flow.tilde(flow.c, width)
    exact = (rho * (flow.tilde(flow.u * flow.c, width) - u * c))[within]
    model = (rho * width**2 / 12 * np.einsum("ik...,k...->i...", flow.grad(u), flow.grad(c)))[within]
    table = whole(run["flux"])
    assert table["E"][0] == pytest.approx(error(exact, model))
    assert table["rmse"][0] == pytest.approx(np.sqrt(np.mean((exact - model) ** 2)))
    np.testing.assert_array_equal(table["rank"], [1, np.nan])
    assert np.isnan(rows_where(run["flux"], component="xyz"[axis])["rank"]).all()
    assert run["flux.fit"]["best_value"] == pytest.approx(np.vdot(exact, model) / np.vdot(model, model))
    assert whole(run["stress"])["count"] == 4 * c.size
    assert ("a plane of a 3D flow" in run.stderr) == ("warning" in run.stderr) == (across == 1)
    assert ("leaves an isotropic part" in run.stderr) == (across != 1)
    assert whole(run["normal"])["count"] == 2 * c.size
    assert whole(run["curl"])["E"] == rows_where(run["curl"], component="xyz"[axis])["E"]
    assert whole(run["pointwise"])["count"] == (3 if across == 1 else 2) * c.size


@pytest.mark.parametrize(("across", "square"), [(None, 1), (0, 1), (2, 1), ("moving", 2.5 / 3)])
@pytest.mark.parametrize("axis", [1, 2])
def test_the_intensity_counts_the_directions_in_which_the_flow_moves(tmp_path, axis, across, square):
    axes, points = mesh([1 if i == axis else 16 for i in range(3)], [2 * np.pi] * 3)
    x, s = points[0], points[3 - axis]
    fields = {"u_x": 2 * np.sin(x) * np.cos(s), "u_" + "xyz"[3 - axis]: -2 * np.cos(x) * np.sin(s)}
    if across is not None:
        fields["u_" + "xyz"[axis]] = np.sin(x) if across == "moving" else across
    path = write_native(tmp_path / "vortex.h5", axes, [{**fields, "rho": 1, "mu": 0.01}], "xyz")
    run = Run(tmp_path, {"input": {"path": str(path)}, "analyses": {"s": {"type": "turbulence"}}})
    assert run["s"]["u_prime"] ** 2 == pytest.approx(square)
    assert ("lack the derivatives" in run.stderr) == (across == "moving")
