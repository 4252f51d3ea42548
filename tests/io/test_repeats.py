"""Runs that share a series, and planes that a periodic axis holds twice."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.datasets import convert
from support.studies import Run

X = np.arange(16) / 1024


def rates(folder, times, offsets):
    """T rises by 2 K/s in each run."""
    for index, (time, offset) in enumerate(zip(times, offsets, strict=True)):
        with h5py.File(folder / f"s{index}.h5", "w") as out:
            out.update({"x": X, "T": 300 + 1e4 * X + 2 * time + offset})
            out.attrs["time"] = time
    analysis = {"type": "summary", "of": "ddt_T", "per_snapshot": True}
    return Run(folder, {"input": {"path": "s*.h5"}, "analyses": {"s": analysis}})


@pytest.mark.parametrize("later", [[0.3, 1.3, 2.3], [0.01, 1.01], [1.5, 2.5, 3.5], [-5, -4]])
def test_time_derivatives_stay_within_a_run(tmp_path, later):
    run = rates(tmp_path, [0, 1, 2, *later], [0] * 3 + [20] * len(later))
    assert_allclose(run["s"]["mean"], 2)
    assert "2 runs" in run.stderr
    assert not run.warnings()


@pytest.mark.parametrize(
    ("times", "offsets", "message"),
    [([0, 1, 2, 0.5], [0, 0, 0, 1], "order of their times"), ([0, 1, 2, 3], [0, 0, 20, 20], "a field jumps")],
)
def test_runs_that_cannot_be_told_apart_bring_a_warning(tmp_path, times, offsets, message):
    assert message in rates(tmp_path, times, offsets).stderr


@pytest.mark.parametrize(
    ("before", "after", "n_waves"), [(1, 1, 1), (3, 3, 1), (2, 3, 1), (2, 2, 4), (0, 0, 4), (0, 0, 8)]
)
def test_a_halo_is_left_out_but_not_a_further_wave(tmp_path, before, after, n_waves):
    def wave(cells):
        return 300 + np.sin(2 * np.pi * n_waves * cells / 32 + 0.3)

    cells = np.arange(-before, 32 + after)
    with h5py.File(tmp_path / "a.h5", "w") as out:
        out.update({"x": cells / 1024, "T": wave(cells), "p": 1e5 + 0 * cells})
    flame = convert(tmp_path / "a.h5", periodic=["x"])
    assert_allclose(flame.axes[0], np.arange(32) / 1024, atol=1e-15)
    assert_allclose(flame["T"].ravel(), wave(np.arange(32)))
