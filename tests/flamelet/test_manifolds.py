"""The generators of manifolds, against Cantera, conservation laws and each other."""

import cantera as ct
import h5py
import numpy as np
import pytest
from support.manifolds import HYDROGEN, UNITY_LEWIS, Manifold, mechanism, tabulate_into
from support.studies import rows_where

STREAMS = {
    "type": "autoignition",
    "mechanism": mechanism(),
    "pressure": "1 atm",
    "fuel": {"mole_fractions": "H2:1, N2:2", "temperature": 850},
    "oxidizer": {"mole_fractions": "O2:1, N2:3.76", "temperature": 1100},
}


def stream(keys, mass):
    gas = ct.Solution(mechanism(), transport_model=None)
    gas.TPX = keys["temperature"], ct.one_atm, keys["mole_fractions"]
    return ct.Quantity(gas, mass=mass, constant="HP")


def react(mixed):
    """Cantera's course of a reactor, and its ignition delay."""
    gas = mixed.phase
    network = ct.ReactorNet([ct.IdealGasConstPressureReactor(gas, clone=False)])
    network.rtol, network.atol = 1e-9, 1e-20
    course = ct.SolutionArray(gas, extra="t")
    while network.time < 1e-3:
        course.append(t=network.step(), state=gas.state)
    return course, course.t[np.argmax(course.heat_release_rate / (course.density * course.cp))]


def test_reactors_over_two_streams_follow_cantera(tmp_path):
    table = tabulate_into(tmp_path, **STREAMS, mixture_fractions=[0, 0.02, 0.05, 0.1, 0.2, 0.4, 1])
    manifold = Manifold(table.file)
    for fraction, delay in zip(
        table["delays"]["Z"][1:-1], table["delays"]["ignition_delay"][1:-1], strict=True
    ):
        course, expected = react(
            stream(STREAMS["fuel"], fraction) + stream(STREAMS["oxidizer"], 1 - fraction)
        )
        assert delay == pytest.approx(expected, rel=0.01)
        progress = course("HO2", "H2O").Y.sum(axis=1)
        np.testing.assert_allclose(manifold("T", fraction, progress), course.T, atol=0.01 * course.T.max())

        # The table's own source must take as long to reach half of the progress.
        levels = np.geomspace(1e-14, progress[-1] / 2, 4000)
        source = sum(manifold(f"omega_{name}", fraction, levels) for name in ("HO2", "H2O"))
        time = np.trapezoid(manifold("rho", fraction, levels) / source, levels)
        assert time == pytest.approx(course.t[np.argmax(progress > levels[-1])], rel=0.02)

    def delay_at(fraction):
        return react(stream(STREAMS["fuel"], fraction) + stream(STREAMS["oxidizer"], 1 - fraction))[1]

    assert delay_at(0.85 * table.Z_MR) > table.ignition_delay < delay_at(1.15 * table.Z_MR)


def test_three_streams_are_told_apart(tmp_path):
    third = {"mole_fractions": "O2:1, N2:9, H2O:1", "temperature": 1000}
    keys = {"third_stream": third, "third_shares": [0, 0.5, 1], "mixture_fractions": [0.05, 0.1, 0.2]}
    table = tabulate_into(tmp_path, **STREAMS, **keys, points=[5, 5, 60])
    mixed = stream(STREAMS["fuel"], 0.1) + stream(third, 0.45) + stream(STREAMS["oxidizer"], 0.45)
    state = {f"Y_{name}": value for name, value in zip(mixed.species_names, mixed.Y, strict=True)}
    controls = Manifold(table.file).controls(**state, enthalpy=mixed.enthalpy_mass)
    assert controls[:2] == pytest.approx([0.1, 0.45], abs=1e-7)
    assert Manifold(table.file)("T", *controls) == pytest.approx(mixed.T, rel=1e-4)
    assert rows_where(table["delays"], Z=0.1, Z_2=0.45)["ignition_delay"] == pytest.approx(
        react(mixed)[1], rel=0.01
    )


def test_strained_flames_follow_cantera_and_pass_the_turning_point(tmp_path):
    mixture = HYDROGEN | {"temperature": 700, "equivalence_ratio": 0.7}
    table = tabulate_into(tmp_path, type="strained_flames", mixture=mixture, width="5 mm", points=[40, 20])
    stable, unstable = (rows_where(table["flames"], branch=branch) for branch in ("stable", "unstable"))
    assert np.all(np.diff(stable["inlet_velocity"]) > 0) and np.all(np.diff(unstable["inlet_velocity"]) < 0)
    assert unstable["T_max"][-1] < stable["T_max"][-1] - 100
    assert table.extinction_strain_rate == stable["strain_rate"][-1]
    assert rows_where(table["monotonic"], species="OH")["monotonic"] == 0

    gas = ct.Solution(mechanism())
    gas.set_equivalence_ratio(0.7, "H2", "O2:1, N2:3.76")
    gas.TP = 700, ct.one_atm
    flame = ct.CounterflowTwinPremixedFlame(gas, width=5e-3)
    row = len(stable["T_max"]) // 3
    flame.reactants.mdot = gas.density * stable["inlet_velocity"][row]
    flame.set_refine_criteria(ratio=3, slope=0.015, curve=0.05)  # Its upwinding is of first order.
    flame.solve(loglevel=0)
    assert stable["T_max"][row] == pytest.approx(flame.T.max(), rel=0.005)
    assert stable["heat_release"][row] == pytest.approx(
        np.trapezoid(flame.heat_release_rate, flame.grid), rel=0.02
    )


def first_profile(table):
    """Cantera's states along it, and its fields with their enthalpy."""
    with h5py.File(table.file) as file:
        fields = {name: values[()].ravel() for name, values in file["snapshots/000000"].items()}
    states = ct.SolutionArray(ct.Solution(mechanism()), len(fields["T"]))
    states.TPY = fields["T"], ct.one_atm, np.transpose([fields[f"Y_{name}"] for name in states.species_names])
    return states, fields | {"enthalpy": states.enthalpy_mass}


@pytest.mark.parametrize(
    ("keys", "tolerance"),
    [
        ({}, 0.01),
        ({"preheat": 400, "egr": [0.1, 1]}, 0.01),
        ({"equivalence_ratios": [0, 0.8, 1], "preheat": 400}, 0.01),
        (
            {
                "equivalence_ratios": [0.8, 0.9],
                "preheat": 400,
                "dilution": [0, 0.1],
                "diluent": {"mole_fractions": "N2", "temperature": 300},
                "points": [5, 5, 5, 64],
            },
            0.05,
        ),
    ],
    ids=["1", "2", "3", "4"],
)
def test_a_manifold_of_free_flames_holds_its_flame(tmp_path, keys, tolerance):
    table = tabulate_into(tmp_path / "fgm", type="fgm", mixture=HYDROGEN, **UNITY_LEWIS, **keys)
    states, fields = first_profile(
        tabulate_into(tmp_path / "flame", type="free_flame", mixture=HYDROGEN, **UNITY_LEWIS)
    )
    manifold = Manifold(table.file)
    controls = manifold.controls(**fields)
    for name, exact in {
        "T": states.T,
        "Y_OH": fields["Y_OH"],
        "heat_release": states.heat_release_rate,
    }.items():
        np.testing.assert_allclose(manifold(name, *controls), exact, atol=tolerance * exact.max())
    assert table.folded == 0


def test_a_control_that_turns_back_is_reported(tmp_path):
    table = tabulate_into(tmp_path, type="fgm", mixture=HYDROGEN, controls="Y_H2O + 50 * Y_OH - 1e-5*T")
    assert table.folded > 0.05 and table.error > 0.05
    assert "not unique" in table.messages and "More nodes will not mend" in table.messages


def test_fresh_gases_with_the_same_controls_are_an_ambiguity(tmp_path):
    keys = {"equivalence_ratios": [0.6, 0.8], "controls": ["Y_H2O", "Y_H"], "points": [60, 20]}
    table = tabulate_into(tmp_path, type="fgm", mixture=HYDROGEN, **UNITY_LEWIS, **keys)
    gas, fuel = ct.Solution(mechanism(), transport_model=None), []
    for ratio in keys["equivalence_ratios"]:
        gas.set_equivalence_ratio(ratio, "H2", "O2:1, N2:3.76")
        fuel.append(gas["H2"].Y[0])
    assert rows_where(table["errors"], quantity="Y_H2")["ambiguity"] == pytest.approx(
        1 - fuel[0] / fuel[1], rel=1e-3
    )
    assert rows_where(table["errors"], quantity="Y_H2O")["ambiguity"] < 1e-5


WALL = {"mixture": HYDROGEN, **UNITY_LEWIS, "refinement": 0.5}


@pytest.fixture(scope="module")
def quenched(tmp_path_factory):
    return tabulate_into(tmp_path_factory.mktemp("quenched"), type="quenching", **WALL, points=[60, 100])


def test_the_wall_takes_the_enthalpy_that_the_gas_loses(quenched):
    gas = ct.Solution(mechanism())
    gas.set_equivalence_ratio(0.8, "H2", "O2:1, N2:3.76")
    gas.TP = 300, ct.one_atm
    fresh, conductivity = gas.enthalpy_mass, gas.thermal_conductivity
    thickness = conductivity / (gas.density * gas.cp * quenched.S_L)
    assert quenched.Pe_Q == pytest.approx(quenched.quenching_distance / thickness, rel=1e-3)

    losses, times = [], []
    with h5py.File(quenched.file) as file:
        x = file["grid/x"][()]
        for snapshot in (file["snapshots"][name] for name in sorted(file["snapshots"])[::9]):
            states = ct.SolutionArray(gas, len(x))
            fractions = np.transpose([snapshot[f"Y_{name}"][()].ravel() for name in gas.species_names])
            states.TPY = snapshot["T"][()].ravel(), ct.one_atm, fractions
            losses.append(np.trapezoid(states.density * (fresh - states.enthalpy_mass), x))
            times.append(snapshot.attrs["time"])
    time, flux = quenched["history"]["t"], quenched["history"]["heat_flux"]
    taken = np.interp(times, time[1:], np.cumsum(np.diff(time) * (flux[1:] + flux[:-1]) / 2))
    np.testing.assert_allclose(losses, taken, atol=0.02 * taken[-1])


def test_a_quenching_manifold_holds_the_flame_that_first_feels_the_wall(tmp_path):
    table = tabulate_into(tmp_path, type="quenching", **WALL, preheat=400, points=[60, 100])
    manifold = Manifold(table.file)
    states, fields = first_profile(table)
    found = manifold("T", *manifold.controls(**fields))
    inside = np.abs(states.T - 1000) < 600
    np.testing.assert_allclose(found[inside], states.T[inside], atol=0.5)


def test_strain_pushes_the_flame_against_the_wall(quenched, tmp_path):
    strained = tabulate_into(tmp_path, type="quenching", **WALL, strain_rate=5000, points=[5, 5])
    assert strained.heat_flux > quenched.heat_flux
    with h5py.File(strained.file) as file:
        x, velocity = file["grid/x"][1:6], file["snapshots/000000/u_x"][0, 0, 1:6]
    np.testing.assert_allclose(-velocity / x, 5000, rtol=0.1)


def test_a_quenching_run_is_an_invariant_manifold_for_its_own_gradients(quenched, tmp_path):
    redim = tabulate_into(tmp_path / "own", type="redim", **WALL, points=[21, 51])
    assert redim.defect < 0.01 * redim.first_defect
    assert rows_where(redim["errors"], quantity="Y_OH")["rms_error"] < 0.02

    # Steeper gradients, here those of a dataset, mix the radicals down.
    keys = {"gradients": str(quenched.file), "gradient_factor": 2}
    steeper = tabulate_into(tmp_path / "steeper", type="redim", **WALL, points=[21, 51], **keys)
    assert steeper.defect < 0.01 * steeper.first_defect
    errors = [rows_where(table["errors"], quantity="Y_H")["rms_error"] for table in (redim, steeper)]
    assert errors[1] > 2 * errors[0]


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({"controls": "Y_H20"}, "Did you mean 'Y_H2O'?"),
        ({"controls": "Y_H2O Y_OH"}, "cannot read the control"),
        ({"controls": ["Y_H2O", "T"]}, "this table has 1 dimensions"),
        ({"controls": "Y_AR"}, "is the same in all the states"),
        ({"egr": [0.2, 0.1]}, "must rise"),
        ({"dilution": [0, 0.1]}, "'diluent' is missing"),
        ({"points": [10, 10]}, "one count for each"),
        ({"type": "redim"}, "unity Lewis"),
        ({"type": "quenching", "strain_rate": -1}, "cannot be negative"),
        ({"type": "strained_flames", "width": "1 mm"}, "times the flame's thickness"),
        ({"mixture": None, "chemistry": {"model": "one_step"}}, "needs a detailed mechanism"),
    ],
    ids=str,
)
def test_bad_input_gets_a_place_and_advice(tmp_path, keys, advice):
    messages = tabulate_into(tmp_path, status=2, **{"type": "fgm", "mixture": HYDROGEN} | keys).messages
    assert "table.yaml:1:" in messages and advice in messages
