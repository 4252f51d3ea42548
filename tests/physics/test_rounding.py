"""Float32 data against exact values, and against the same fields in float64."""

import numpy as np
import pytest
from scipy import special
from support.studies import Run, evaluate, mesh, rows_where, write_blastnet, write_native

RADIUS = 1e-3


def both_precisions(folder, axes, fields):
    paths = write_blastnet(folder / "short", axes, [fields]), write_native(folder / "long.h5", axes, [fields])
    return [{"input": {"path": str(path)}} for path in paths]


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    """A circle of burnt gas, and the distance from its centre."""
    axes, (x, y, _) = mesh((128, 128, 1), (2**-8, 2**-8, 1))
    r = np.hypot(x - 2e-3, y - 1.9e-3)
    c = special.expit((RADIUS - r) / 6e-5)
    fields = {"T": 300 + 1700 * c, "a": 0.2 + 0.1 * c, "b": 0.7 - 0.3 * c, "rho": 1 / (1 + 5 * c)}
    return both_precisions(tmp_path_factory.mktemp("kernel"), axes, fields), r


@pytest.mark.parametrize("c", ["(T - 300) / 1700", "(a - b + 0.5) / 0.4", "log(T / 300)", "tilde(T)"])
def test_curvature_is_taken_only_where_the_gradient_stands_above_rounding(kernel, tmp_path, c):
    (short, long), _ = kernel
    pipeline = {
        "filter": {"widths": "4 cells"},
        "define": {"ratio": f"-curvature(c={c}) * sqrt((x - 2e-3)^2 + (y - 1.9e-3)^2)", "area": f"G(c={c})"},
        "analyses": {"s": {"type": "summary", "of": ["ratio", "x"], "weight": "area * 1"}},
    }
    run = Run(tmp_path, short | pipeline)
    ratio, other = (rows_where(run["s"], quantity=name) for name in ("ratio", "x"))
    assert ratio["mean"][0] == pytest.approx(1, abs=1e-3)
    assert ratio["std"][0] < 3e-3
    assert f"{other['count'][0] - ratio['count'][0]:.0f} samples are left out" in run.stderr
    assert ratio["integral"][0] == pytest.approx(Run(tmp_path, long | pipeline)["s"]["integral"][0], rel=5e-3)
    assert "warning" not in run.stderr


def test_cells_without_a_normal_harm_no_filter_product_or_other_quantity(kernel, tmp_path):
    inputs, r = kernel
    progress = {"progress": {"of": "T", "unburnt": 300, "burnt": 2000}, "filter": {"widths": "6 cells"}}
    kept = ["T", "G * curvature", "bar(G * curvature)", "where(abs(c - 0.5) < 0.4, curvature, 0)"]
    analyses = {
        "kept": {"type": "summary", "of": kept},
        "length": {"type": "summary", "of": ["norm(n)", "mean(norm(n))"]},
        "binned": {
            "type": "conditional",
            "of": "T",
            "given": {"curvature": {"bins": 2}},
            "where": "x > 2.5e-3",
        },
        "rows": {"type": "samples", "of": "norm(n)", "rows": 500, "format": "npy"},
        "terms": {"type": "budget", "terms": ["norm(n)", "-1"]},
    }
    short, long = (
        Run(tmp_path / str(i), keys | progress | {"analyses": analyses}) for i, keys in enumerate(inputs)
    )
    assert list(short["kept"]["count"]) == [r.size] * 4
    np.testing.assert_allclose(short["kept"]["mean"], long["kept"]["mean"], 3e-4)
    np.testing.assert_allclose(short["length"]["min"], 1)
    assert ((short["binned"]["given_1"] < -500) & (short["binned"]["given_1"] > -2000)).all()
    assert rows_where(short["terms"], term="sum")["magnitude"][0] < 1e-12
    np.testing.assert_allclose(np.load(short.output / "rows/rows.npy")["norm(n)"], 1)
    assert "rounding noise" not in long.stderr
    field = evaluate(tmp_path, inputs[0] | progress, ["curvature"])["curvature"]
    assert np.abs(field * r).max() < 3
    assert (field[np.abs(r - RADIUS) > 8e-4] == 0).all()


@pytest.mark.parametrize(
    ("given", "keys"),
    [
        ("a + b", {"range": [0, 1]}),
        ("(T - 1000.1) / 0.7", {"range": [0, 1]}),
        ("1 - a - b", {"range": [0, 0.5]}),
        ("T", {"range": [1000.1, 1000.8], "scale": "log"}),
    ],
)
def test_pure_streams_stay_in_their_bins_but_true_outliers_do_not(tmp_path, given, keys):
    share = np.random.default_rng(1).uniform(size=(40, 10, 1))
    mixed = np.clip(np.linspace(-1, 2, 40), 0, 1)[:, None, None] + 0 * share
    total = 1 - mixed / 2
    fields = {"a": share * total, "b": (1 - share) * total, "T": 1000.1 + 0.7 * mixed}
    fields["a"][0, 0], fields["T"][0, 0] = fields["a"][0, 0] + 1e-4, 1000.09
    analyses = {"s": {"type": "conditional", "of": "x", "given": {given: {"bins": 4, **keys}}}}
    for pipeline in both_precisions(tmp_path, mesh(share.shape)[0], fields):
        assert Run(tmp_path, pipeline | {"analyses": analyses})["s"]["count"].sum() == share.size - 1
