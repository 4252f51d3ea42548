"""Results do not depend on ranks, threads, groups or the memory budget."""

import numpy as np
import pytest
from support.programs import SANITIZED
from support.studies import Run, assert_same_tables, evaluate, mesh, write_blastnet, write_native

DEFINE = {
    "flux": "bar(rho) * (tilde(u * c) - tilde(u) * tilde(c))",
    "nested": "div(bar(grad(c) * rho)) + hessian(c)_xy + diffusion(rho, c) + x * y",
}
ANALYSES = {
    "overall": {"type": "summary", "of": ["c", "flux", "nested"], "weight": "mass"},
    "score": {
        "type": "compare",
        "exact": "flux",
        "models": {"gradient": "resolved(rho * dot(grad(u), grad(c)))"},
    },
    "binned": {"type": "conditional", "of": ["nested"], "given": {"tilde(c)": {"bins": 7}}, "weight": "area"},
    "planes": {"type": "plane_average", "of": "norm(grad(tilde(c)))", "along": "x", "per_snapshot": True},
}


def study(folder, shape, periodic, widths, n_snapshots=1, kernel="gaussian"):
    random = np.random.default_rng(5)
    names = ("c", "rho", "u_x", "u_y", "u_z")
    snapshots = [{name: random.uniform(0.5, 1.5, shape) for name in names} for _ in range(n_snapshots)]
    path = write_native(folder / "noise.h5", mesh(shape, shape)[0], snapshots, periodic)
    return {
        "input": {"path": str(path)},
        "filter": {"kernel": kernel, "widths": widths},
        "define": DEFINE,
        "analyses": ANALYSES,
    }


GRIDS = {
    "prime": ((23, 19, 17), "y"),
    "thinner than the halo": ((3, 29, 2), "xz"),
    "fewer cells than ranks": ((3, 2, 1), "y"),
}


@pytest.mark.parametrize("grid", GRIDS)
def test_any_ranks_and_threads_agree_and_repeat_bit_for_bit(tmp_path, grid):
    pipeline = study(tmp_path, *GRIDS[grid], ["1.5 cells"])
    pipeline["analyses"] = {
        **ANALYSES,
        "centred": {"type": "summary", "of": "(c - plane_mean(c, y))^2 * mean(rho)"},
    }
    expected = Run(tmp_path, pipeline, "--threads", 1).tables()
    for ranks, threads in [(1, 7), (2, 2), (3, 1), (5, 1), (8, 1)]:
        tables = Run(tmp_path, pipeline, "--threads", threads, ranks=ranks).tables()
        assert_same_tables(tables, expected)
        if threads > 1:
            assert_same_tables(Run(tmp_path, pipeline, "--threads", threads, ranks=ranks).tables(), tables, 0)


@pytest.mark.parametrize(
    ("shape", "periodic", "kernel", "budgets", "route"),
    [
        ((67, 53, 43), "z", "box", [("1MiB", 1), ("8MiB", 1), ("1MiB", 3)], "scratch files"),
        ((1009, 7, 11), "y", "gaussian", [("6MiB", 1), ("4MiB", 2)], "slabs"),
        ((1009, 7, 11), "xz", "gaussian", [("6MiB", 1)], "slabs"),
    ],
)
def test_any_budget_agrees(tmp_path, shape, periodic, kernel, budgets, route):
    pipeline = study(tmp_path, shape, periodic, ["9 cells"], kernel=kernel)
    pipeline["analyses"] = {
        **ANALYSES,
        "binned": {**ANALYSES["binned"], "given": {"c": {"range": [0.5, 1.5]}}},
    }
    expected = Run(tmp_path, pipeline).tables()
    expected_field = evaluate(tmp_path, pipeline, ["nested", "flux_x"])["nested"]
    for budget, ranks in budgets:
        options = ["--memory", budget, "--threads", 2 if ranks == 1 else 1, "--scratch", tmp_path / "scratch"]
        assert route in Run(tmp_path, pipeline, *options, "--dry-run", ranks=ranks).stdout
        assert_same_tables(Run(tmp_path, pipeline, *options, ranks=ranks).tables(), expected)
        found = evaluate(tmp_path, pipeline, ["nested", "flux_x"], *options, ranks=ranks)["nested"]
        np.testing.assert_allclose(found, expected_field, 0, 1e-10 * np.abs(expected_field).max())
    assert not list(tmp_path.glob("scratch/*"))


def test_groups_of_ranks_take_different_snapshots(tmp_path):
    pipeline = study(tmp_path, (11, 7, 5), "z", ["2 cells"], n_snapshots=5)
    expected = Run(tmp_path, pipeline, "--threads", 1).tables()
    assert_same_tables(Run(tmp_path, pipeline, "--groups", 2, "--threads", 1, ranks=2).tables(), expected, 0)
    assert_same_tables(Run(tmp_path, pipeline, "--groups", 2, ranks=5).tables(), expected)


def test_planned_memory_grows_with_neither_widths_nor_snapshots(tmp_path):
    def peak(widths, n_snapshots):
        pipeline = study(tmp_path, (40, 40, 40), "", widths, n_snapshots)
        run = Run(tmp_path, {**pipeline, "analyses": {"overall": ANALYSES["overall"]}}, "--dry-run")
        assert "variables to read: c, rho, u_x, u_y, u_z" in run.stdout
        assert not run.output.exists()
        return run.stdout.split("peak memory: ")[1]

    assert peak([f"{n} cells" for n in range(2, 12)], 4) == peak(["2 cells", "3 cells"], 1)


def test_fields_larger_than_the_budget_stay_within_it(tmp_path):
    """Each field of 384 x 256 x 256 takes 192 MiB."""
    axes, (x, y, z) = mesh((384, 256, 256), (2 * np.pi * 1.5, 2 * np.pi, 2 * np.pi))
    folder = write_blastnet(
        tmp_path / "large", axes, [{"RHO_kgm-3": 2 + np.cos(y), "T_K": np.sin(2 * x) + np.sin(z)}]
    )
    given = {"z": {"range": [0, 2 * np.pi], "bins": 256}}
    analyses = {"slope": {"type": "conditional", "of": "grad(tilde(T))_z", "given": given}}
    pipeline = {"input": {"path": str(folder), "periodic": ["x", "y", "z"]}, "filter": {"widths": "8 cells"}}
    run = Run(
        tmp_path,
        {**pipeline, "analyses": {**analyses, "size": {"type": "summary", "of": "norm(grad(tilde(T)))"}}},
        "--memory",
        "128MiB",
    )
    damping = np.exp(-((8 * 2 * np.pi / 256) ** 2) / 24)
    np.testing.assert_allclose(run["slope"]["mean"], damping * np.cos(axes[2]), atol=1e-5)
    assert SANITIZED or run.record()["resources"]["peak_resident_bytes"] < 228 * 2**20
    for file in folder.glob("data/*"):
        file.unlink()
