"""The solver against exact solutions, steady flames and its own time derivatives."""

import numpy as np
import pytest
import yaml
from support.programs import flamebrush
from support.simulations import CASES, Simulation, case_file
from support.studies import cantera_mechanism, read_table

NU = 1.82e-5 / 1.162633  # Of the one-step model's fresh gas [m^2/s].


def vortex_error(folder, n, order):
    changes = {"grid.cells": [n, n], "grid.order": order, "time.end": "0.2 ms", "time.max_step": "2 us"}
    (last,) = Simulation(folder, "taylor_green", changes, output=f"run{n}").snapshots()
    k = 2 * np.pi / 1e-3
    exact = np.sin(k * last["x"]) * np.cos(k * last["y"]) * np.exp(-2 * NU * k**2 * last["time"])
    return np.abs(last["u_x"] - exact).max()


@pytest.mark.parametrize("order", [2, 4, 6])
def test_the_taylor_green_vortex_decays_exactly_to_the_design_order(tmp_path, order):
    coarse, fine = (vortex_error(tmp_path, n, order) for n in (12, 24))
    print(f"order {np.log2(coarse / fine):.2f}, error {fine:.1e}")
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.25)


def test_forced_turbulence_holds_its_intensity_and_dissipates_the_forcing_power(tmp_path):
    changes = {"grid.cells": [16] * 3, "turbulence.intensity": 0.35, "turbulence.forced_wavenumber": 2}
    monitors = Simulation(tmp_path, "isotropic", {**changes, "monitors.steps": 2}).monitors
    assert np.abs(monitors["u_rms"] / 0.35 - 1).max() < 0.1
    later = slice(len(monitors["time"]) // 2, None)
    assert monitors["dissipation"][later].mean() == pytest.approx(
        monitors["forcing_power"][later].mean(), rel=0.02
    )


def test_forcing_keeps_a_flames_turbulence_from_becoming_a_shear_along_its_plane(tmp_path):
    changes = {"grid": "{cells: [30, 10, 10], length: 4.2 delta_th}", "time.end": "15 eddy_times"}
    changes["turbulence"] = "{intensity: 5 S_L, integral_length: 0.35 delta_th, forced_wavenumber: 1}"
    (last,) = Simulation(tmp_path, "laminar_one_step", changes).snapshots()
    wavenumber = 2 * np.pi / (10 * (last["x"][1, 0, 0] - last["x"][0, 0, 0]))
    energies = {
        along: sum(
            abs(np.sum(last["rho"] * last[f"u_{a}"] * np.exp(1j * wavenumber * last[along]))) ** 2
            for a in "xyz".replace(along, "")
        )
        for along in "xyz"
    }
    assert max(energies.values()) < 4 * min(energies.values())


def test_a_one_step_flame_settles_at_the_speed_of_the_shooting_solution(tmp_path):
    run = Simulation(tmp_path, "laminar_one_step")
    assert run.monitors["inflow_speed"][-1] == pytest.approx(0.173536, rel=0.003)
    assert run.monitors["consumption_speed"][-1] == pytest.approx(0.173536, rel=0.003)
    (last,) = run.snapshots()
    np.testing.assert_allclose(last["rho"] * last["u_x"], 1.162633 * 0.173536, rtol=0.01)
    np.testing.assert_allclose(last["rho"] * last["T"], 1.162633 * 300, rtol=2e-3)


def test_a_constant_density_wave_keeps_its_laminar_speed(tmp_path):
    run = Simulation(tmp_path, "laminar_one_step", {"chemistry.model": "wave", "time.end": "2 flame_times"})
    assert run.monitors["consumption_speed"][-1] == pytest.approx(run.monitors["inflow_speed"][0], rel=0.01)
    assert np.ptp(run.snapshots()[0]["rho"]) < 1e-12


@pytest.mark.parametrize("chemistry", [{}, {"soret": True}, {"transport": "unity_lewis"}], ids=str)
def test_a_hydrogen_flame_settles_at_the_steady_solvers_speed(tmp_path, chemistry):
    case = yaml.safe_load((CASES / "laminar_hydrogen.yaml").read_text())
    case["mixture"]["mechanism"] = str(cantera_mechanism("h2o2.yaml"))
    case["chemistry"] |= chemistry
    table = {"type": "free_flame", "mixture": case["mixture"], "chemistry": case["chemistry"]}
    flamebrush("tabulate", case_file(tmp_path, table), "--output", tmp_path / "steady")
    (speed,) = read_table(tmp_path / "steady" / "summary.csv")["S_L"]
    monitors = Simulation(tmp_path, case).monitors
    assert monitors["inflow_speed"][-1] == pytest.approx(speed, rel=0.005)
    assert monitors["consumption_speed"][-1] == pytest.approx(speed, rel=0.01)


@pytest.mark.parametrize("detailed", [False, True])
def test_time_derivatives_match_the_difference_of_neighbouring_snapshots(tmp_path, detailed):
    step = 2e-8 if detailed else 1e-6
    changes = {
        "grid": "{cells: [96, 24], length: 6 delta_th}",
        "turbulence": "{intensity: 4 S_L, integral_length: 0.5 delta_th, spin_up: 0}",
        "time": f"{{end: {62 * step}, max_step: {step}}}",
        "snapshots": f"{{start: {60 * step}, every: {step}, time_derivatives: true}}",
    }
    if detailed:
        changes["mixture.mechanism"] = cantera_mechanism("h2o2.yaml")
    run = Simulation(tmp_path, "laminar_hydrogen" if detailed else "laminar_one_step", changes)
    before, now, after = run.snapshots()
    for name in ["rho", "T", "u_x", "u_y", *(["Y_H2", "Y_H", "Y_N2"] if detailed else ["c"])]:
        difference = (after[name] - before[name]) / (2 * step)
        error = np.linalg.norm(now[f"ddt_{name}"] - difference) / np.linalg.norm(difference)
        assert error < 1e-3, name


def test_a_jet_keeps_its_momentum_to_second_order_and_sheds_what_its_flames_expand(tmp_path):
    changes = {"grid.cells": [32, 96], "grid.length": "3.2 delta_th", "time.end": "2 jet_times"}
    changes["snapshots"] = "{start: 0, every: 2 jet_times}"
    gains = []
    for cfl in (0.9, 0.45):
        run = Simulation(tmp_path, "small_jet", {**changes, "time.cfl": cfl}, output=str(cfl))
        first, last = run.snapshots()
        gains.append(abs(np.sum(last["rho"] * last["u_x"]) / np.sum(first["rho"] * first["u_x"]) - 1))
    assert gains[1] < min(gains[0] / 3.5, 1e-3)
    speed = run.monitors["consumption_speed"][-1]
    assert speed == pytest.approx(0.1735, rel=0.1)
    outflow = (last["u_y"][:, -1].mean() - last["u_y"][:, 0].mean()) / 2
    assert outflow == pytest.approx((5.6 - 1) * speed, rel=0.02)
