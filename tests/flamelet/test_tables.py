"""Mixtures, equilibrium and ignition against Cantera, and the files that tables are stored in."""

import json
import shutil

import cantera as ct
import h5py
import numpy as np
import pytest
from support.programs import ROOT

EQUILIBRIA = [
    ("gri30", "CH4", 1, 300),
    ("gri30", "CH4:0.6, H2:0.3 CO2:0.1", 3.5, 400, 4e6),
    ("gri30", "C3H8:1", 1, 900, 1e3, "O2:1"),
    ("gri30", "H2", 1, 300, 1e5, "O2:1, AR:60"),
    ("gri30", "CO:1", 1e-6, 250, 1e5, "O2:1, N2O:1e-9, AR:3"),
    ("smooke", "CH4", 0, 300),
    ("li", "H2", 8, 2500),
    ("dme", "CH3OCH3", 0.5, 650, 2e6),
]


@pytest.mark.parametrize("case", EQUILIBRIA, ids=str)
def test_equilibrium_matches_cantera(tabulate, mixture, case):
    keys, gas = mixture(*case)
    ours = tabulate(type="equilibrium", mixture=keys)
    assert ours.rho_u == pytest.approx(gas.density, rel=1e-9)
    gas.equilibrate("HP", rtol=1e-12)
    assert [ours.T_b, ours.rho_b] == pytest.approx([gas.T, gas.density], rel=1e-7)
    assert [getattr(ours, f"Y_{name}") for name in gas.species_names] == pytest.approx(
        gas.Y, rel=1e-5, abs=1e-11
    )


def test_an_equilibrium_within_the_jump_of_the_fits_is_found(tabulate, mixture):
    keys, gas = mixture("gri30", "CH4", 0.1, 700, 1e5, "O2:1, CO2:20")
    fresh, enthalpies = gas.Y, []
    for temperature in (1000 - 1e-9, 1000 + 1e-9):
        gas.TP = temperature, 1e5
        gas.equilibrate("TP")
        enthalpies.append(gas.h)
    assert enthalpies[1] > enthalpies[0] + 1e-4  # So no temperature has the enthalpy between them.
    gas.TPY = 900, 1e5, fresh
    gas.HP = np.mean(enthalpies), 1e5
    assert tabulate(type="equilibrium", mixture=keys | {"temperature": gas.T}).T_b == pytest.approx(
        1000, abs=0.01
    )


def test_every_way_to_write_a_mixture_gives_the_same_gas(tabulate, mixture):
    keys, gas = mixture("li", "H2", 0.5, 300)
    state = {"mechanism": keys["mechanism"], "temperature": "300 K", "pressure": "1 atm"}
    expected = tabulate(type="equilibrium", mixture=keys).T_b
    for composition in (
        {"fuel": "h2", "oxidizer": "air", "equivalence_ratio": 0.5},
        {"fuel": {"H2": 2}, "oxidizer": "O2: 1 N2: 3.76", "equivalence_ratio": 0.5},
        {"mole_fractions": "H2:1,O2:1,N2:3.76"},
        {"mass_fractions": gas.mass_fraction_dict()},
    ):
        assert tabulate(type="equilibrium", mixture=state | composition).T_b == pytest.approx(
            expected, rel=1e-10
        )


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ({"fuel": "H22"}, "has no species 'H22'. Did you mean"),
        ({"fuel": "O2", "oxidizer": "H2"}, "swapped"),
        ({"oxidizer": "N2"}, "no oxygen to spare"),
        ({"oxidizer": "O2:1, N2"}, "cannot read 'N2' as a composition"),
        ({"oxidizer": "O2:1, O2:3.76"}, "appears twice"),
        ({"oxidizer": {"O2": -1}}, "cannot be negative"),
        ({"oxidizer": {"O2": 0}}, "no usable sum"),
        ({"equivalence_ratio": -1}, "cannot be negative"),
        ({"mole_fractions": "H2:1"}, "exactly one way"),
        ({"pressure": 1}, "A number without a unit is in Pa"),
        ({"temperature": 25}, "A number without a unit is in K"),
        ({"temperature": None}, "'temperature' is missing"),
        ({"mechanism": None}, "'mechanism' is missing"),
        ({"phi": 1}, "unknown key 'phi'"),
    ],
    ids=str,
)
def test_a_wrong_mixture_gets_a_place_and_advice(tabulate, mixture, tmp_path, change, advice):
    messages = tabulate(
        type="equilibrium", mixture=mixture("li", "H2", 1, 300)[0] | change, status=2
    ).messages
    assert "table.yaml:1:" in messages
    assert advice in messages
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "case",
    [
        ("li", "H2", 1, 1100),
        ("li", "H2", 0.15, 950, 5e5),
        ("drm19", "CH4", 2.5, 1400, 2e6),
        ("dme", "CH3OCH3", 1, 700, 2e6),  # Ignites in two stages.
    ],
    ids=str,
)
def test_ignition_matches_cantera(tabulate, mixture, case):
    keys, gas = mixture(*case)
    ours = tabulate(type="reactor", mixture=keys)
    with h5py.File(ours.table) as file:
        end = file["table/columns/t"][-1]
        assert file["table/columns/T"][-1] == ours.T_b
    network = ct.ReactorNet([ct.IdealGasConstPressureReactor(gas, clone=False)])
    network.rtol, network.atol = 1e-10, 1e-20
    heating = []
    while network.time < min(2 * ours.ignition_delay, end):
        time = network.step()
        heating.append((gas.heat_release_rate / (gas.density * gas.cp), time))
    assert ours.ignition_delay == pytest.approx(max(heating)[1], rel=2e-3)
    network.advance(max(end, network.time))
    assert ours.T_b == pytest.approx(gas.T, rel=1e-4)


def test_cold_gas_has_no_ignition_delay(tabulate, mixture):
    result = tabulate(type="reactor", mixture=mixture("li", "H2", 1, 300)[0])
    assert np.isnan(result.ignition_delay)
    assert "does not ignite" in result.messages
    assert "releases no heat" in tabulate(type="reactor", chemistry={"model": "wave"}, status=2).messages


@pytest.mark.parametrize(
    "name", ["hydrogen_flame", "hydrogen_ignition", "methane_equilibrium", "methane_flame", "one_step_flame"]
)
def test_the_examples_run(tabulate, monkeypatch, name):
    file = ROOT / "pipelines" / "tables" / f"{name}.yaml"
    monkeypatch.setenv("CANTERA_DATA", ct.get_data_directories()[-1])
    assert 1600 < tabulate(file).T_b < 3000


def test_a_table_records_its_definition_and_replaces_an_older_one(tabulate, tmp_path):
    old = tabulate(type="free_flame", chemistry={"model": "wave"})
    shutil.copy(old.table, old.table.with_name(".partial-table.h5"))  # As a killed run would leave it.
    keys = {"type": "free_flame", "chemistry": {"model": "one_step"}}
    new = tabulate(**keys)
    with h5py.File(new.table) as file:
        assert json.loads(file["table"].attrs["definition"]) == keys
        assert file["table/summary/S_L"][0] == new.S_L != old.S_L
        assert list(file["snapshots"]) == ["000000"]
        assert sorted(file["snapshots/000000"]) == ["T", "Y_burnt", "Y_fresh", "c", "p", "rho", "u_x"]


def test_version_1_stays_readable_and_a_newer_one_is_refused(load, tmp_path):
    stored = shutil.copy(ROOT / "tests" / "formats" / "flamelet_v1.h5", tmp_path)
    flame = load(stored)
    assert [flame.S_L, flame.delta_th] == pytest.approx([0.173536, 0.527484e-3], rel=1e-3)
    with h5py.File(stored, "r+") as file:
        file["table"].attrs["version"] = 2
    assert "version 2" in load(stored, status=2).messages
