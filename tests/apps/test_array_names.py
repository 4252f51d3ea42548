"""Arrays of hosts and of Python pass through the same decisions as files."""

import json

import flamebrush
import numpy as np
import pytest
from apps.c_session import SHAPE, Session
from support.studies import read_table


def test_a_host_array_replaces_no_coordinate_and_may_have_gaps_and_degrees(tmp_path):
    (tmp_path / "study.yaml").write_text("analyses: {all: {type: summary, of: [t, t_stored, T]}}")
    celsius = np.full(SHAPE, 100.0)
    celsius[0] = -1
    session = Session(tmp_path / "study.yaml", tmp_path / "out")
    session.set_grid()
    session.add_array("t", np.full(SHAPE, 7.0))
    session.add_array("T", celsius, "unit: degC, fill: -1")
    assert [session.step(2), session.finish()] == [0, 0]
    assert read_table(tmp_path / "out/all.csv")["mean"] == pytest.approx([2e-3, 7, 373.15])
    names = json.loads((tmp_path / "out/run.json").read_text())["inputs"]["names"]
    assert [(entry["name"], entry["unit"]) for entry in names] == [("T", "degC"), ("t_stored", "")]


def test_a_python_array_replaces_no_coordinate():
    dataset = flamebrush.from_arrays({"x": np.full(4, 7.0)}, spacing=2)
    np.testing.assert_array_equal(dataset["x"].ravel(), [0, 2, 4, 6])
    np.testing.assert_array_equal(dataset["x_stored"], 7)
