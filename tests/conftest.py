"""Fixtures that every test folder shares."""

import os
from pathlib import Path

import cantera as ct
import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of public test data."""
    folder = os.environ.get("FLAMEBRUSH_TEST_DATA")
    if not folder:
        pytest.skip("set FLAMEBRUSH_TEST_DATA to the folder of public test data")
    return Path(folder).resolve()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder, from which Cantera's mechanisms are found by name."""
    monkeypatch.setenv("CANTERA_DATA", ct.get_data_directories()[-1])
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Where all the data is at hand, a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("FLAMEBRUSH_NO_SKIPS"):
        report.outcome = "failed"
    return report
