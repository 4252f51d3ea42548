"""Slips that leave every number plausible: misnamed species, a wrong end of c, and a grid in rows."""

import cantera
import numpy as np
import pytest
from support.gases import H2O2, summary
from support.studies import Run


@pytest.fixture(scope="module")
def flame():
    gas = cantera.Solution("h2o2.yaml")
    gas.set_equivalence_ratio(0.7, "H2", "O2:1, N2:3.76")
    gas.TP = 300, 2e5
    solved = cantera.FreeFlame(gas, width=0.005)
    solved.set_refine_criteria(ratio=3, slope=0.1, curve=0.2)
    solved.solve(0)
    return solved


def run(folder, flame, pipeline, rename=lambda name: name):
    x = flame.grid[np.gradient(flame.T, flame.grid).argmax()] + 1e-5 * np.arange(-100, 200)
    fields = {"rho": flame.density, "u": flame.velocity, "T": flame.T}
    fields |= {f"Y_{name}": Y for name, Y in zip(flame.gas.species_names, flame.Y, strict=True)}
    np.array([np.interp(x, flame.grid, values) for values in fields.values()]).tofile(folder / "d.dat")
    keys = {"path": "d.dat", "shape": [len(x), 1, 1], "precision": "float64", "axis_order": "xyz"}
    keys |= {"grid": {"spacing": 1e-5}, "variables": [rename(name) for name in fields]}
    result = Run(folder, {"input": keys, "chemistry": H2O2} | pipeline)
    return [entry["message"] for entry in result.warnings()]


def swap(first, second):
    return lambda name: {first: second, second: first}.get(name, name)


def test_the_right_order_passes(tmp_path, flame):
    assert run(tmp_path, flame, summary("heat_release", "p")) == []


@pytest.mark.parametrize(
    ("rename", "sign"),
    [
        (swap("Y_O2", "Y_O"), "Y_O is 0.228"),
        (swap("Y_H2", "Y_OH"), "radicals do not last"),
        (swap("Y_O", "Y_OH"), "flames give off heat"),
        (lambda name: name.replace("Y_", "X_"), "nearly uniform"),
    ],
)
def test_misnamed_species_give_one_warning(tmp_path, flame, rename, sign):
    [warning] = run(tmp_path, flame, summary("heat_release"), rename)
    assert sign in warning


@pytest.mark.parametrize("has_flamelet", [False, True])
def test_a_flamelet_does_not_hide_a_wrong_end_of_c(tmp_path, flame, has_flamelet):
    flame.save(tmp_path / "flame.csv", basis="mass")
    water = float(flame.Y[flame.gas.species_index("H2O"), -1])

    def said(burnt):
        pipeline = summary("c", "heat_release", progress={"of": "Y_H2O", "unburnt": 0, "burnt": burnt})
        return run(tmp_path, flame, pipeline | ({"flamelet": "flame.csv"} if has_flamelet else {}))

    assert said(1.001 * water) == []
    [warning] = said(1.3 * water)
    assert "not 1, in gas that has burnt" in warning


@pytest.mark.parametrize("order", ["xy", "ij"])
def test_a_grid_in_rows_is_named_and_its_samples_are_noted(tmp_path, order):
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(5), np.arange(4) ** 2, indexing=order))
    np.savetxt(tmp_path / "d.csv", np.c_[x, y, 300 + x + y], delimiter=",", header="x,y,T", comments="")
    refused = Run(tmp_path, summary("T", input={"path": "d.csv"}), status=2)
    assert "a grid, with 5 values of 'x' and 4 of 'y'" in refused.stderr
    samples = Run(tmp_path, summary("T", input={"path": "d.csv", "dimensions": 0}))
    assert sum("count alike" in entry["message"] for entry in samples.record()["diagnostics"]) == 1
