"""Reading a cached 256^3 float32 field as float64 with z fastest, against NumPy, h5py and PyVista."""

import json
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pyvista
from harness import output_of, report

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


def main() -> None:
    values = np.random.default_rng(1).integers(300, 2000, SHAPE).astype("f4")
    spacing = {"grid": {"spacing": 1}, "units": "SI"}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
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


if __name__ == "__main__":
    main()
