"""The ready pipelines for closures, on a wrinkled one-step flame and on the lifted hydrogen flame."""

import numpy as np
import pytest
from support.programs import ROOT
from support.smooth_flow import SmoothFlow
from support.studies import Run, assert_same_tables, rows_where, write_native


def ready(name):
    return (ROOT / f"pipelines/{name}.yaml").read_text()


@pytest.fixture
def flame(tmp_path):
    flow = SmoothFlow((72, 16, 12), (6e-3, 2.4e-3, 2.4e-3))
    x = flow.axes[0][:, None, None]
    fields = {"c": (1 + np.tanh((x - 3e-3 + 1e-4 * flow.u[1]) / 4e-4)) / 2}
    fields.update(zip(("u_x", "u_y", "u_z"), flow.u, strict=True))
    return [
        "--input",
        write_native(tmp_path / "flame.h5", flow.axes, [fields], "yz"),
        "--set",
        "chemistry.model=one_step",
    ]


@pytest.mark.parametrize(
    ("name", "table", "best"),
    [
        ("subgrid_stress", "stress", "gradient"),
        ("scalar_flux", "flux", "gradient"),
        ("variance_budget", "production", "gradient"),
        ("flame_surface_density", "strain", "resolved"),
    ],
)
def test_pipelines_score_every_cell_alike_on_three_ranks(flame, tmp_path, name, table, best):
    run = Run(tmp_path, ready(name), *flame, "--threads", 1)
    assert "warning" not in run.stderr
    assert rows_where(run[table], rank=1, component="all")["model"][0] == best
    if "budget" in run.tables():
        assert rows_where(run["budget.overall"], term="residual")["importance"].max() < 0.01
    other = Run(tmp_path, ready(name), *flame, "--threads", 1, "--memory", "2MiB", ranks=3, output="other")
    assert_same_tables({table: other[table]}, {table: run[table]}, 1e-6)


def test_the_variance_budget_closes_on_a_smooth_flow(tmp_path):
    terms = ["chemistry", "dissipation", "diffusion", "transport", "production"]
    residual = " - ".join(f"variance_{term}" for term in ["change", *terms])
    analyses = {
        "budget": {"type": "budget", "of": "budget_variance"},
        "peaks": {"type": "summary", "of": [f"abs({residual})", "abs(variance_chemistry)"]},
    }
    flow = SmoothFlow((128, 128, 1))
    run = Run(tmp_path, flow.pipeline(tmp_path, "0.2 m", derivatives={"order": 8}, analyses=analyses))
    assert run["peaks"]["max"][0] < 1e-6 * run["peaks"]["max"][1]
    assert list(run["budget"]["term"][:5]) == terms
    assert run["budget"]["importance"][:5].min() > 0.01
    assert rows_where(run["budget"], term="residual")["importance"] < 1e-6


def test_a_partially_stirred_reactor_only_slows_the_rates(data, tmp_path):
    run = Run(
        tmp_path, ready("stirred_reactor"), "--input", data / "lifted_h2", "--set", "filter.widths=16 cells"
    )
    scores = run["heat_release"]
    assert (scores["scale"][1:] > scores["scale"][0]).all()
    assert not scores["non_finite"].any()
