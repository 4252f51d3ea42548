"""Runs table definitions through the command, and `flamelet:` keys through the driver."""

import csv
import json
from types import SimpleNamespace

import cantera as ct
import pytest
from support.programs import flamebrush, run_program

MECHANISMS = {
    "li": "li2004_h2/mechanism.yaml",
    "smooke": "smooke16/CH4_Smooke_s16r35.yaml",
    "drm19": "drm19/mechanism.yaml",
    "gri30": "gri30/gri30.yaml",
    "dme": "dme_lu_sk39/mechanism.yaml",
}


@pytest.fixture
def mixture(data):
    """Makes a `mixture:` map, and Cantera's gas in that state."""

    def make(name, fuel, ratio, temperature, pressure=ct.one_atm, oxidizer="O2:1, N2:3.76", transport=None):
        mechanism = str(data / "mechanisms" / MECHANISMS[name])
        gas = ct.Solution(mechanism, transport_model=transport)
        gas.set_equivalence_ratio(ratio, fuel, oxidizer)
        gas.TP = temperature, pressure
        keys = {"mechanism": mechanism, "fuel": fuel, "oxidizer": oxidizer, "equivalence_ratio": ratio}
        return keys | {"temperature": temperature, "pressure": pressure}, gas

    return make


@pytest.fixture
def tabulate(tmp_path):
    """Tabulates a file, or the keys given. Returns the messages, the summary's columns and the table."""

    def run(file=None, status=0, **keys):
        if file is None:
            file = tmp_path / "table.yaml"
            file.write_text(json.dumps(keys))
        folder = tmp_path / "out"
        result = SimpleNamespace(
            messages=flamebrush("tabulate", file, "--output", folder, status=status).stderr
        )
        if status == 0:
            assert {path.name for path in folder.iterdir() if not path.match("earlier-*")} == {
                ".flamebrush-files",
                "summary.csv",
                "table.h5",
            }
            (row,) = csv.DictReader((folder / "summary.csv").read_text().splitlines())
            vars(result).update(
                {name: float(cell or "nan") for name, cell in row.items()}, table=folder / "table.h5"
            )
        return result

    return run


@pytest.fixture
def load(tmp_path):
    """Loads a `flamelet:` key, beside a pipeline's `chemistry:` key."""

    def run(flamelet, chemistry=None, status=0):
        file = tmp_path / "pipeline.yaml"
        file.write_text(json.dumps({"flamelet": flamelet, "chemistry": chemistry}, default=str))
        process = run_program("flamelet_driver", file, status=status)
        figures = zip(
            ["S_L", "delta_th", "p", "T_u", "T_b"], map(float, process.stdout.split()), strict=False
        )
        return SimpleNamespace(messages=process.stderr, **dict(figures))

    return run
