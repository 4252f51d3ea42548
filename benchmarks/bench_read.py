"""Reading a cached 256^3 float32 field as float64 with z fastest, against NumPy, h5py and PyVista.
And a whole run on an OpenFOAM case of ten million cells, against VTK's reader."""

import csv
import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pyvista
from foam_box import write_box
from harness import output_of, report, run_parts

SHAPE = (256, 256, 256)


def compare(name: str, keys: dict[str, object], peer: str, read: Callable[[], Any]) -> None:
    ours, total = map(float, output_of("bench_io_read", json.dumps(keys, default=str), "T").split())
    times = []
    for _ in range(3):
        start = time.process_time()
        values = np.ascontiguousarray(read(), dtype="f8")
        times.append(time.process_time() - start)
    assert np.isclose(values.sum(), total, rtol=1e-9), f"{name} differs from {peer}"
    report(f"reading {name}", peer, ours, min(times), "none")


def arrays(folder: Path) -> None:
    values = np.random.default_rng(1).integers(300, 2000, SHAPE).astype("f4")
    spacing = {"grid": {"spacing": 1}, "units": "SI"}
    raw, native, zipped, image = (folder / file for file in ("T.dat", "native.h5", "gzip.h5", "T.vti"))
    values.tofile(raw)
    keys = {"path": raw, "shape": SHAPE, "precision": "float32", "axis_order": "xyz", **spacing}
    compare("raw, z fastest", keys, "NumPy", lambda: np.fromfile(raw, "f4"))
    compare(
        "raw, x fastest",
        keys | {"axis_order": "zyx"},
        "NumPy",
        lambda: np.fromfile(raw, "f4").reshape(SHAPE).T,
    )

    options = [f"--set=input.{key}={json.dumps(value)}" for key, value in keys.items() if key != "path"]
    output_of("flamebrush", "convert", raw, native, "--float32", *options)
    compare("native", {"path": native}, "h5py", lambda: h5py.File(native)["snapshots/000000/T"][...].T)

    with h5py.File(zipped, "w") as file:
        file.create_dataset("T", data=values, chunks=(32, 32, 32), compression="gzip", compression_opts=1)
    compare(
        "gzip HDF5",
        {"path": zipped, "axis_order": "xyz", **spacing},
        "h5py",
        lambda: h5py.File(zipped)["T"][...],
    )

    mesh = pyvista.ImageData(dimensions=SHAPE)
    mesh.point_data["T"] = values.ravel()
    mesh.save(image)
    compare(
        "zlib .vti",
        {"path": image, **spacing},
        "PyVista",
        lambda: np.reshape(np.asarray(pyvista.read(image)["T"]), SHAPE).T,
    )


VTK_READER = """
import sys, time
from harness import own_peak_bytes
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOGeometry import vtkOpenFOAMReader
wall, cpu = time.perf_counter(), time.process_time()
reader = vtkOpenFOAMReader()
reader.SetFileName(sys.argv[1])
reader.CreateCellToPointOff()
reader.Update()
mean = vtk_to_numpy(reader.GetOutput().GetBlock(0).GetCellData().GetArray("T")).mean(dtype="f8")
print(time.perf_counter() - wall, time.process_time() - cpu, own_peak_bytes(), mean)
"""


def openfoam(folder: Path) -> None:
    """The mean of T, from a cached binary case. Our time includes starting, and writing the report."""
    n, budget_mib = 216, 96
    temperature = 1000 + 500 * np.sin(np.arange(n**3) * 1e-5)
    write_box(folder / "case", n, temperature)
    (folder / "study.yaml").write_text("input: {path: case}\nanalyses: {all: {type: summary, of: T}}\n")

    def children_cpu() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    wall, cpu = time.perf_counter(), children_cpu()
    options = ["--output", folder / "results", "--memory", f"{budget_mib}MiB", "--threads", 1]
    output_of("flamebrush", "run", folder / "study.yaml", *options)
    wall, cpu = time.perf_counter() - wall, children_cpu() - cpu
    peak = json.loads((folder / "results/run.json").read_text())["resources"]["peak_resident_bytes"]
    assert peak <= budget_mib * 2**20, "the run exceeds its memory budget"
    with (folder / "results/all.csv").open() as file:
        assert np.isclose(float(next(csv.DictReader(file))["mean"]), temperature.mean(), rtol=1e-10)

    command = [sys.executable, "-c", VTK_READER, str(folder / "case/case.foam")]
    printed = subprocess.check_output(command, cwd=Path(__file__).parent, text=True)
    their_wall, their_cpu, their_peak, mean = map(float, printed.split())
    assert np.isclose(mean, temperature.mean(), rtol=1e-6), "VTK reads other values"
    report("reading OpenFOAM, wall time", "VTK", wall, their_wall, "5x")
    report("reading OpenFOAM, CPU time", "VTK", cpu, their_cpu, "5x")
    report("reading OpenFOAM, memory", "VTK", peak / 2**20, their_peak / 2**20, f"{budget_mib} MiB", "MiB")


if __name__ == "__main__":
    run_parts(arrays, openfoam)
