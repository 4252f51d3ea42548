"""Whole studies, as whole processes, against what a user would run instead.

Arguments pick parts: start_up, conditional, lifted, masked, cube. The last takes five minutes.
"""

import csv
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import cantera
import numpy as np
from harness import BIN, ROOT, best_time, in_turns, public_data, report, run_parts
from hydrogen import WSR, generate, mechanism, run_pipeline, run_wsr
from scipy.stats import binned_statistic

WIDTHS = [8, 16, 32]
PEERS = ROOT / "build" / "peers" / "bin" / "python"


def column(file: Path, name: str) -> list[float]:
    with open(file, newline="") as stream:
        return [float(row[name] or "nan") for row in csv.DictReader(stream)]


def run_peer(*command: object) -> tuple[float, str]:
    """The wall time [s] and the output of a program."""
    start = time.perf_counter()
    result = subprocess.run([str(part) for part in command], capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise SystemExit(result.stderr)
    return time.perf_counter() - start, result.stdout


def start_up(_: Path) -> None:
    theirs, ours = in_turns(
        lambda: run_peer(sys.executable, "-c", "import numpy")[0],
        lambda: run_peer(BIN / "flamebrush", "inspect", public_data() / "lifted_h2")[0],
        turns=20,
    )
    report("start-up and inspect", "importing NumPy", ours, theirs, "1x")


def conditional(folder: Path) -> None:
    """Both sides read the files. SciPy gives only the mean and deviation, since its min and max are slow."""
    cube = generate(folder / "cube", (256, 256, 256))
    analysis = {"type": "conditional", "of": "Y_OH", "given": {"T": {"range": [700, 2300], "bins": 50}}}
    (folder / "study.yaml").write_text(json.dumps({"analyses": {"oh": analysis}}))
    found = {}

    def with_scipy() -> None:
        given, values = (
            np.fromfile(cube / f"data/{name}_id000.dat", "<f4").astype(float) for name in ("T_K", "YOH")
        )
        for statistic in ("mean", "std"):
            found[statistic] = binned_statistic(given, values, statistic, 50, (700, 2300)).statistic

    theirs, ours = in_turns(
        lambda: best_time(with_scipy, 1),
        lambda: (
            run_pipeline(folder / "study.yaml", folder / "results", "--input", cube, "--threads", 1).seconds
        ),
    )
    for statistic, values in found.items():
        np.testing.assert_allclose(column(folder / "results/oh.csv", statistic), values, rtol=1e-8)
    report("conditional statistics, 256^3, one core", "scipy.stats.binned_statistic", ours, theirs, "10x")


def lifted(folder: Path) -> None:
    """aPrioriDNS Favre-filters density and rates, so only unfiltered rates and filtered T can be compared."""
    source, copy = public_data() / "lifted_h2", folder / "lifted"
    shutil.copytree(
        source, copy, copy_function=shutil.copyfile, ignore=shutil.ignore_patterns("*.cti", "TSR*")
    )
    for inner in (copy, *copy.glob("*/")):
        inner.chmod(0o755)

    def read(dataset: Path, name: str) -> np.ndarray:
        return np.fromfile(dataset / f"data/{name}_id000.dat", "<f4").astype(float)

    gas = cantera.Solution(mechanism())  # It needs a stored density, which is made before the clock starts.
    moles = sum(read(copy, f"Y{name}") / gas[name].molecular_weights[0] for name in gas.species_names)
    density = read(copy, "P_Pa") / (cantera.gas_constant * read(copy, "T_K") * moles)
    density.astype("<f4").tofile(copy / "data/RHO_kgm-3_id000.dat")

    theirs, _ = run_peer(PEERS, ROOT / "benchmarks/apriori_wsr.py", copy, *WIDTHS)
    ours = best_time(lambda: run_pipeline(WSR, folder / "results", "--input", source), 5)
    run_pipeline(
        WSR, folder / "results", "--input", source, "--set", "analyses.unfiltered.of=[omega_H2O, tilde(T)]"
    )
    expected = [
        read(copy, "RH2O_DNS_kgm-3s-1"),
        *(read(folder / f"Filter{width}FavreGauss", "T_K") for width in WIDTHS),
    ]
    for name, statistic in (("mean", np.mean), ("std", np.std), ("max", np.max)):
        np.testing.assert_allclose(
            column(folder / "results/unfiltered.csv", name),
            [statistic(values) for values in expected],
            rtol=1e-3,
        )
    report("WSR study of the lifted flame, three widths", "aPrioriDNS", ours, theirs, "100x")


def masked(folder: Path) -> None:
    """A stored mask of a ball and a wall, which take an eighth of the cells."""
    n = 192
    plain = generate(folder / "plain", (n, n, n))
    solid = shutil.copytree(
        plain, folder / "solid", copy_function=os.link, ignore=shutil.ignore_patterns("*.json")
    )
    x, y, z = np.ogrid[:n, :n, :n]
    fluid = ((x - 80) ** 2 + (y - 96) ** 2 + (z - 96) ** 2 > 48**2) & (x < 180)
    fluid.astype("<f4").tofile(solid / "data/fluid_fraction_id000.dat")
    info = json.loads((plain / "info.json").read_text())
    info["global"]["variables"].append("fluid_fraction")
    (solid / "info.json").write_text(json.dumps(info))
    scores = {"type": "compare", "exact": "variance_sgs(T)", "models": {"gradient": "variance_algebraic(T)"}}
    studies = {
        "WSR study": [],
        "gradient model of the variance": ["--set", f"analyses={json.dumps({'T': scores})}"],
    }
    for work, options in studies.items():

        def seconds(dataset: Path, options: list[str] = options) -> float:
            return run_wsr(dataset, folder / "results", WIDTHS, *options).seconds

        without, with_mask = in_turns(lambda: seconds(plain), lambda: seconds(solid), turns=3)
        report(f"{work} of 192^3, three widths", "with a mask", without, with_mask, "at most 1.5x")


def cube(folder: Path) -> None:
    dataset = generate(folder / "cube", (256, 256, 256))
    theirs, output = run_peer(sys.executable, ROOT / "benchmarks/numpy_wsr.py", dataset, mechanism(), *WIDTHS)
    peer = json.loads(output)
    for options in ([], ["--memory", f"{peer['peak_bytes'] * 0.3:.0f}B"]):
        run = min(
            (run_wsr(dataset, folder / "results", WIDTHS, *options) for _ in range(2)),
            key=lambda run: run.seconds,
        )
        errors = np.transpose(
            [column(folder / f"results/{name}_rate.csv", "E") for name in ("water", "hydroxyl")]
        )
        np.testing.assert_allclose(
            errors.ravel(), peer["errors"], rtol=5e-3
        )  # SciPy cuts its kernel at 4 sigma.
        work = "WSR study of 256^3, three widths" + (", --memory at 0.3 of the script's" if options else "")
        report(work, "NumPy, SciPy and Cantera", run.seconds, theirs, "30x")
        memory = run.record["resources"]["peak_resident_bytes"]
        report("  its memory", "the script", memory / 2**30, peer["peak_bytes"] / 2**30, "3x", "GiB")


if __name__ == "__main__":
    run_parts(start_up, conditional, lifted, masked, cube)
