"""A lookup of two nested controls against SciPy's RegularGridInterpolator, on one thread."""

import tempfile
from pathlib import Path

import h5py
import numpy as np
from harness import ROOT, best_time, in_turns, output_of, report
from scipy.interpolate import RegularGridInterpolator

N_POINTS = 1_000_000


def compare(table: Path, order: str, shares: list[np.ndarray]) -> None:
    with h5py.File(table, "r+") as file:
        outer, inner = (
            {name: data[()] for name, data in group.items()}
            for group in file["table/manifold/controls"].values()
        )
        interpolator = RegularGridInterpolator(
            (outer["nodes"], inner["nodes"]), file["table/manifold/values/T"][()]
        )
        low, high = (np.interp(shares[0], outer["nodes"], inner[limit]) for limit in ("low", "high"))
        for name in {"first", "second"} & set(file):
            del file[name]
        file["first"] = outer["low"] + shares[0] * (outer["high"] - outer["low"])
        file["second"] = low + shares[1] * (high - low)

    def with_ours() -> float:
        with h5py.File(table, "r+") as file:
            file.pop("found", None)
        return float(output_of("bench_flamelet_lookup", table))

    # SciPy is given the coordinates, so only we pay for the nested limits.
    points = np.column_stack(shares)
    ours, theirs = in_turns(with_ours, lambda: best_time(lambda: interpolator(points), 7))
    with h5py.File(table) as file:
        np.testing.assert_allclose(file["found"][()], interpolator(points), rtol=1e-6)
    shape = "x".join(map(str, interpolator.values.shape))
    report(f"Lookup in a {shape} table, 1e6 points {order}", "SciPy", ours, theirs, "5x")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        output_of(
            "flamebrush", "tabulate", ROOT / "pipelines/tables/hydrogen_strained.yaml", "--output", folder
        )
        table = Path(folder) / "table.h5"
        compare(table, "at random", list(np.random.default_rng(1).uniform(0.01, 0.99, (2, N_POINTS))))
        cells = np.arange(N_POINTS)
        compare(table, "of smooth fields", [0.5 + 0.49 * np.sin(cells / length) for length in (40, 67)])


if __name__ == "__main__":
    main()
