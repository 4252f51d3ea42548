"""The partially stirred reactor against Cantera, on states that the filter leaves alone."""

import cantera
import numpy as np
import pytest
from support.studies import cantera_mechanism, evaluate, mesh, write_native


def test_times_and_rates_match_cantera(tmp_path):
    gas = cantera.Solution("h2o2.yaml")
    states = []
    for temperature, pressure, age in [
        (1200, 1e5, 4e-5),
        (1100, 3e5, 4e-5),
        (1500, 1e5, 2e-5),
        (300, 1e5, 0),
    ]:
        gas.TPX = temperature, pressure, "H2:2, O2:1, N2:3.76"
        cantera.ReactorNet([cantera.IdealGasConstPressureReactor(gas, clone=False)]).advance(age + 1e-12)
        states.append(gas.TDY)
    fields = {"T": [state[0] for state in states], "rho": [state[1] for state in states]}
    fields |= {f"Y_{name}": [state[2][k] for state in states] for k, name in enumerate(gas.species_names)}
    columns = {name: np.reshape(values, (-1, 1, 1)) for name, values in fields.items()}
    path = write_native(tmp_path / "states.h5", mesh((len(states), 1, 1))[0], [columns])
    pipeline = {
        "input": {"path": str(path), "mechanism": str(cantera_mechanism("h2o2.yaml"))},
        "filter": {"widths": "1e-9 m"},
        "define": {"time_mixing": "3e-6 * (1 + x)", "dormant_rate": 1e-3},
    }
    names = ["time_fastest", "time_slowest", "pasr(omega_H2O)", "pasr_reactor_H2O", "reactor_rate_H2O(0)"]
    names += ["reactor_rate_H2O(1e-12)", "reactor_rate_H2O(-1)"]
    found = {name: values.ravel() for name, values in evaluate(tmp_path, pipeline, names).items()}

    water = gas.species_index("H2O")
    for i, state in enumerate(states[:-1]):
        gas.TDY = state
        rates = gas.net_production_rates * gas.molecular_weights
        active = np.abs(rates) > 1e-3 * gas.density
        times = gas.density * gas.Y[active] / np.abs(rates[active])
        mixing = 3e-6 * (1 + (i + 0.5) / len(states))
        fraction = times.max() / (times.max() + mixing)
        duration = min(times.max(), mixing)
        cantera.ReactorNet([cantera.IdealGasConstPressureReactor(gas, clone=False)]).advance(duration)
        mean_rate = state[1] * (gas.Y[water] - state[2][water]) / duration
        expected = [
            times.min(),
            times.max(),
            fraction * rates[water],
            fraction * mean_rate,
            *[rates[water]] * 2,
        ]
        assert [found[name][i] for name in names[:-1]] == pytest.approx(expected, rel=1e-4)
    assert np.isnan(found[names[-1]]).all()
    # Fresh gas is dormant.
    assert [found[name][-1] for name in names[:4]] == [np.inf, 0, 0, 0]
