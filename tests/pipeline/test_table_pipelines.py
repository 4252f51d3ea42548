"""The ready pipelines for tabulated chemistry, on coarse versions of their tables and data."""

import numpy as np
import pytest
from support.manifolds import Tabulated
from support.programs import ROOT, flamebrush
from support.studies import read_table, rows_where

PIPELINES = ROOT / "pipelines"
pytestmark = pytest.mark.usefixtures("folder")


def changed(*changes):
    return [f"--set={change}" for change in changes]


def tabulate(name, *changes):
    return Tabulated(PIPELINES / "tables" / f"{name}.yaml", name, *changed(*changes))


def run(name, data, *changes):
    flamebrush("run", PIPELINES / f"{name}.yaml", "--input", data, "--output", name, *changed(*changes))

    def results(table, **wanted):
        rows = read_table(f"{name}/{table}.csv")
        return rows_where(rows, **wanted) if wanted else rows

    return results


def test_quenching_manifolds_give_better_co_than_free_flames():
    coarse = ["refinement=0.3", "preheat=[450]"]
    tabulate("methane_fgm", "preheat=[450]", "egr=[0.2, 1]", "points=[5, 40]")
    tabulate("methane_qfm", *coarse, "points=[30, 30]")
    tabulate("methane_redim", *coarse, "points=[15, 25]")
    data = tabulate("methane_hot_wall", "refinement=0.3", "points=[5, 5]").file
    results = run(
        "near_wall_tables", data, "tables={fgm: methane_fgm, qfm: methane_qfm, redim: methane_redim}"
    )
    fgm, qfm, redim = results("CO")["E"]
    assert max(qfm, redim) < fgm


def test_several_levels_of_recirculation_make_co_a_control():
    table = tabulate("methane_qfm_egr", "refinement=0.25", "egr=[0, 0.2]", "points=[15, 15, 5]")
    assert "nodes of Y_CO," in table.messages
    assert rows_where(table["errors"], quantity="T")["rms_error"] < 0.05


def test_the_analysis_finds_the_quenching_of_the_run():
    table = tabulate("methane_quenching", "refinement=0.5", "points=[5, 5]")
    results = run("wall_quenching", table.file)
    assert table.Pe_Q == pytest.approx(2.458, rel=0.01)  # Where refinements of 1 and 2 agree.
    assert results("quenching")["Pe"] == pytest.approx(table.Pe_Q, rel=0.1)
    assert results("quenching")["Q"] == pytest.approx(table.Q_Q, rel=0.05)
    assert results("hydrogen_excess")["min"].min() < 0


def test_the_studies_of_a_simulated_flame():
    brief = ["time.end=0.02 eddy_times", "snapshots=true", "grid={cells: [64, 16], length: 6 delta_th}"]
    flamebrush("simulate", PIPELINES / "cases/hydrogen_no.yaml", "--output", "flame", *changed(*brief))
    tabulate("hydrogen_no", "equivalence_ratios=[0.6, 0.7, 0.8]", "points=[60, 20]")
    tabulate("hydrogen_strained", "points=[60, 20]")
    # So soon, the flame is still nearly laminar.
    results = run("nitric_oxide", "flame/snapshots.h5", "tables.flames=hydrogen_no")
    assert results("source", model="rescaled")["E"] < 0.2
    assert results("routes", pathway="prompt")["share"] == 0
    results = run("strained_flamelets", "flame/snapshots.h5", "tables.strained=hydrogen_strained")
    assert np.all(results("source")["E"] < 0.2)


def test_the_lifted_flame(data):
    tabulate("hydrogen_autoignition", "mixture_fractions=[0, 0.01, 0.05, 0.1, 0.2, 0.4, 1]", "points=[7, 50]")
    changes = ["tables.reactors=hydrogen_autoignition", "filter.widths=[8 cells]"]
    results = run("autoignition", data / "lifted_h2", *changes)
    assert results("fields")["bias"] == pytest.approx(
        results("closures", model="infinitely_many_fields")["rmse"][0]
    )
    assert (
        results("ignition", quantity="OH", measure="first")["position"]
        < (results("ignition", quantity="flame", measure="first")["position"])
    )
