"""Makes tables through the real command, and reads their manifolds with SciPy."""

import json
from pathlib import Path

import h5py
import numpy as np
from scipy.interpolate import RegularGridInterpolator
from support.programs import flamebrush
from support.studies import cantera_mechanism, read_table


def mechanism():
    return str(cantera_mechanism("h2o2.yaml"))


HYDROGEN = {
    "mechanism": mechanism(),
    "fuel": "H2",
    "oxidizer": "air",
    "equivalence_ratio": 0.8,
    "temperature": 300,
    "pressure": "1 atm",
}
UNITY_LEWIS = {"chemistry": {"transport": "unity_lewis"}}


class Tabulated:
    """What `flamebrush tabulate` wrote. The summary gives attributes, and `table["name"]` is name.csv."""

    def __init__(self, definition, folder, *arguments, status=0):
        self.folder = Path(folder)
        self.file = self.folder / "table.h5"
        self.messages = flamebrush(
            "tabulate", definition, "--output", folder, *arguments, status=status
        ).stderr
        if status == 0:
            vars(self).update({name: cells[0] for name, cells in self["summary"].items()})

    def __getitem__(self, name):
        return read_table(self.folder / f"{name}.csv")


def tabulate_into(folder, status=0, **keys):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "table.yaml").write_text(json.dumps(keys))
    return Tabulated(folder / "table.yaml", folder / "out", status=status)


class Manifold:
    """The manifold of a table.h5, read as docs/tables.md describes it."""

    def __init__(self, path):
        with h5py.File(path) as file:
            groups = list(file["table/manifold/controls"].values())
            self.formulas = [group.attrs["formula"] for group in groups]
            self.axes = [group["nodes"][()] for group in groups]
            self.limits = [(group["low"][()], group["high"][()]) for group in groups]
            self.values = {
                stored.attrs["name"]: stored[()] for stored in file["table/manifold/values"].values()
            }

    def controls(self, **fields):
        return [eval(formula, {}, fields) for formula in self.formulas]

    def coordinates(self, *controls):
        found = []
        for value, limits in zip(np.broadcast_arrays(*controls), self.limits, strict=True):
            low, high = (self.interpolate(limit, found) if found else limit.item() for limit in limits)
            found.append(np.clip((value - low) / np.maximum(high - low, 1e-300), 0, 1))
        return found

    def interpolate(self, values, coordinates):
        points = np.stack(coordinates, -1)
        return RegularGridInterpolator(self.axes[: len(coordinates)], values)(points).reshape(
            points.shape[:-1]
        )

    def __call__(self, name, *controls):
        return self.interpolate(self.values[name], self.coordinates(*controls))
