"""The well-stirred-reactor study on real data, and its outputs as other programs read them."""

import h5py
import numpy as np
import pytest
import pyvista
from support.programs import ROOT, flamebrush
from support.studies import Run, assert_same_tables, evaluate, mesh, rows_where, write_native

WSR = (ROOT / "pipelines/wsr_error.yaml").read_text()


def test_lifted_flame_gives_the_independent_scores_on_one_rank_and_two(data, tmp_path):
    run = Run(tmp_path, WSR, "--input", data / "lifted_h2", "--threads", 2)
    expected = {
        "water_rate": {"E": [0.2422, 0.8607], "r": [0.9283, 0.7719], "scale": [0.8094, 0.5423]},
        "hydroxyl_rate": {"E": [2.2826, 8.9043], "r": [0.9225, 0.8522], "scale": [0.3195, 0.1039]},
    }
    for name, scores in expected.items():
        for score, values in scores.items():
            assert run[name][score][:2] == pytest.approx(values, rel=0.002)
    assert run["unfiltered"]["mean"] == pytest.approx([0.317008, 75.135, -9.1130], rel=1e-4)
    assert rows_where(run["unfiltered"], quantity="omega_H2O")["max"] == pytest.approx(2522.1, rel=1e-4)

    on_two = Run(tmp_path, WSR, "--input", data / "lifted_h2", output="two", ranks=2)
    assert_same_tables(on_two.tables(), run.tables())


def test_a_converted_dataset_carries_its_mechanism(data, tmp_path):
    flamebrush("convert", data / "lifted_h2", tmp_path / "lifted.h5", "--float32")
    converted = Run(tmp_path, WSR, "--input", tmp_path / "lifted.h5", "--set", "filter.widths=8 cells")
    assert converted["water_rate"]["E"] == pytest.approx([0.2422], rel=0.002)
    assert "exists" in flamebrush("convert", data / "lifted_h2", tmp_path / "lifted.h5", status=2).stderr


def test_slot_flame_has_the_gradient_that_it_stores(data, tmp_path):
    pipeline = {"input": {"path": str(data / "slot_h2_filtered")}, "derivatives": {"order": 2}}
    fields = evaluate(tmp_path, pipeline, ["grad(C)_x", "C_grad_X"])
    stored = fields["C_grad_X"][1:-1]
    np.testing.assert_allclose(fields["grad(C)_x"][1:-1], stored, atol=1e-5 * np.abs(stored).max())


@pytest.fixture
def ramp(tmp_path):
    axes, (x, y, z) = mesh((12, 9, 6), (1.2, 1.8, 2.4))
    fields = {"T": 300 + x + 10 * y + 100 * z, "u_x": x, "u_y": 2 * y, "u_z": 3 * z}
    return {"input": {"path": str(write_native(tmp_path / "ramp.h5", axes, [fields, fields]))}}


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(
    ("selection", "dimensions", "spacing"),
    [
        ({}, (12, 9, 6), (0.1, 0.2, 0.4)),
        ({"region": {"x": ["0.2 m", "800 mm"]}, "slice": {"z": 1.0}}, (6, 9, 1), (0.1, 0.2)),
        ({"coarsen": True}, (3, 5, 6), (0.4, 0.4, 0.4)),
    ],
)
def test_pyvista_reads_values_axes_and_spacing(ramp, tmp_path, ranks, selection, dimensions, spacing):
    analyses = {"pictures": {"type": "fields", "of": ["T", "u", "u_x * 2"], **selection}}
    run = Run(tmp_path, {**ramp, "filter": {"widths": "0.4 m"}, "analyses": analyses}, ranks=ranks)
    reader = pyvista.get_reader(run.output / "pictures/pictures.pvd")
    assert reader.time_values == [0, 1e-3]
    grid = reader.read()[0]
    assert grid.dimensions == dimensions
    assert grid.spacing[: len(spacing)] == pytest.approx(spacing)
    np.testing.assert_allclose(grid["T"], 300 + grid.points @ [1, 10, 100], rtol=1e-14)
    np.testing.assert_allclose(grid["u"], grid.points * [1, 2, 3], rtol=1e-14)
    np.testing.assert_allclose(grid["u_x * 2"], 2 * grid.points[:, 0], rtol=1e-14)


def test_results_and_record_hold_the_tables_with_units(ramp, tmp_path):
    run = Run(tmp_path, {**ramp, "analyses": {"heat": {"type": "summary", "of": "T"}}})
    assert list(run["heat"])[:7] == ["width", "quantity", "mean", "std", "min", "max", "integral"]
    assert run["heat"]["integral"] == pytest.approx((300 + 0.6 + 9 + 120) * 1.2 * 1.8 * 2.4)
    with h5py.File(run.output / "results.h5") as file:
        assert file["heat/mean"][()] == run["heat"]["mean"]
        assert file["heat/mean"].attrs["unit"] == "K"
        assert file["heat/integral"].attrs["unit"] == "m^3*K"
    record = run.record()
    assert record["pipeline"]["analyses"]["heat"]["of"] == "T"
    assert [snapshot["time"] for snapshot in record["inputs"]["snapshots"]] == [0, 1e-3]
    assert record["version"] in flamebrush("--version").stdout
