"""Rates and mixture-averaged transport on one core, against Cantera called cell by cell."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cantera as ct
import numpy as np
from harness import output_of, report
from numpy.typing import NDArray

Array = NDArray[np.float64]
N_CELLS = 4000


def random_states(gas: ct.Solution) -> Array:
    """Rows of density, temperature and mass fractions, at 1 atm and in no order."""
    random = np.random.default_rng(1)
    fractions = 10 ** random.uniform(-6, 0, (gas.n_species, N_CELLS))
    fractions /= fractions.sum(axis=0)
    temperature = random.uniform(300, 2500, N_CELLS)
    moles = (fractions / gas.molecular_weights[:, None]).sum(axis=0)
    return np.vstack([ct.one_atm / (ct.gas_constant * temperature * moles), temperature, fractions])


def in_a_loop(gas: ct.Solution, cells: Array, work: str) -> Array:
    """Cantera's results, set and read one cell at a time."""
    n = gas.n_species
    results = np.zeros_like(cells)
    for row, cell in zip(results, cells, strict=True):
        gas.set_unnormalized_mass_fractions(cell[2:])
        gas.TD = cell[1], cell[0]
        if work == "rates":
            row[:n] = gas.net_production_rates
        else:
            row[:n], row[n], row[n + 1] = gas.mix_diff_coeffs, gas.viscosity, gas.thermal_conductivity
    results[:, :n] *= gas.molecular_weights if work == "rates" else cells[:, :1]
    return results


def in_an_array(gas: ct.Solution, cells: Array, work: str) -> list[Array]:
    """The same work through a SolutionArray."""
    array = ct.SolutionArray(gas, len(cells))
    array.TDY = cells[:, 1], cells[:, 0], cells[:, 2:]
    names = (
        ["net_production_rates"]
        if work == "rates"
        else ["mix_diff_coeffs", "viscosity", "thermal_conductivity"]
    )
    return [getattr(array, name) for name in names]


def cpu_time(work: Callable[[], object]) -> float:
    """The least CPU time [s] of three calls."""
    times = []
    for _ in range(3):
        start = time.thread_time()
        work()
        times.append(time.thread_time() - start)
    return min(times)


def compare(name: str, work: str, targets: dict[int, str], folder: Path) -> None:
    """Times one kind of work at each batch size, and checks that the results agree."""
    file = Path(ct.__file__).parent / "data" / name
    gas = ct.Solution(file)
    states = random_states(gas)
    states.tofile(folder / "states")
    cells = np.ascontiguousarray(states.T)
    expected = in_a_loop(gas, cells, work)
    theirs = min(cpu_time(partial(way, gas, cells, work)) for way in (in_a_loop, in_an_array))
    allowed = 1e-9 * abs(expected).max(axis=1, keepdims=True) if work == "rates" else 0.005 * expected
    for batch_size, target in targets.items():
        ours = float(output_of("bench_chemistry_batches", file, folder, work, batch_size))
        results = np.fromfile(folder / "results").reshape(states.shape).T
        assert np.all(abs(results - expected) <= allowed), "the results differ"
        title = f"{name} {work}, batches of {batch_size}"
        report(title, "Cantera", ours / N_CELLS * 1e6, theirs / N_CELLS * 1e6, target, "µs a cell")


def main() -> None:
    """Runs the comparisons."""
    with tempfile.TemporaryDirectory() as folder:
        compare("gri30.yaml", "rates", {512: "15x", 1: "none"}, Path(folder))
        compare("gri30.yaml", "transport", {512: "5x"}, Path(folder))
        compare("h2o2.yaml", "rates", {512: "none", 1: "none"}, Path(folder))
        compare("h2o2.yaml", "transport", {512: "none"}, Path(folder))


if __name__ == "__main__":
    main()
