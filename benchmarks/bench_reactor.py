"""The batched reactor against Cantera's CVODE reactor called cell by cell, on the states of a flame.

Both are scored against CVODE at a tolerance of 1e-11. Cantera is timed at the tightest tolerance at which
it is still no more accurate than we are, so each ratio is a lower bound.
"""

import json
import tempfile
import time
from pathlib import Path
from typing import Any

import cantera as ct
import numpy as np
from harness import output_of, public_data, report

N_CELLS = 128
MECHANISMS = [
    ("li2004_h2/mechanism.yaml", "H2"),
    ("drm19/mechanism.yaml", "CH4"),
    ("gri30/gri30.yaml", "CH4"),
]


def flame_states(gas: Any, fuel: str) -> Any:
    """Rows of T and Y, evenly spaced from one thickness before a stoichiometric flame to three behind it."""
    gas.set_equivalence_ratio(1, fuel, "O2:1, N2:3.76")
    gas.TP = 300, ct.one_atm
    flame = ct.FreeFlame(gas, width=0.02)
    flame.set_refine_criteria(ratio=3, slope=0.2, curve=0.4)
    flame.solve(loglevel=0, auto=True)
    slope = np.gradient(flame.T, flame.grid)
    x = flame.grid[slope.argmax()] + np.ptp(flame.T) / slope.max() * np.linspace(-1, 3, N_CELLS)
    states = np.array([np.interp(x, flame.grid, row) for row in (flame.T, *flame.Y.clip(0))])
    states[1:] /= states[1:].sum(axis=0)
    return states


def cvode(gas: Any, states: Any, duration: float, tolerance: float) -> tuple[Any, float]:
    reactor = ct.IdealGasConstPressureReactor(gas, clone=False)
    network = ct.ReactorNet([reactor])
    network.rtol, network.atol = tolerance, 1e-4 * tolerance
    result = np.empty_like(states)
    start = time.process_time()
    for i, state in enumerate(states.T):
        gas.TPY = state[0], ct.one_atm, state[1:]
        reactor.syncState()
        network.initial_time = 0
        network.advance(duration)
        result[0, i], result[1:, i] = gas.T, gas.Y
    return result, time.process_time() - start


def ours(mechanism: str, states: Any, duration: float) -> tuple[Any, float]:
    settings = {
        "chemistry": {"mechanism": mechanism},
        "pressure": ct.one_atm,
        "duration": duration,
        "repeats": 5,
    }
    with tempfile.TemporaryDirectory() as folder:
        before, after = Path(folder) / "before", Path(folder) / "after"
        states.tofile(before)
        seconds = float(output_of("reactor_driver", json.dumps(settings), before, after))
        return np.fromfile(after).reshape(-1, N_CELLS)[:-1], seconds


def error(result: Any, exact: Any) -> float:
    """The largest error as a share of its variable's peak, or of 1e-6 for traces."""
    return float(np.max(np.abs(result - exact) / np.maximum(exact.max(axis=1, keepdims=True), 1e-6)))


def main() -> None:
    for name, fuel in MECHANISMS:
        mechanism = str(public_data() / "mechanisms" / name)
        gas = ct.Solution(mechanism, transport_model="mixture-averaged")
        states = flame_states(gas, fuel)
        for duration in (1e-8, 1e-7, 1e-6):
            exact, _ = cvode(gas, states, duration, 1e-11)
            result, seconds = ours(mechanism, states, duration)
            tolerance = 1e-3
            while tolerance > 1e-9 and error(cvode(gas, states, duration, tolerance / 3)[0], exact) >= error(
                result, exact
            ):
                tolerance /= 3
            runs = [cvode(gas, states, duration, tolerance) for _ in range(3)]
            errors = f"{error(result, exact):.0e} and {error(runs[0][0], exact):.0e}"
            work = f"{Path(name).parent}, {duration:g} s, errors {errors}"
            per_cell = 1e6 / N_CELLS
            report(
                work, "CVODE", seconds * per_cell, min(run[1] for run in runs) * per_cell, "5x", "us a cell"
            )
            assert error(result, exact) < 1e-3


if __name__ == "__main__":
    main()
