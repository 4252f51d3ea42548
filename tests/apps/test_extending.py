"""Readers, kernels and analyses from outside the tree, against NumPy."""

import struct

import numpy as np
import pytest
from support.programs import run_program
from support.studies import mesh, read_table, write_native

T = 300 + 1500 * np.random.default_rng(1).random((12, 12, 12))


def run(program, folder, pipeline, *arguments, **options):
    (folder / "study.yaml").write_text(pipeline)
    return run_program(program, "run", "study.yaml", "--output", "out", *arguments, cwd=folder, **options)


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_example_reads_computes_and_gathers(tmp_path, ranks):
    for index, values in enumerate([T, 2 * T]):
        (tmp_path / f"{index}.cube").write_bytes(struct.pack("qdd", 12, 1e-3, index) + values.tobytes())
    pipeline = """
    input: {path: "*.cube", region: {z: [2 cells, 9 cells]}}
    filter: {widths: [0 mm]}
    analyses:
      air: {type: summary, of: air_viscosity(T)}
      hot: {type: exceedance, of: bar(T), limit: 1000, weight: x, where: T > 500, per_snapshot: true}
    """
    run("extended_command", tmp_path, pipeline, ranks=ranks)
    both = np.array([T, 2 * T])[..., 2:9]
    air = read_table(tmp_path / "out/air.csv")
    assert air["mean"] == pytest.approx(np.mean(1.458e-6 * both**1.5 / (both + 110.4)), rel=1e-12)
    assert air["unit"] == ["kg/m/s"]
    weights = mesh(T.shape)[1][0] * (both > 500)
    shares = np.average(both > 1000, (1, 2, 3), weights)
    assert read_table(tmp_path / "out/hot.csv")["share"] == pytest.approx(shares, rel=1e-12)


def test_additions_are_listed_and_their_errors_are_the_commands(tmp_path):
    listing = run_program("extended_command", "list").stdout
    assert all(name in listing for name in ["  cube ", "air_viscosity(T)", "exceedance"])
    (tmp_path / "short.cube").write_bytes(struct.pack("qdd", 12, 1e-3, 0))
    assert (
        "Is it complete?"
        in run_program("extended_command", "inspect", tmp_path / "short.cube", status=2).stderr
    )


def test_an_own_merge_sees_only_finite_values_and_a_kernel_may_give_a_vector(tmp_path):
    holed = np.where(T.max() == T, np.inf, T)
    write_native(tmp_path / "dns.h5", mesh(T.shape)[0], [{"T": holed}, {"T": T / 2}])
    pipeline = "{input: {path: dns.h5}, analyses: {top: {type: peak, of: powers(T)_z}}}"
    assert "1 cells with a non-finite value" in run("extension_driver", tmp_path, pipeline, ranks=2).stderr
    assert read_table(tmp_path / "out/top.csv")["peak"] == [np.sort(T, None)[-2] ** 2]
    refusal = run(
        "extension_driver", tmp_path, pipeline, "--set", "analyses.top.of=powers(grad(T))", status=2
    )
    assert "powers needs scalars" in refusal.stderr


def test_bad_additions_are_refused():
    causes = ["'sqrt' already", "catalogue", "cannot name", "SI values", "'VTK' already", "'peak'", "'width'"]
    for cause, message in zip(causes, run_program("extension_driver").stdout.splitlines(), strict=True):
        assert cause in message
