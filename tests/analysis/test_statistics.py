"""The basic analyses against NumPy and SciPy, on a stretched grid with several snapshots."""

import numpy as np
import pytest
from support.studies import Run, evaluate, mesh, rows_where, write_native

SHAPE = (13, 11, 7)


@pytest.fixture(scope="module")
def series(tmp_path_factory):
    """A pipeline's input, the fields as [snapshot, x, y, z], and the cell volumes."""
    random = np.random.default_rng(3)
    (x, y, z), _ = mesh(SHAPE, (1.3, 1, 0.7))
    y = np.sinh(3 * y)
    fields = {name: random.uniform(0.1, 1, (4, *SHAPE)) for name in ("c", "rho", "u_x", "u_y", "u_z")}
    fields["T"] = 1e9 + random.normal(size=(4, *SHAPE))
    snapshots = [{name: values[index] for name, values in fields.items()} for index in range(4)]
    path = write_native(tmp_path_factory.mktemp("series") / "series.h5", (x, y, z), snapshots, "z")
    return (
        {"input": {"path": str(path)}},
        fields,
        np.broadcast_to(0.01 * np.gradient(y)[:, None], (4, *SHAPE)),
    )


def analyse(folder, series, extra=None, **analysis):
    return Run(folder, {**series[0], **(extra or {}), "analyses": {"result": analysis}})


def moments(values, weights):
    mean = np.average(values, weights=weights)
    return mean, np.sqrt(np.average((values - mean) ** 2, weights=weights))


def test_summary_weights_selects_and_gives_a_standard_error(series, tmp_path):
    _, f, volume = series
    table = analyse(tmp_path, series, type="summary", of=["T", "u"], where="c > 0.5", weight="mass")["result"]
    weights = volume * f["rho"] * (f["c"] > 0.5)
    assert list(table["quantity"]) == ["T", "u_x", "u_y", "u_z"]
    assert table["std"][0] == pytest.approx(moments(f["T"] - 1e9, weights)[1], rel=1e-7)
    assert (table["mean"][2], table["std"][2]) == pytest.approx(moments(f["u_y"], weights), rel=1e-12)
    assert table["integral"][2] == pytest.approx((weights * f["u_y"]).sum() / 4, rel=1e-12)
    assert table["min"][2] == f["u_y"][f["c"] > 0.5].min()
    assert table["count"][2] == (f["c"] > 0.5).sum()
    means = np.average(f["u_y"], (1, 2, 3), weights)
    assert table["std_error"][2] == pytest.approx(means.std(ddof=1) / 2, rel=1e-9)

    each = analyse(
        tmp_path, series, type="summary", of="u_y", where="c > 0.5", weight="rho", per_snapshot=True
    )
    assert each["result"]["mean"] == pytest.approx(means, rel=1e-12)
    assert each["result"]["time"] == pytest.approx([0, 1e-3, 2e-3, 3e-3])


def test_conditional_keeps_empty_bins_and_finds_missing_ranges(series, tmp_path):
    _, f, volume = series
    given = {"c": {"range": [-0.2, 0.8], "bins": 5}, "rho": {"bins": 3, "scale": "log"}, "u_x": {"bins": 2}}
    run = analyse(tmp_path, series, type="conditional", of="u_y", given=given)
    edges = [
        np.linspace(-0.2, 0.8, 6),
        np.geomspace(f["rho"].min(), f["rho"].max(), 4),
        np.linspace(f["u_x"].min(), f["u_x"].max(), 3),
    ]

    def histogram(weights):
        return np.histogramdd([f[name].ravel() for name in given], edges, weights=weights.ravel())[0].ravel()

    table = run["result"]
    np.testing.assert_array_equal(table["count"], histogram(np.ones_like(volume)))
    assert np.isnan(table["mean"][:6]).all()
    np.testing.assert_allclose(
        table["mean"][6:], histogram(volume * f["u_y"])[6:] / histogram(volume)[6:], 1e-12
    )
    np.testing.assert_allclose(table["given_1"][::6], [-0.1, 0.1, 0.3, 0.5, 0.7])
    np.testing.assert_allclose(table["given_2"][:6:2], np.sqrt(edges[1][1:] * edges[1][:-1]))
    assert f"{(f['c'] > 0.8).sum()} samples lie outside" in run.stderr


def test_pdfs_equal_numpys_densities(series, tmp_path):
    _, f, volume = series
    c, rho, weights = f["c"].ravel(), f["rho"].ravel(), volume.ravel()
    table = analyse(
        tmp_path, series, type="pdf", of={"c": {"range": [0.1, 1], "bins": 6, "scale": "log"}, "rho": {}}
    )["result"]
    expected = np.histogram(c, np.geomspace(0.1, 1, 7), weights=weights, density=True)[0]
    np.testing.assert_allclose(rows_where(table, quantity="c")["pdf"], expected, 1e-10)
    np.testing.assert_allclose(
        rows_where(table, quantity="rho")["pdf"],
        np.histogram(rho, 50, weights=weights, density=True)[0],
        1e-10,
    )

    joint = np.histogram2d(c, rho, (4, 3), weights=weights, density=True)[0]
    table = analyse(tmp_path, series, type="joint_pdf", of={"c": {"bins": 4}, "rho": {"bins": 3}})["result"]
    np.testing.assert_allclose(table["pdf"], joint.ravel(), 1e-10)
    table = analyse(tmp_path, series, type="pdf", of={"c": {"bins": 4}}, given={"rho": {"bins": 3}})["result"]
    np.testing.assert_allclose(table["probability"], (joint / joint.sum(0)).T.ravel(), 1e-10)


def test_plane_averages_by_volume_and_by_mass(series, tmp_path):
    _, f, volume = series
    for weight, weights in {"volume": volume, "mass": volume * f["rho"]}.items():
        table = analyse(tmp_path, series, type="plane_average", of="c", along="z", weight=weight)["result"]
        np.testing.assert_allclose(table["mean"], np.average(f["c"], (0, 1, 2), weights), 1e-12)
        np.testing.assert_allclose(table["position"], 0.05 + 0.1 * np.arange(7))


def test_scores_of_vectors_by_component_and_as_a_whole(series, tmp_path):
    _, f, volume = series
    table = analyse(
        tmp_path, series, type="compare", exact="u * (c - 0.3)", models={"poor": "u * rho", "good": "u * c"}
    )["result"]
    u = np.stack([f["u_x"], f["u_y"], f["u_z"]])
    for component, part in {"all": slice(None), "y": 1}.items():
        e, m, w = (
            np.broadcast_to(values, u.shape)[part].ravel()
            for values in (u * (f["c"] - 0.3), u * f["rho"], volume)
        )
        spread = np.cov(e, m, aweights=w * np.abs(e))
        row = rows_where(table, model="poor", component=component)
        assert row["E"] == pytest.approx(w @ np.abs(e - m) / (w @ np.abs(e)), rel=1e-12)
        assert row["r"] == pytest.approx(spread[0, 1] / np.sqrt(spread[0, 0] * spread[1, 1]), rel=1e-11)
        assert row["scale"] == pytest.approx(w @ np.abs(e) / (w @ np.abs(m)), rel=1e-12)
        assert row["rmse"] == pytest.approx(np.sqrt(np.average((e - m) ** 2, weights=w)), rel=1e-12)
        assert row["best_factor"] == pytest.approx(w @ (e * m) / (w @ m**2), rel=1e-12)


def test_non_finite_values_are_counted_and_reported(series, tmp_path):
    _, f, volume = series
    run = analyse(tmp_path, series, type="summary", of="max(log(c - 0.2), -1)")
    good = f["c"] > 0.2
    assert run["result"]["non_finite"] == (~good).sum()
    assert f"{(~good).sum()} non-finite values" in run.stderr
    assert run["result"]["mean"] == pytest.approx(
        moments(np.maximum(np.log(f["c"][good] - 0.2), -1), volume[good])[0]
    )


def test_only_filtered_rows_have_a_width_and_favre_means_survive_filtering(tmp_path):
    random = np.random.default_rng(4)
    fields = {name: random.uniform(1, 2, (20, 16, 1)) for name in ("rho", "T")}
    source = {
        "path": str(write_native(tmp_path / "plane.h5", mesh((20, 16, 1), (2, 1.6, 1))[0], [fields], "y"))
    }
    analyses = {"heat": {"type": "summary", "of": ["T", "tilde(T)"], "weight": "mass"}}
    pipeline = {"input": source, "filter": {"widths": ["3 cells", "500 mm"]}, "analyses": analyses}
    table = Run(tmp_path, pipeline)["heat"]
    assert table["width"] == pytest.approx([0, 0.3, 0.5])
    assert table["mean"] == pytest.approx(np.average(fields["T"], weights=fields["rho"]), rel=1e-13)
    assert list(Run(tmp_path, pipeline, "--set", "filter.margin=true")["heat"]["count"]) == [
        320,
        14 * 16,
        10 * 16,
    ]

    found = evaluate(
        tmp_path,
        {"input": source, "filter": {"widths": "3 cells", "gradients": "les"}},
        ["tilde(T)", "resolved(grad(T))_y"],
    )
    coarse = (np.roll(found["tilde(T)"], -3, 1) - np.roll(found["tilde(T)"], 3, 1)) / 0.6
    np.testing.assert_allclose(found["resolved(grad(T))_y"], coarse, atol=1e-12)
