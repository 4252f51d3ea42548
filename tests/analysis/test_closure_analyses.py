"""Fitted constants, PCA, optimal estimators and samples, against NumPy, scikit-learn and known answers."""

import h5py
import numpy as np
import pytest
from scipy import stats
from sklearn.decomposition import PCA
from support.smooth_flow import SmoothFlow
from support.studies import Run, assert_same_tables, evaluate, mesh, rows_where, write_native


def on_fields(folder, snapshots, **pipeline):
    shape = next(iter(snapshots[0].values())).shape
    return {"input": {"path": str(write_native(folder / "fields.h5", mesh(shape)[0], snapshots))}, **pipeline}


def test_compare_fits_constants_and_bins_model_against_exact(tmp_path):
    a, b, noise = np.random.default_rng(1).uniform(1, 2, (3, 20, 10, 5))
    exact = 3 * a + b + noise
    models = {
        "square": "K^2 * a + b",
        "inverse": "-a / K",
        "odd": "exp(K) * a",
        "wrong": "-K^2 * a",
        "free": "b",
    }
    bins = {"range": [0, 12], "bins": 6}
    analyses = {"s": {"type": "compare", "exact": "e", "models": models, "fit": "K", "joint_pdf": bins}}
    pipeline = on_fields(tmp_path, [{"a": a, "b": b, "e": exact}], define={"K": 0.7}, analyses=analyses)
    run = Run(tmp_path, pipeline)
    assert list(run["s.fit"]["model"]) == list(models)[:4]
    best = [
        np.sqrt(np.vdot(exact - b, a) / np.vdot(a, a)),
        -np.vdot(a, a) / np.vdot(exact, a),
        np.nan,
        np.nan,
    ]
    np.testing.assert_allclose(run["s.fit"]["best_value"], best, 1e-12)
    np.testing.assert_array_equal(run["s.fit"]["power"], [2, -1, np.nan, 2])
    assert "does not vary as a power" in run.stderr and "other sign" in run.stderr
    density = np.histogram2d(exact.ravel(), (0.49 * a + b).ravel(), 6, [[0, 12]] * 2, density=True)[0]
    np.testing.assert_allclose(rows_where(run["s.joint_pdf"], model="square")["pdf"], density.ravel(), 1e-12)
    for name, message in [("a", "only a named number"), ("C_s", "no model varies")]:
        assert message in Run(tmp_path, pipeline, "--set", f"analyses.s.fit={name}", status=2).stderr


def test_the_fitted_constant_of_a_tensor_model_leaves_nothing_to_gain(tmp_path):
    analyses = {"s": {"type": "compare", "exact": "tau_eddy(nu_wale)", "models": "tau_eddy", "fit": "C_s"}}
    pipeline = SmoothFlow((12, 10, 8)).pipeline(tmp_path, "3 cells", analyses=analyses)
    best = Run(tmp_path, pipeline)["s.fit"]["best_value"][0]
    assert Run(tmp_path, {**pipeline, "define": {"C_s": float(best)}})["s"]["best_factor"][
        0
    ] == pytest.approx(1)


SCALES = {
    "none": lambda x: 1,
    "auto": lambda x: x.std(0),
    "pareto": lambda x: np.sqrt(x.std(0)),
    "vast": lambda x: x.var(0) / x.mean(0),
    "range": lambda x: np.ptp(x, axis=0),
    "level": lambda x: x.mean(0),
    "max": lambda x: x.max(0),
}


def reference_pca(x, scaling):
    scaled = (x - x.mean(0)) / SCALES[scaling](x)
    return PCA(svd_solver="full").fit(scaled), scaled


def test_pca_of_the_lifted_flame_matches_scikit_learn(data, tmp_path):
    names = ["T"] + [f"Y_{name}" for name in ("H2", "O2", "H2O", "H", "O", "OH", "HO2", "H2O2")]
    source = {"input": {"path": str(data / "lifted_h2")}}
    x = np.column_stack([values.ravel() for values in map(evaluate(tmp_path, source, names).get, names)])
    analyses = {scaling: {"type": "pca", "of": names, "scaling": scaling} for scaling in SCALES}
    run = Run(tmp_path, {**source, "analyses": analyses})
    for scaling in SCALES:
        pca, _ = reference_pca(x, scaling)
        eigenvalues = pca.explained_variance_ * (len(x) - 1) / len(x)
        np.testing.assert_allclose(run[scaling]["eigenvalue"], eigenvalues, 1e-9, err_msg=scaling)
        np.testing.assert_allclose(run[scaling]["explained"], pca.explained_variance_ratio_, 1e-9)
        np.testing.assert_allclose(run[f"{scaling}.loadings"]["loading"], pca.components_.ravel(), 0, 1e-9)


def test_later_analyses_use_the_scores_of_each_bin_and_width(tmp_path):
    random = np.random.default_rng(2)
    shape = (30, 8, 7)
    x = random.normal(size=(np.prod(shape), 3)) @ random.normal(size=(3, 3)) + [1e6, 0, 5]
    fields = dict(zip("abd", x.T.reshape(3, *shape), strict=True))
    fields["a"][0, 0, 0] = np.nan
    halves = {"x": {"range": [0, 1], "bins": 2}}
    analyses = {
        "pc": {"type": "pca", "of": ["a", "b", "7", "d"], "sources": ["1", "2", "3", "b"]},
        "local": {"type": "pca", "of": ["a", "b", "d"], "given": halves, "scaling": "pareto"},
        "smooth": {"type": "pca", "of": ["bar(b)", "bar(d)"]},
        "rows": {
            "type": "samples",
            "of": ["pc_2", "pc_source_1", "local_1"],
            "rows": 10_000,
            "where": "isfinite(a)",
        },
        "spread": {"type": "summary", "of": "smooth_1"},
    }
    run = Run(
        tmp_path, on_fields(tmp_path, [fields], filter={"widths": ["2 cells", "5 cells"]}, analyses=analyses)
    )
    assert "7 is left out" in run.stderr and "pc: 1 non-finite" in run.stderr
    with h5py.File(run.output / "rows/rows.h5") as file:
        found = {name: file[name][()][np.argsort(file["cell"])] for name in file.attrs["columns"]}
    x = x[1:]
    pca, scaled = reference_pca(x, "auto")
    scores = pca.transform(scaled)
    np.testing.assert_allclose(found["pc_2"], scores[:, 1], 0, 1e-8)
    sources = np.column_stack(np.broadcast_arrays(1, 2, x[:, 1]))
    np.testing.assert_allclose(found["pc_source_1"], sources / x.std(0) @ pca.components_[0], 0, 1e-8)
    r2 = 1 - (scaled - scores[:, :2] @ pca.components_[:2]).var(0)
    np.testing.assert_allclose(
        rows_where(run["pc.loadings"], component=2)["r2"], np.insert(r2, 2, np.nan), 1e-8
    )
    upper = len(x) // 2
    pca, scaled = reference_pca(x[upper:], "pareto")
    np.testing.assert_allclose(found["local_1"][upper:], pca.transform(scaled)[:, 0], 0, 1e-8)
    residual = rows_where(run["local"], given_1=0.75, component=1)["residual"]
    assert residual == pytest.approx(np.sqrt(1 - pca.explained_variance_ratio_[0]))
    assert run["spread"]["std"] ** 2 == pytest.approx(rows_where(run["smooth"], component=1)["eigenvalue"])


def test_optimal_estimator_finds_the_noise_and_ranks_the_irrelevant_last(tmp_path):
    random = np.random.default_rng(3)
    a, b, d, idle = random.uniform(0, 1, (4, 64, 64, 48))
    d = np.exp(4 * d)
    truth = np.sin(5 * a) * (1 + b**2) + 0.3 * np.log(d) * b + 0.1 * np.cos(2 * np.log(d))
    noise = 0.1 * random.normal(size=a.shape)
    given = {"a": {}, "b": {}, "d": {"scale": "log"}}
    models = {"biased": "truth + 0.2", "true": "truth"}
    analyses = {
        "given": {"type": "optimal_estimator", "of": "g", "given": given, "models": models},
        "ranked": {"type": "optimal_estimator", "of": "g", "candidates": {"idle": {}, **given}},
    }
    fields = {"a": a, "b": b, "d": d, "idle": idle, "g": truth + noise, "truth": truth}
    run = Run(tmp_path, on_fields(tmp_path, [fields], analyses=analyses))
    assert run["given"]["irreducible"] == pytest.approx([0.01], rel=0.05)
    assert run["given"]["unexplained"] == pytest.approx(0.01 / (truth + noise).var(), rel=0.05)
    assert run["given.models"]["total"] == pytest.approx([((noise - 0.2) ** 2).mean(), (noise**2).mean()])
    assert run["given.models"]["functional"] == pytest.approx([0.04, 0], abs=5e-4)
    curve = rows_where(run["given.conditional"], error="irreducible")
    assert curve["squared"] == pytest.approx(0.01, rel=0.12)
    assert curve["relative"] == pytest.approx(curve["squared"] / curve["target"] ** 2)
    area = curve["density"].sum() * np.ptp(a) / 16
    assert area == pytest.approx(run["given"]["irreducible"][0] / (curve["target"] ** 2).max())

    winners = rows_where(run["ranked"], rank=1)
    assert list(winners["added"]) == ["a", "b", "d", "idle"]
    assert winners["irreducible"][2] == pytest.approx(run["given"]["irreducible"][0])
    assert winners["irreducible"][3] >= winners["irreducible"][2]
    assert list(rows_where(run["ranked"], added="idle")["rank"]) == [4, 3, 2, 1]


def test_optimal_estimator_does_not_learn_what_only_neighbours_share(tmp_path):
    # The coordinates predict a smooth random field perfectly, but not in blocks that are held out.
    flow = SmoothFlow((128, 128, 1))
    g = flow.bar(np.random.default_rng(4).normal(size=flow.c.shape), 0.06)
    analyses = {"e": {"type": "optimal_estimator", "of": "g", "given": ["x", "y"]}}
    pipeline = on_fields(tmp_path, [{"g": g}], analyses=analyses)
    assert Run(tmp_path, pipeline)["e"]["unexplained"] > 0.9
    assert Run(tmp_path, pipeline, "--set", "analyses.e.blocks=128")["e"]["unexplained"] < 0.2
    assert "Raise `blocks`" in Run(tmp_path, pipeline, "--set", "analyses.e.where=max(x, y) < 0.2").stderr


def test_samples_are_true_rows_of_seeded_fair_draws(tmp_path):
    values = np.random.default_rng(5).uniform(size=(2, 40, 30, 20))
    strata = {"a^4": {"range": [0, 1], "bins": 4}}
    draw = {"type": "samples", "of": ["a", "2 * a / 2"], "rows": 1500, "format": "npy"}
    analyses = {
        "plain": draw,
        "again": {**draw, "format": "hdf5"},
        "other": {**draw, "seed": 1},
        "weighted": {**draw, "weight": "a", "where": "a < 0.5"},
        "strata": {**draw, "given": strata, "rows": 4000},
    }
    run = Run(tmp_path, on_fields(tmp_path, [{"a": a} for a in values], analyses=analyses))
    rows = {name: np.load(run.output / name / f"{name}.npy") for name in analyses if name != "again"}
    for drawn in rows.values():
        where = drawn["snapshot"].astype(int) * values[0].size + drawn["cell"].astype(int)
        np.testing.assert_array_equal(drawn["a"], values.ravel()[where])
        assert len(set(where)) == len(where)
    plain = rows["plain"]
    assert len(plain) == 1500
    assert stats.kstest((plain["snapshot"] + plain["cell"] / values[0].size) / 2, "uniform").pvalue > 0.01
    assert len(set(plain["cell"])) > 1450  # The snapshots do not share their cells.
    assert len(set(plain["a"]) & set(rows["other"]["a"])) < 80
    assert stats.kstest(4 * rows["weighted"]["a"] ** 2, "uniform").pvalue > 0.01
    counts = np.histogram(values**4, 4, (0, 1))[0]
    assert counts.min() < 4000 < counts.max()
    np.testing.assert_array_equal(run["strata"]["count"], counts)
    np.testing.assert_array_equal(run["strata"]["rows"], np.minimum(counts, 4000))
    np.testing.assert_array_equal(rows["strata"]["bin"], np.floor(4 * rows["strata"]["a"] ** 4))
    with h5py.File(run.output / "again/again.h5") as file:
        assert (file.attrs["format"], file.attrs["version"]) == ("flamebrush samples", 1)
        assert list(file.attrs["columns"]) == list(plain.dtype.names)
        np.testing.assert_array_equal(file["2 * a %2F 2"], plain["a"])
        np.testing.assert_array_equal(file["cell"], plain["cell"])


@pytest.mark.parametrize(("stretch", "tolerance"), [(0, 1e-9), (0.5, 0.01)])
def test_subfilter_pdf_is_the_mean_of_the_filtered_indicators(tmp_path, stretch, tolerance):
    flow = SmoothFlow((40, 24, 6))
    axes = [flow.axes[0] * (1 + stretch * flow.axes[0]), *flow.axes[1:]]
    path = write_native(tmp_path / "flow.h5", axes, [{"c": flow.c, "rho": flow.rho}], "y")
    common = {"where": "y < 0.8", "weight": "mass"}
    moments = [f"tilde(floor(8 * c) == {i})" for i in range(8)] + ["tilde(c)", "tilde(c^2)"]
    analyses = {
        "p": {"type": "subfilter_pdf", "at": [0.6, 0.99], "within": 0.05, "bins": 8, **common},
        "direct": {
            "type": "summary",
            "of": moments,
            **common,
            "where": "y < 0.8 and abs(tilde(c) - 0.6) <= 0.05",
        },
    }
    run = Run(tmp_path, {"input": {"path": str(path)}, "filter": {"widths": "0.3 m"}, "analyses": analyses})
    *exact, mean, square = run["direct"]["mean"]
    pdf, scores = rows_where(run["p.pdf"], at=0.6), rows_where(run["p"], at=0.6)
    np.testing.assert_allclose(pdf["pdf"] / 8, exact, 0, tolerance)
    assert [*scores["mean"], *scores["variance"]] == pytest.approx([mean, square - mean**2], rel=tolerance)
    size = scores["mean"] * (1 - scores["mean"]) / scores["variance"] - 1
    beta = np.diff(stats.beta.cdf(np.linspace(0, 1, 9), scores["mean"] * size, (1 - scores["mean"]) * size))
    np.testing.assert_allclose(pdf["beta"] / 8, beta, 1e-9)
    assert scores["divergence"] == pytest.approx(stats.entropy(pdf["pdf"], beta), rel=1e-8)
    assert list(run["p"]["count"]) == [run["direct"]["count"][0], 0]
    assert np.isnan(run["p"]["divergence"][1])


def test_every_analysis_agrees_on_three_ranks_and_in_little_memory(tmp_path):
    models = ["tau_eddy", "tau_eddy(nu_dynamic)", "dev(tau_gradient)", "tau_eddy(nu_one_equation)"]
    analyses = {
        "stress": {"type": "compare", "exact": "dev(tau_sgs)", "models": models, "fit": "C_s"},
        "flux": {"type": "compare", "exact": "flux_sgs", "models": "flux_eddy", "joint_pdf": {"bins": 5}},
        "pc": {"type": "pca", "of": ["c", "u + vector(1, 1, 1)", "rho"], "given": {"y": {"bins": 3}}},
        "best": {
            "type": "optimal_estimator",
            "of": "variance_sgs",
            "given": "tilde(c)",
            "candidates": ["pc_1", "variance_algebraic"],
            "max_parameters": 2,
            "models": "variance_algebraic",
        },
        "shape": {"type": "subfilter_pdf", "at": 0.5, "bins": 10},
        "rows": {
            "type": "samples",
            "of": ["pc_1", "k_sgs"],
            "rows": 50,
            "given": {"c": {"bins": 3}},
            "format": "npy",
        },
    }
    pipeline = SmoothFlow((41, 31, 23)).pipeline(tmp_path, "5 cells", analyses=analyses)
    expected = Run(tmp_path, pipeline, "--threads", 1)
    rows = np.load(expected.output / "rows/rows.npy")
    small = ["--memory", "3MiB", "--threads", 2]
    assert "scratch files" in Run(tmp_path, pipeline, *small, "--dry-run").stdout
    for options, ranks in [(["--threads", 1], 3), (small, 1)]:
        run = Run(tmp_path, pipeline, *options, ranks=ranks, output="other")
        assert_same_tables(run.tables(), expected.tables(), 1e-7)
        found = np.load(run.output / "rows/rows.npy")
        np.testing.assert_allclose(found.view(float), rows.view(float), 0, 1e-9)


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        ({"type": "pca", "of": ["c", "rho"], "sources": "c"}, "1 sources for 2 variables"),
        ({"type": "optimal_estimator", "of": "c"}, "name the parameters"),
        ({"type": "optimal_estimator", "of": "u", "given": "c"}, "must be a scalar"),
        ({"type": "optimal_estimator", "of": "c", "given": list("xyzt"), "candidates": "rho"}, "no room"),
        ({"type": "samples", "of": "c", "rows": 10**7, "given": "c"}, "counts for each bin"),
        ({"type": "subfilter_pdf", "at": 1}, "between 0 and 1"),
        ({"type": "subfilter_pdf", "at": 0.5, "within": 0}, "half-width"),
    ],
)
def test_bad_input_is_refused_with_advice(tmp_path, analysis, message):
    pipeline = SmoothFlow((4, 4, 1)).pipeline(tmp_path, "2 cells", analyses={"a": analysis})
    assert message in Run(tmp_path, pipeline, status=2).stderr
