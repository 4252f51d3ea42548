"""The burnt end of c in a small kernel, and ratios of gradients in uniform gas."""

import numpy as np
import pytest
from support.studies import Run, mesh, write_blastnet, write_native


@pytest.mark.parametrize("shape", [(48, 48, 48), (160, 160, 1)])
@pytest.mark.parametrize(
    ("burnt", "is_kernel", "is_warned"),
    [(2100, True, False), (2400, True, True), (1800, True, True), (2400, False, False)],
)
def test_a_wrong_burnt_temperature_shows_in_a_small_kernel(tmp_path, shape, burnt, is_kernel, is_warned):
    size = 3e-3 if shape[2] > 1 else 8e-3
    axes, points = mesh(shape, (size,) * 3)
    r = np.sqrt(sum((p - size / 2) ** 2 for p in points))
    c = (1 - np.tanh((r - 7e-4) / 1.5e-4)) / 2 if is_kernel else np.exp(-((r / 7e-4) ** 2))
    pipeline = {
        "input": {"path": str(write_native(tmp_path / "a.h5", axes, [{"T": 300 + 1800 * c}]))},
        "progress": {"of": "T", "unburnt": 300, "burnt": burnt},
        "analyses": {"s": {"type": "summary", "of": "c"}},
    }
    found = Run(tmp_path, pipeline).warnings()
    assert ["`burnt`" in entry["remedy"] for entry in found] == [True] * is_warned


@pytest.mark.parametrize(
    ("is_single", "ratio"),
    [(False, "wrinkling"), (True, "wrinkling"), (False, "bar(norm(grad(T))) / norm(grad(bar(T)))")],
)
def test_a_flat_flame_is_not_wrinkled_by_round_off(tmp_path, is_single, ratio):
    axes, (x, y, _) = mesh((256, 12, 1), (5.12e-3, 2.4e-4, 1))
    c = (1 + np.tanh((x - 2e-3) / 1e-4)) / 2 + 0 * y
    if is_single:
        c = c + 6e-8 * c * np.random.default_rng(1).normal(size=c.shape)
    write = write_blastnet if is_single else write_native
    path = write(tmp_path / "data", axes, [{"c": c, "T": 300 + 1800 * c}])
    analyses = {"s": {"type": "summary", "of": ratio}}
    run = Run(tmp_path, {"input": {"path": str(path)}, "filter": {"widths": "6 cells"}, "analyses": analyses})
    assert run["s"]["mean"] == pytest.approx([1], abs=2e-3) and "left out" in run.stderr
