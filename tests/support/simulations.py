"""Runs case files through `flamebrush simulate`, and reads what they write."""

from pathlib import Path

import h5py
import numpy as np
import yaml
from support.programs import ROOT, flamebrush
from support.studies import read_table

CASES = ROOT / "pipelines" / "cases"


def case_file(folder, case):
    """The file of a case, which is a dict or the name of one of the project's."""
    if isinstance(case, str):
        return CASES / f"{case}.yaml"
    file = Path(folder) / "case.yaml"
    file.write_text(yaml.safe_dump(case, sort_keys=False))
    return file


class Simulation:
    """A finished call. `changes` maps dotted keys to the values that replace the case's."""

    def __init__(self, folder, case, changes=None, *arguments, output="run", threads=1, **options):
        self.output = Path(folder) / output
        sets = [word for key, value in (changes or {}).items() for word in ("--set", f"{key}={value}")]
        file = case_file(folder, case)
        arguments = (file, "--output", self.output, "--threads", threads, *sets, *arguments)
        self.stderr = flamebrush("simulate", *arguments, **options).stderr

    @property
    def monitors(self):
        return read_table(self.output / "monitors.csv")

    def snapshots(self):
        return read_snapshots(self.output / "snapshots.h5")


def read_snapshots(path):
    """Each snapshot as {variable: array [x, y, z]}, with its `time` and the coordinates."""
    with h5py.File(path) as file:
        axes = dict(zip("xyz", np.meshgrid(*(file["grid"][a] for a in "xyz"), indexing="ij"), strict=True))
        return [
            {"time": group.attrs["time"], **axes, **{name: values[()].T for name, values in group.items()}}
            for group in file["snapshots"].values()
        ]


def assert_same_snapshots(actual, expected, tolerance):
    """Each variable agrees to `tolerance` of its largest magnitude."""
    assert len(actual) == len(expected) > 0
    for ours, theirs in zip(actual, expected, strict=True):
        assert ours.keys() == theirs.keys()
        for name, values in theirs.items():
            np.testing.assert_allclose(ours[name], values, 0, tolerance * np.abs(values).max(), err_msg=name)
