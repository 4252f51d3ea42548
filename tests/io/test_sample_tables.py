"""A table of samples has statistics, but nothing that needs a coordinate."""

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from support.labelled import save
from support.programs import flamebrush
from support.studies import Run

Z, NOISE = np.random.default_rng(11).random((2, 2000))
TABLE = pd.DataFrame({"Z": Z, "T": 300 + 1500 * Z + 100 * NOISE, "q": Z**2})


def write(folder, form):
    """Returns the keys under `input`."""
    if form == "npy":
        np.save(folder / "a.npy", TABLE.to_numpy())
        return {"path": "a.npy", "variables": list(TABLE)}
    if form == "hdf5":
        with h5py.File(folder / "a.h5", "w") as file:
            file.update({name: TABLE[name].to_numpy() for name in TABLE})
        return {"path": "a.h5"}
    if form == "netcdf":
        return {"path": save(xr.Dataset.from_dataframe(TABLE), folder / "a", "netcdf4").name}
    if form == "converted":
        flamebrush("convert", folder / write(folder, "csv")["path"], folder / "a.h5")
        return {"path": "a.h5"}
    (TABLE.assign(x=NOISE) if form == "cloud" else TABLE).to_csv(folder / "a.csv", index=form == "indexed")
    return {"path": "a.csv"} | ({"dimensions": 0} if form == "cloud" else {})


@pytest.mark.parametrize("form", ["csv", "indexed", "cloud", "npy", "hdf5", "netcdf", "converted"])
def test_statistics_are_those_of_pandas(tmp_path, form):
    given = {"Z": {"range": [0, 1], "bins": 4}}
    analyses = {"c": {"type": "conditional", "of": "T", "given": given}}
    run = Run(tmp_path, {"input": write(tmp_path, form), "analyses": analyses}, "--strict")
    assert_allclose(run["c"]["mean"], TABLE["T"].groupby(np.floor(4 * Z)).mean())


def test_components_and_estimators(tmp_path):
    analyses = {
        "p": {"type": "pca", "of": list(TABLE)},
        "e": {"type": "optimal_estimator", "of": "T", "given": ["Z"]},
    }
    run = Run(tmp_path, {"input": write(tmp_path, "csv"), "analyses": analyses})
    assert_allclose(run["p"]["eigenvalue"], np.linalg.eigvalsh(TABLE.corr())[::-1], rtol=1e-6)
    assert_allclose(run["e"]["irreducible"], np.var(100 * NOISE), rtol=0.15)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"type": "summary", "of": "grad(T)_y"}, "a derivative needs a coordinate"),
        ({"type": "summary", "of": "T", "where": "y > 0"}, "has no coordinate"),
        ({"type": "spectrum", "of": "T"}, "the analysis 'spectrum' needs a coordinate"),
        ({"type": "summary", "of": "bar(T)"}, "'filter' needs a coordinate"),
    ],
)
def test_what_needs_a_coordinate_is_refused(tmp_path, part, message):
    study = {"input": write(tmp_path, "csv"), "analyses": {"a": part}}
    study |= {"filter": {"widths": "4 cells"}} if "filter" in message else {}
    found = Run(tmp_path, study, status=2).stderr
    assert message in found
    assert "study.yaml:" in found


def test_a_first_look(tmp_path):
    write(tmp_path, "csv")
    assert "a table of 2000 samples" in flamebrush("inspect", "a.csv", cwd=tmp_path).stdout
    flamebrush("init", "a.csv", "--output", "first.yaml", cwd=tmp_path)
    flamebrush("run", "first.yaml", "--strict", cwd=tmp_path)
    assert_allclose(pd.read_csv(tmp_path / "results/first/overview.csv")["mean"][0], TABLE["T"].mean())
