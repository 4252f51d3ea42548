"""The well-stirred-reactor study as a careful NumPy, SciPy and Cantera script: the peer of bench_study.py.

Usage: numpy_wsr.py DATASET MECHANISM WIDTH...  It prints E of the H2O and OH rates for each width in cells.
"""

import json
import sys
from pathlib import Path

import cantera
import numpy as np
import numpy.typing as npt
from harness import own_peak_bytes
from scipy.ndimage import gaussian_filter

Array = npt.NDArray[np.float64]


def rates(gas: cantera.Solution, density: Array, temperature: Array, fractions: Array) -> Array:
    """H2O and OH [kg/m^3/s]. A plain loop is the fastest way to call Cantera; SolutionArray is slower."""
    wanted = [gas.species_index(name) for name in ("H2O", "OH")]
    result = np.empty((*density.shape, 2))
    plane = np.empty((density[0].size, gas.n_species))
    for i in range(len(density)):
        states = zip(
            temperature[i].ravel().tolist(),
            density[i].ravel().tolist(),
            fractions[i].reshape(plane.shape),
            strict=True,
        )
        for cell, state in enumerate(states):
            gas.TDY = state
            plane[cell] = gas.net_production_rates
        result[i] = (plane[:, wanted] * gas.molecular_weights[wanted]).reshape(result[i].shape)
    return result


def main(dataset: Path, mechanism: str, widths: list[float]) -> None:
    gas = cantera.Solution(mechanism, transport_model=None)
    shape = json.loads((dataset / "info.json").read_text())["global"]["Nxyz"]

    def read(name: str) -> Array:
        return np.fromfile(dataset / f"data/{name}_id000.dat", "<f4").reshape(shape).astype(float)

    def bar(values: Array, width: float) -> Array:
        filtered: Array = gaussian_filter(values, width / np.sqrt(12), mode=["reflect", "wrap", "wrap"])
        return filtered

    temperature = read("T_K")
    fractions = np.empty((*shape, gas.n_species))
    for k, name in enumerate(gas.species_names):
        fractions[..., k] = read(f"Y{name}")
    density = read("P_Pa") / (cantera.gas_constant * temperature * (fractions @ (1 / gas.molecular_weights)))
    exact = rates(gas, density, temperature, fractions)

    errors = []
    for width in widths:
        mean_density = bar(density, width)
        for k, name in enumerate(gas.species_names):  # In place, to save memory.
            fractions[..., k] = bar(density * read(f"Y{name}"), width) / mean_density
        model = rates(gas, mean_density, bar(density * temperature, width) / mean_density, fractions)
        for k in range(2):
            filtered = bar(exact[..., k], width)
            errors.append(np.abs(filtered - model[..., k]).sum() / np.abs(filtered).sum())
        del model, filtered
    print(json.dumps({"errors": errors, "peak_bytes": own_peak_bytes()}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], [float(width) for width in sys.argv[3:]])
