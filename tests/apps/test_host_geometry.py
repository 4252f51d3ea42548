"""Hosts and Python give their arrays a geometry with the same key as files."""

import flamebrush
import numpy as np
import pytest
from apps.c_session import Session
from support.studies import read_table

AXES = [(np.arange(12) + 0.5) * 1e-4, np.arange(8) * 1e-4, np.zeros(1)]
R = np.meshgrid(*AXES, indexing="ij")[0]


def test_a_host_is_axisymmetric_by_its_pipeline(tmp_path):
    pipeline = "input: {geometry: axisymmetric}\nanalyses: {all: {type: summary, of: laplacian(T)}}"
    (tmp_path / "study.yaml").write_text(pipeline)
    session = Session(tmp_path / "study.yaml", tmp_path / "out")
    session.set_grid(AXES, (0, 1, 0))
    session.add_array("T", 300 + 1e8 * R**2)
    assert [session.step(1), session.finish()] == [0, 0]
    assert read_table(tmp_path / "out/all.csv")["integral"] == pytest.approx(4e8 * np.pi * 1.2e-3**2 * 8e-4)


def test_python_arrays_are_axisymmetric_by_a_keyword():
    dataset = flamebrush.from_arrays({"T": 300 + 1e8 * R**2}, coordinates=AXES[:2], geometry="axisymmetric")
    np.testing.assert_allclose(dataset["laplacian(T)"], 4e8)
