"""A generated hydrogen flame of any size in the BLASTNet layout, and timed runs of pipelines on it."""

import json
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
from harness import BIN, ROOT, public_data

WSR = ROOT / "pipelines" / "wsr_error.yaml"
SPACING = 2e-5  # m
N_LEVELS = 4096


def mechanism() -> Path:
    """The 9-species hydrogen mechanism of the public lifted flame."""
    return public_data() / "lifted_h2" / "chem_thermo_tran" / "li_h2.yaml"


def profiles() -> dict[str, npt.NDArray[np.float64]]:
    """Each variable against the distance across a flame front. They are plausible, not a solution."""
    c = 0.5 + 0.5 * np.tanh(np.linspace(-6, 6, N_LEVELS))
    zone = 4 * c * (1 - c)
    fractions = {"H2": 0.02 * (1 - c), "O2": 0.228 - 0.16 * c, "H2O": 0.17 * c, "H": 3e-4 * zone}
    fractions |= {"O": 2e-3 * zone * c, "OH": 5e-3 * c**2, "HO2": 2e-4 * zone * (1 - c), "H2O2": 3e-5 * zone}
    fractions["N2"] = 1 - sum(fractions.values(), np.zeros(N_LEVELS))
    state = {"T_K": 700 + 1600 * c, "P_Pa": np.full(N_LEVELS, 101325.0)}
    return state | {f"Y{name}": values for name, values in fractions.items()}


def generate(folder: Path, shape: tuple[int, int, int], n_snapshots: int = 1) -> Path:
    """Writes wrinkled fronts, one for each 128 planes. Later snapshots are links to the first."""
    tables = {name: values.astype("<f4") for name, values in profiles().items()}
    needed = 4 * len(tables) * np.prod(shape)
    (folder / "data").mkdir(parents=True)
    if shutil.disk_usage(folder).free < 1.2 * needed:
        raise SystemExit(f"{folder} needs {needed / 1e9:.1f} GB of free disk. Set TMPDIR to a larger one.")
    y, z = (2 * np.pi * np.arange(n) / n for n in shape[1:])
    wrinkles = (14 * np.sin(3 * y[:, None] + np.cos(2 * z)) + 9 * np.cos(5 * z + y[:, None])).astype("f4")
    for plane in range(shape[0]):
        levels = ((0.5 + 0.499 * np.sin((plane + wrinkles) * np.float32(np.pi / 128))) * N_LEVELS).astype(int)
        for name, table in tables.items():
            with open(folder / f"data/{name}_id000.dat", "ab") as file:
                table[levels].tofile(file)
    for index in range(1, n_snapshots):
        for name in tables:
            (folder / f"data/{name}_id{index:03}.dat").hardlink_to(folder / f"data/{name}_id000.dat")
    for axis, n in zip("XYZ", shape, strict=True):
        (SPACING * np.arange(n)).astype("<f4").tofile(folder / f"{axis}_m.dat")
    grid = {axis: f"{axis.upper()}_m.dat" for axis in "xyz"}
    description = {"Nxyz": shape, "snapshots": n_snapshots, "variables": list(tables), "grid": grid}
    (folder / "info.json").write_text(json.dumps({"global": description, "local": []}))
    return folder


@dataclass
class Timed:
    seconds: float  # Of the whole process.
    record: dict[str, Any]  # Its run.json.


def run_wsr(dataset: Path, output: Path, widths: list[int], *options: object, ranks: int = 1) -> Timed:
    """Runs the ready well-stirred-reactor pipeline on a generated flame, periodic in y and z."""
    settings = {
        "filter.widths": json.dumps([f"{width} cells" for width in widths]),
        "input.periodic": "[y, z]",
        "input.mechanism": json.dumps(str(mechanism())),
    }
    arguments = [part for key, value in settings.items() for part in ("--set", f"{key}={value}")]
    return run_pipeline(WSR, output, "--input", dataset, *arguments, *options, ranks=ranks)


def run_pipeline(pipeline: Path, output: Path, *options: object, ranks: int = 1) -> Timed:
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", ranks] if ranks > 1 else []
    command = [*launcher, BIN / "flamebrush", "run", pipeline, "--output", output, *options]
    start = time.perf_counter()
    result = subprocess.run([str(part) for part in command], capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if result.returncode != 0:
        raise SystemExit(result.stderr)
    return Timed(seconds, json.loads((output / "run.json").read_text()))
