"""The example hosts against a stored run on the same flow, which NumPy computes here."""

import re

import numpy as np
import pytest
from support.programs import ROOT, flamebrush, run_program
from support.studies import Run, assert_same_tables, mesh, read_table, write_native

EXAMPLES = ROOT / "apps/examples"
STUDY = EXAMPLES / "host_study.yaml"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    shape = (25, 18, 11)
    _, (x, y, z) = mesh(shape)
    wrinkle = np.sin(2 * np.pi * y) + np.cos(2 * np.pi * z) / 2
    c = (1 + np.tanh(8 * x - 4 + wrinkle)) / 2
    on_faces = 2 + (3 + wrinkle) * np.linspace(0, 1, 26)[:, None, None] ** 2
    snapshots = []
    for _ in range(20):
        c = c + 0.05 * c * (1 - c)
        state = {"c": c, "rho": 1.2 / (1 + 5 * c), "T": np.float32(300 * (1 + 5 * c))}
        species = {"Y_H2": 0.02 * (1 - c), "Y_H2O": 0.18 * c}
        snapshots.append({**state, **species, "u_x": (on_faces[1:] + on_faces[:-1]) / 2})
    folder = tmp_path_factory.mktemp("stored")
    axes, _ = mesh(shape, 1e-4 * np.array(shape))
    dataset = write_native(folder / "dns.h5", axes, snapshots[4::5], "yz", time_step=5e-5)
    tables = Run(folder, STUDY.read_text(), "--input", dataset).tables()
    tables["state"]["time"] += 5e-5
    tables["state"]["snapshot"] = np.rint(tables["state"]["time"] / 1e-5)
    return tables


@pytest.mark.parametrize(
    ("host", "ranks"), [("fortran_host", 1), ("fortran_host", 2), ("fortran_host", 4), ("cpp_host", 3)]
)
def test_a_host_gives_the_statistics_of_the_stored_run(stored, tmp_path, host, ranks):
    assert run_program(host, STUDY, tmp_path, ranks=ranks).stdout == ""
    assert_same_tables({name: read_table(tmp_path / f"{name}.csv") for name in stored}, stored, 1e-10)


def test_the_manual_shows_all_of_the_fortran_coupling_in_under_20_lines():
    source = (EXAMPLES / "host.f90").read_text().split("program fortran_host")[1]
    coupling = [line.strip() for line in source.splitlines() if re.search("flamebrush|in_situ|status", line)]
    manual = [line.strip() for line in (ROOT / "docs/in-situ.md").read_text().splitlines()]
    assert len(coupling) < 20 and set(coupling) <= set(manual)


def test_a_host_without_mpi_sees_its_front_move(tmp_path):
    (tmp_path / "burnt.yaml").write_text("analyses: {burnt: {type: summary, of: c, per_snapshot: true}}")
    run_program("c_host", tmp_path / "burnt.yaml", tmp_path)
    assert read_table(tmp_path / "burnt.csv")["integral"] == pytest.approx([0.010, 0.011, 0.012])


def test_a_host_that_traps_invalid_operations_survives_ours(tmp_path):
    (tmp_path / "nan.yaml").write_text("analyses: {bad: {type: summary, of: [sqrt(-c), 1 / (c - c), c]}}")
    run_program("fortran_host", tmp_path / "nan.yaml", tmp_path, ranks=2)
    assert list(read_table(tmp_path / "bad.csv")["non_finite"]) == [19800, 19800, 0]


def test_fortran_sections_of_any_layout_are_the_same_field(tmp_path):
    names = ["plain", "reversed", "transposed", "rotated", "interleaved"]
    errors = ", ".join(f"abs({name} - x - 100 * y)" for name in names)
    (tmp_path / "layouts.yaml").write_text(f"analyses: {{errors: {{type: summary, of: [{errors}]}}}}")
    lines = run_program("fortran_layouts", tmp_path / "layouts.yaml", tmp_path).stdout.splitlines()
    assert list(read_table(tmp_path / "errors.csv")["max"]) == [0] * 5
    assert [line[0] for line in lines] == ["2", "0", "2", "0"]
    assert "no session" in lines[0]
    assert "'plain': it has 9x6x1 values along x, y and z, but this rank's block has 5x4x1 cells" in lines[2]


def test_ready_pipelines_are_listed_and_never_stand_in_for_a_file(tmp_path):
    assert re.search(r"wsr_error +How wrong", flamebrush("list", "pipelines").stdout)
    assert "names no dataset" in flamebrush("run", "wsr_error", cwd=tmp_path, status=2).stderr
    assert "names no dataset" not in flamebrush("run", "wsr_error.yaml", cwd=tmp_path, status=2).stderr
    flamebrush("tabulate", "tables/one_step_flame", cwd=tmp_path)
    assert (tmp_path / "results/one_step_flame/table.h5").exists()
    (tmp_path / "wsr_error").write_text("own_key: 1")
    assert "own_key" in flamebrush("run", "wsr_error", cwd=tmp_path, status=2).stderr
