"""Writes small datasets, runs pipelines on them through the real command, and reads the results."""

import csv
import json
from pathlib import Path
from urllib.parse import unquote

import h5py
import numpy as np
import yaml
from support.programs import flamebrush


def cantera_mechanism(name):
    """The path of a mechanism that the Cantera package ships."""
    import cantera

    return Path(cantera.__file__).parent / "data" / name


def mesh(shape, lengths=(1.0, 1.0, 1.0)):
    """The cell centres along each axis, and as three arrays that broadcast to the shape."""
    axes = [(np.arange(n) + 0.5) * length / n for n, length in zip(shape, lengths, strict=True)]
    return axes, np.meshgrid(*axes, indexing="ij", sparse=True)


def write_blastnet(folder, axes, snapshots):
    """A float32 BLASTNet folder. `snapshots` is a list of {name: array [x, y, z]}, 1 ms apart."""
    shape = [len(axis) for axis in axes]
    for part in ("data", "grid"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    for name, axis in zip("XYZ", axes, strict=True):
        np.asarray(axis, "<f4").tofile(folder / f"grid/{name}_m.dat")
    local = []
    for index, fields in enumerate(snapshots):
        local.append({"id": index, "time [s]": 1e-3 * index})
        for name, values in fields.items():
            file = f"data/{name}_id{index:03}.dat"
            local[-1][f"{name} filename"] = file
            if not (folder / file).exists():
                np.broadcast_to(values, shape).astype("<f4").tofile(folder / file)
    grid = {axis: f"grid/{axis.upper()}_m.dat" for axis in "xyz"}
    description = {"Nxyz": shape, "snapshots": len(snapshots), "variables": list(snapshots[0]), "grid": grid}
    (folder / "info.json").write_text(json.dumps({"global": description, "local": local}))
    return folder


def write_native(path, axes, snapshots, periodic="", time_step=1e-3):
    """A float64 native file, with snapshots as in write_blastnet. `periodic` names axes, such as "yz"."""
    shape = [len(axis) for axis in axes]
    with h5py.File(path, "w") as file:
        file.attrs.update(format="flamebrush", version=1)
        grid = file.create_group("grid")
        grid.attrs["periodicity_known"] = 1
        for name, axis in zip("xyz", axes, strict=True):
            attributes = grid.create_dataset(name, data=np.asarray(axis, float)).attrs
            attributes.update(unit="m", periodic=int(name in periodic))
            if len(axis) == 1 or np.allclose(np.diff(axis), axis[1] - axis[0], 1e-9, 0):
                attributes["spacing"] = (axis[-1] - axis[0]) / (len(axis) - 1) if len(axis) > 1 else 1.0
        file.create_group("snapshots").attrs["count"] = len(snapshots)
        for index, fields in enumerate(snapshots):
            group = file.create_group(f"snapshots/{index:06}")
            group.attrs.update(time=index * time_step, precision=8, variables=list(fields))
            for name, values in fields.items():
                stored = group.create_dataset(name, data=np.broadcast_to(np.asarray(values, float), shape).T)
                stored.attrs.update(unit=standard_unit(name), checksum=0)
    return path


def standard_unit(name):
    units = {"rho": "kg/m^3", "p": "Pa", "T": "K", "u": "m/s", "c": "1", "Y": "1", "mu": "Pa*s"}
    return units.get(name.split("_")[0], "")


def read_table(file):
    """A CSV file as {column: array}, with NaN for empty cells of numeric columns."""
    with open(file, newline="") as stream:
        header, *rows = csv.reader(stream)
    table = {}
    for name, cells in zip(header, zip(*rows, strict=True), strict=True):
        try:
            table[name] = np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            table[name] = np.array(cells)
    return table


def rows_where(table, **wanted):
    """The rows whose columns hold these values."""
    keep = np.logical_and.reduce([table[column] == value for column, value in wanted.items()])
    return {column: values[keep] for column, values in table.items()}


class Run:
    """A run of a pipeline, given as a dict or as YAML text. `run["name"]` is the table name.csv."""

    def __init__(self, folder, pipeline, *arguments, output="results", **options):
        self.file = Path(folder) / "study.yaml"
        self.file.parent.mkdir(parents=True, exist_ok=True)
        as_text = isinstance(pipeline, str)
        self.file.write_text(pipeline if as_text else yaml.safe_dump(pipeline, sort_keys=False, width=10_000))
        self.output = Path(folder) / output
        process = flamebrush("run", self.file, "--output", self.output, *arguments, **options)
        self.stdout, self.stderr = process.stdout, process.stderr

    def __getitem__(self, name):
        return read_table(self.output / f"{name}.csv")

    def tables(self):
        return {file.stem: read_table(file) for file in sorted(self.output.glob("*.csv"))}

    def record(self):
        return json.loads((self.output / "run.json").read_text())

    def warnings(self):
        return [entry for entry in self.record()["diagnostics"] if entry["kind"] == "warning"]


def assert_same_tables(actual, expected, tolerance=1e-10):
    """Numbers agree to `tolerance` of the largest magnitude of their column, quantity by quantity."""
    assert list(actual) == list(expected) != []
    for name, table in expected.items():
        assert list(actual[name]) == list(table)
        groups = table.get("quantity", np.zeros(len(table["width"])))
        for column, values in table.items():
            if values.dtype.kind != "f":
                np.testing.assert_array_equal(actual[name][column], values)
                continue
            for rows in (groups == group for group in set(groups)):
                # A statistic that cancels to nothing is as exact as the range of its values.
                peers = (
                    [column, "min", "max"]
                    if column in ("mean", "std", "std_error", "min", "max")
                    else [column]
                )
                size = max(np.nanmax(np.abs(table[peer][rows]), initial=0) for peer in peers if peer in table)
                np.testing.assert_allclose(
                    actual[name][column][rows], values[rows], 0, tolerance * size, err_msg=f"{name}: {column}"
                )


def evaluate(folder, pipeline, expressions, *arguments, **options):
    """The fields of the first snapshot as {expression: array [x, y, z]}, through a `fields` analysis."""
    analyses = {"out": {"type": "fields", "of": list(expressions), "format": "hdf5"}}
    run = Run(folder, {**pipeline, "analyses": analyses}, *arguments, **options)
    with h5py.File(sorted(run.output.glob("out/*.h5"))[0]) as file:
        return {unquote(name): values[()].T for name, values in file["snapshots/000000"].items()}
