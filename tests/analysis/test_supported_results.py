"""Results that the grid, the box or the sample cannot support are made right, or flagged."""

import numpy as np
import pytest
from scipy import special, stats
from support.studies import Run, assert_same_tables, mesh, rows_where, write_native


def run_on(folder, axes, fields, analyses, *arguments, periodic="", ranks=1, **pipeline):
    path = write_native(folder / "fields.h5", axes, [fields], periodic)
    return Run(
        folder, {"input": {"path": str(path)}, "analyses": analyses, **pipeline}, *arguments, ranks=ranks
    )


def warnings_of(run):
    return [line for line in run.stderr.splitlines() if line.startswith("warning")]


@pytest.mark.parametrize(
    ("keys", "periodic", "expected"),
    [
        ({"widths": ["2 cells", "0.5 m"]}, "", None),
        (
            {"widths": ["0.5 cells", "1 cells"]},
            "xy",
            "100 % of the cells at 0.5 cells, 100 % of the cells at 1",
        ),
        ({"widths": "0.6 m"}, "x", "mirror image for data, in 60 % of the cells"),
        ({"widths": "0.6 m"}, "xy", None),
        ({"widths": "2 m"}, "xy", "as wide as the whole box"),
        ({"widths": "0.6 m", "margin": True}, "x", "no cell is left"),
    ],
)
def test_widths_that_the_grid_or_the_box_cannot_support_get_one_warning(tmp_path, keys, periodic, expected):
    axes, (x, y, _) = mesh((80, 40, 1), (2, 1, 1))
    analyses = {"s": {"type": "summary", "of": "bar(c)"}}
    found = warnings_of(
        run_on(
            tmp_path,
            axes,
            {"c": np.sin(np.pi * x) * np.sin(2 * np.pi * y)},
            analyses,
            periodic=periodic,
            filter=keys,
        )
    )
    assert [expected in line for line in found] == [True] * bool(expected)


@pytest.mark.parametrize("kernel", ["gaussian", "box"])
def test_a_filter_keeps_its_variance_in_cells_wider_than_itself_and_says_how_many(tmp_path, kernel):
    z = np.sinh(np.linspace(-3, 3, 100)) * 1e-3
    analyses = {"s": {"type": "summary", "of": "bar(c^2) - bar(c)^2", "where": "abs(z) < 0.007"}}
    run = run_on(tmp_path, [[0], [0], z], {"c": z}, analyses, filter={"kernel": kernel, "widths": "0.3 mm"})
    assert [*run["s"]["min"], *run["s"]["max"]] == pytest.approx([3e-4**2 / 12] * 2, rel=3e-3)
    assert f"{100 * np.mean(1.5 * np.gradient(z) > 3e-4):.3g} % of the cells" in warnings_of(run)[0]


def test_no_sample_at_all_is_a_warning_but_an_empty_bin_is_not(tmp_path):
    axes, (x, _, _) = mesh((20, 1, 1))
    analyses = {
        "nowhere": {"type": "summary", "of": "c", "where": "x > 2"},
        "off_range": {"type": "pdf", "of": {"c": {"range": [300, 2000]}}},
        "sparse": {"type": "conditional", "of": "x", "given": {"c": {"range": [0, 5]}}},
    }
    found = warnings_of(run_on(tmp_path, axes, {"c": x}, analyses))
    assert [line.split(": ")[1] for line in found if "no cell is left" in line] == ["nowhere", "off_range"]
    assert len(found) == 2


@pytest.mark.parametrize(("cells_thick", "n_warnings"), [(1.5, 3), (8, 0)])
def test_a_flame_of_very_few_cells_is_flagged(tmp_path, cells_thick, n_warnings):
    axes, (x, _, _) = mesh((101, 1, 1), (101e-4, 1, 1))
    c = (1 + np.tanh(2 * (x / 1e-4 - 50.5) / cells_thick)) / 2
    analyses = {
        "of_c": {"type": "thickness", "given": {"c": {"range": [0.4, 0.6], "bins": 2}}},
        "of_T": {"type": "layers", "of": "c * (1 - c)", "given": "T", "along": "x"},
        "rate": {"type": "burning_rate", "along": "x"},
    }
    define = {"omega_c": "c * (1 - c)", "rho_u": 1, "S_L": 1}
    run = run_on(tmp_path, axes, {"c": c, "T": 300 + 1500 * c}, analyses, define=define)
    assert run.stderr.count("cells thick") == n_warnings


def test_a_terms_importance_does_not_depend_on_how_it_is_written(tmp_path):
    a, b, w = np.random.default_rng(1).normal(0.3, 1, (3, 12, 10, 4))
    w = np.abs(w)
    spellings = [
        "bin_mean(2 * b - a, w)",
        "-(bin_mean(a, w) - 2 * bin_mean(b, w))",
        "bin_mean(8 * b - 4 * a, w) / 4",
    ]
    analyses = {
        "linear": {"type": "budget", "terms": [*spellings, "bin_mean(a, w)"]},
        "plain": {"type": "budget", "terms": ["a", "-bin_mean(a)"]},
        "product": {"type": "budget", "terms": ["a", "bin_mean(a) * bin_mean(w)", "-bin_mean(b, w)"]},
    }
    run = run_on(tmp_path, mesh(a.shape)[0], {"a": a, "b": b, "w": w}, analyses)
    sizes = [abs(np.average(f, weights=w)) for f in [2 * b - a] * 3 + [a, 6 * b - 2 * a]]
    np.testing.assert_allclose(run["linear"]["magnitude"][:5], sizes)
    np.testing.assert_allclose(run["plain"]["importance"][:3], [0.5, 0.5, 0], atol=1e-14)
    sizes = np.abs([a.mean(), a.mean() * w.mean(), np.average(b, weights=w)])
    np.testing.assert_allclose(run["product"]["importance"][:3], sizes / sizes.sum())
    assert run.stderr.count("absolute value of the mean") == 3


def estimator(of, **keys):
    return {"type": "optimal_estimator", "of": of, **keys}


def test_the_estimator_finds_the_noise_on_parameters_with_heavy_tails(tmp_path):
    random = np.random.default_rng(2)
    a, b, noise = random.standard_cauchy((40, 30, 20)), *random.normal(size=(2, 40, 30, 20))
    g = np.arctan(a) + np.sin(b) + 0.2 * noise
    fields = {"a": a, "high": 1e6 + a, "wide": np.exp(3 * b), "g": g}
    analyses = {
        "two": estimator("g", given=["high", "wide"], models={"true": "atan(a) + sin(log(wide) / 3)"}),
        "ranked": estimator("g", candidates=["x", "wide", "a"], max_parameters=1),
        "bounded": estimator("g - sin(log(wide) / 3)", given={"a": {"range": [-1000, 1000]}}),
    }
    run = run_on(tmp_path, mesh(g.shape)[0], fields, analyses)
    assert [*run["two"]["irreducible"], *run["bounded"]["irreducible"]] == pytest.approx(
        [0.04] * 2, abs=0.007
    )
    assert run["two.models"]["total"] == pytest.approx([np.mean((0.2 * noise) ** 2)])
    assert list(run["ranked"]["rank"]) == [3, 2, 1]
    inside = a[np.abs(a) <= 1000]
    curve = run["bounded.conditional"]
    assert curve["count"].sum() == inside.size < a.size
    np.testing.assert_allclose(curve["given_1"], np.quantile(inside, (np.arange(64) + 0.5) / 64), 0.05, 0.01)
    assert "bins of equal weight" in run.stderr and not warnings_of(run)
    assert_same_tables(
        run_on(tmp_path, mesh(g.shape)[0], fields, analyses, ranks=2).tables(), run.tables(), 1e-7
    )


@pytest.mark.parametrize("shape", [(400, 1, 1), (160, 160, 1)])
def test_the_estimator_learns_from_a_flame_that_fills_little_of_the_box(tmp_path, shape):
    axes, (x, y, _) = mesh(shape)
    c = special.expit((0.06 - np.hypot(x - 0.63, (y - 0.4) * (shape[1] > 1))) / 0.012)
    target = "sin(3.14 * c)^2"
    analyses = {
        "free": estimator(target, given={"c": {"range": [0, 1]}}),
        "inside": estimator(target, given="c", where="c > 0.05"),
        "fixed": estimator(target, given="c", blocks=4),
    }
    run = run_on(tmp_path, axes, {"c": c}, analyses)
    assert max(*run["free"]["unexplained"], *run["inside"]["unexplained"]) < 0.005
    assert [line.split(": ")[1] for line in warnings_of(run)] == ["fixed"]


def test_the_estimator_warns_of_too_few_samples_for_its_bins(tmp_path):
    a, b, d = np.random.default_rng(3).uniform(size=(3, 8, 8, 4))
    analyses = {"e": estimator("sin(9 * a) * cos(9 * b) * d", given=["a", "b", "d"])}
    assert (
        "overestimated"
        in warnings_of(run_on(tmp_path, mesh(a.shape)[0], {"a": a, "b": b, "d": d}, analyses))[0]
    )


@pytest.mark.parametrize("partial", [{"sqrt(0.3 - a) * 0.5 + b": {}}, {"a + b": {"range": [0, 0.4]}}])
def test_candidates_are_ranked_over_the_cells_that_all_share(tmp_path, partial):
    a, b = np.random.default_rng(4).uniform(size=(2, 30, 20, 20))
    g = a + 0.3 * a**2 * np.random.default_rng(5).normal(size=a.shape)
    analyses = {"e": estimator("g", candidates={"a": {}, **partial}, max_parameters=1)}
    run = run_on(tmp_path, mesh(a.shape)[0], {"a": a, "b": b, "g": g}, analyses)
    shared = a + b <= 0.4 if "a + b" in partial else a <= 0.3
    assert list(run["e"]["count"]) == [shared.sum()] * 2
    assert list(run["e"]["rank"]) == [1, 2]
    assert run["e"]["irreducible"][0] == pytest.approx(np.mean((g - a)[shared] ** 2), rel=0.1)
    assert f"over the {shared.sum()} samples that all share" in run.stderr


@pytest.mark.parametrize(("shape", "spiky"), [((200, 30, 1), True), ((20000, 1, 1), False)])
def test_a_spiky_subfilter_pdf_is_flagged_however_often_its_cells_repeat(tmp_path, shape, spiky):
    axes, (x, _, _) = mesh(shape)
    analyses = {"p": {"type": "subfilter_pdf", "at": 0.5, "within": 0.03 if spiky else 0.001}}
    fields = {"c": stats.norm.cdf(x, 0.5, 0.04), "rho": 1}
    run = run_on(tmp_path, axes, fields, analyses, periodic="y", filter={"widths": "0.08 m"})
    # Under this filter, the inverse normal distribution function of c is normal itself.
    exact = np.diff(stats.norm.cdf(stats.norm.ppf(np.linspace(0, 1, 51)), 0, 0.08 / 12**0.5 / 0.04))
    divergence = stats.entropy(exact, run["p.pdf"]["beta"])
    assert (run["p"]["divergence"][0] > divergence + 0.003) == ("is spiky" in run.stderr) == spiky


def test_integral_lengths_that_the_box_or_the_grid_sets_are_flagged(tmp_path):
    axes, (x, y, _) = mesh((64, 32, 1))
    waves = np.sin(8 * np.pi * x) + 0 * y
    fields = {
        "u_x": waves + 3 * np.sin(2 * np.pi * y),
        "u_y": waves,
        "rough": np.random.default_rng(6).normal(size=waves.shape),
        "holed": np.where(x + y < 0.1, np.nan, waves),
        "rho": 1,
        "mu": 1e-5,
    }
    analyses = {
        "pairs": {"type": "two_point", "of": ["u_x", "u_y", "rough", "holed"], "along": "x"},
        "cut": {"type": "two_point", "of": "u_x", "along": "x", "region": {"x": [0, "0.75 m"]}},
        "about_planes": {"type": "two_point", "of": "u_x", "along": "x", "plane_mean": "y"},
        "scales": {"type": "turbulence", "along": "x"},
        "open": {"type": "spectrum", "of": "u_y", "along": "y"},
    }
    run = run_on(tmp_path, axes, fields, analyses, periodic="x")
    expected = [
        "pairs: the correlation of u_x along x stays above 0.8 ",
        "pairs: the integral length of rough",
        "pairs: holed is not finite",
        "cut: the correlation of u_x",
        "scales: the correlation of u",
    ]
    assert all(part in line for part, line in zip(expected, warnings_of(run), strict=True))
    assert run["about_planes.lengths"]["integral_length"] == pytest.approx([1 / (8 * np.pi)], rel=0.02)
    assert np.isnan(rows_where(run["pairs.lengths"], quantity="holed")["integral_length"]).all()
    assert "y is not periodic here" in run.stderr
