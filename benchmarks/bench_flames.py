"""Free flames against Cantera: S_L, delta_th and CPU time.

Cantera is timed from a cold start to the grid of its own flame-speed example. Its upwinding is of first
order, so the reference values come from bisecting that grid three times and extrapolating, which is not
timed.

    bench_flames.py [FILE]    FILE keeps Cantera's results between runs.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import cantera as ct
import numpy as np
from harness import output_of, public_data, report

MECHANISMS = {
    "Li": "li2004_h2/mechanism.yaml",
    "Burke": "burke2012_h2/mechanism.yaml",
    "Smooke": "smooke16/CH4_Smooke_s16r35.yaml",
    "DRM19": "drm19/mechanism.yaml",
    "Lu DME": "dme_lu_sk39/mechanism.yaml",
}
AIR = "O2:1, N2:3.76"


class Flame(NamedTuple):
    mechanism: str
    fuel: str
    equivalence_ratio: float
    atmospheres: float
    temperature: float

    def label(self) -> str:
        return "{1} ({0}), phi {2}, {3} atm, {4} K".format(*self)

    def path(self) -> str:
        return str(public_data() / "mechanisms" / MECHANISMS[self.mechanism])


FLAMES = [
    Flame("Li", "H2", 0.4, 1, 300),
    Flame("Li", "H2", 0.7, 1, 700),
    Flame("Li", "H2", 1.0, 1, 300),
    Flame("Li", "H2", 3.0, 5, 400),
    Flame("Burke", "H2", 0.6, 20, 600),
    Flame("Smooke", "CH4", 0.6, 1, 300),
    Flame("Smooke", "CH4", 0.8, 20, 700),
    Flame("DRM19", "CH4", 1.0, 1, 300),
    Flame("DRM19", "CH4", 1.3, 5, 500),
    Flame("DRM19", "CH4", 0.7, 10, 600),
    Flame("Lu DME", "CH3OCH3", 0.8, 1, 300),
    Flame("Lu DME", "CH3OCH3", 1.3, 10, 450),
]


def speed_and_thickness(flame: Any) -> Any:
    steepest = np.max(np.diff(flame.T) / np.diff(flame.grid))
    return np.array([flame.velocity[0], (flame.T[-1] - flame.T[0]) / steepest])


def bisect(flame: Any) -> None:
    """Solves the flame again with a point added in the middle of every interval."""

    def refined(values: Any) -> Any:
        result = np.repeat(values, 2, axis=0)[:-1]
        result[1::2] = (values[:-1] + values[1:]) / 2
        return result

    extra = {"grid": refined(flame.grid), "velocity": refined(flame.velocity)}
    states = ct.SolutionArray(flame.gas, len(extra["grid"]), extra=extra)
    states.TPY = refined(flame.T), flame.P, refined(flame.Y.T)
    flame.set_initial_guess(data=states)
    flame.solve(loglevel=0, refine_grid=False)


def cantera(case: Flame) -> dict[str, Any]:
    gas = ct.Solution(case.path(), transport_model="mixture-averaged")
    gas.set_equivalence_ratio(case.equivalence_ratio, case.fuel, AIR)
    gas.TP = case.temperature, case.atmospheres * ct.one_atm
    start = time.process_time()
    flame = ct.FreeFlame(gas, width=0.2 / case.atmospheres)
    flame.set_refine_criteria(ratio=3, slope=0.06, curve=0.12)
    flame.solve(loglevel=0, auto=True)
    seconds = time.process_time() - start
    flame.max_grid_points = 10000
    levels = [speed_and_thickness(flame)]
    for _ in range(3):
        bisect(flame)
        levels.append(speed_and_thickness(flame))
    converged = (levels[1] - 6 * levels[2] + 8 * levels[3]) / 3  # Free of the first- and second-order errors.
    return {"seconds": seconds, "timed": list(levels[0]), "converged": list(converged)}


def ours(case: Flame) -> list[float]:
    mixture = {
        "mechanism": case.path(),
        "fuel": case.fuel,
        "oxidizer": AIR,
        "equivalence_ratio": case.equivalence_ratio,
        "temperature": case.temperature,
        "pressure": f"{case.atmospheres} atm",
    }
    return [
        float(word) for word in output_of("bench_flamelet_flames", json.dumps({"mixture": mixture})).split()
    ]


def references(store: Path | None) -> dict[str, Any]:
    known: dict[str, Any] = json.loads(store.read_text()) if store and store.exists() else {}
    for case in FLAMES:
        if case.label() not in known:
            known[case.label()] = cantera(case)
            if store:
                store.write_text(json.dumps(known))
    return known


def main() -> None:
    known = references(Path(sys.argv[1]) if len(sys.argv) > 1 else None)
    our_total = their_total = worst = 0.0
    for case in FLAMES:
        theirs = known[case.label()]
        speed, thickness, n_points, seconds = ours(case)
        errors = np.array([speed, thickness]) / theirs["converged"] - 1
        print(
            f"{case.label()}: S_L {speed:.4g} m/s ({errors[0]:+.2%}), delta_th {thickness * 1e3:.4g} mm "
            f"({errors[1]:+.2%}), {n_points:.0f} points, {seconds:.2f} s; Cantera {theirs['seconds']:.2f} s, "
            f"its S_L {theirs['timed'][0] / theirs['converged'][0] - 1:+.2%}"
        )
        our_total += seconds
        their_total += theirs["seconds"]
        worst = max(worst, *np.abs(errors))
    print(f"largest difference in S_L or delta_th: {worst:.2%} (target 1 %)")
    report(f"{len(FLAMES)} free flames", "Cantera", our_total, their_total, "1x", "CPU-s")
    assert worst < 0.01


if __name__ == "__main__":
    main()
