"""Thermodynamics, rates and transport against Cantera."""

from pathlib import Path

import cantera as ct
import numpy as np
import pytest
from chemistry.cantera_reference import (
    SHIPPED,
    assert_same_thermo_and_rates,
    assert_same_transport,
    assert_within,
    ours,
    random_states,
    theirs,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def check(file, folder, gas):
    states = random_states(gas)
    has_transport = gas.transport_model != "none"
    result = ours(
        {"mechanism": file, "phase": gas.name}, folder, gas, states, *["--transport"] * has_transport
    )
    assert_same_thermo_and_rates(result, gas, states)
    if has_transport:
        assert_same_transport(result, gas, states)
        assert not result["soret"].any()


@pytest.mark.parametrize(
    ("name", "phase"),
    [
        ("gri30.yaml", None),
        ("h2o2.yaml", None),
        ("airNASA9.yaml", None),
        ("nDodecane_Reitz.yaml", "nDodecane_IG"),
    ],
)
def test_mechanisms_that_cantera_ships(tmp_path, name, phase):
    check(SHIPPED / name, tmp_path, ct.Solution(SHIPPED / name, phase))


@pytest.mark.parametrize("phase", ["gas", "oxygen", "lone"])
def test_every_form_of_rate(tmp_path, phase):
    file = Path(__file__).parent / "every_form.yaml"
    check(file, tmp_path, ct.Solution(file, phase))


def test_every_public_mechanism_that_cantera_loads(tmp_path, data, subtests):
    n_checked = 0
    for file in sorted((data / "mechanisms").rglob("*.yaml")):
        try:
            gas = ct.Solution(file)
        except ct.CanteraError:
            continue
        with subtests.test(file=str(file.relative_to(data))):
            check(file, tmp_path, gas)
        n_checked += 1
    assert n_checked >= 15


@pytest.mark.parametrize("temperatures", [(120, 300), (300, 3000), (3000, 7000)])
def test_rates_at_extreme_temperatures_and_without_renormalising(tmp_path, temperatures):
    gas = ct.Solution("gri30.yaml", transport_model=None)
    states = random_states(gas, temperatures=temperatures, miss=0.01)
    result = ours({"mechanism": SHIPPED / "gri30.yaml"}, tmp_path, gas, states)
    assert_same_thermo_and_rates(result, gas, states)


@pytest.mark.parametrize("name", ["h2o2.yaml", "gri30.yaml"])
def test_soret_coefficients(tmp_path, name):
    gas = ct.Solution(name)
    states = random_states(gas)
    result = ours({"mechanism": SHIPPED / name, "soret": True}, tmp_path, gas, states, "--transport")
    expected = theirs(gas, states, lambda: gas.thermal_diff_coeffs)
    # Its natural size is rho D Y, of which it is a small and sometimes vanishing share.
    scale = result["rho_d"] * np.maximum(states[2:], 0)
    assert_within(result["soret"], expected, 0.005 * (abs(expected) + scale) + 1e-20, "Soret")
    assert_within(result["soret"].sum(axis=0), 0, 1e-12 * scale.max(axis=0) + 1e-20, "the sum")


@pytest.mark.parametrize(
    "settings",
    [{"transport": "unity_lewis"}, {"transport": "constant_lewis", "lewis": {"H2": 0.3, "O2": 1.1}}],
)
def test_lewis_number_models(tmp_path, settings):
    gas = ct.Solution("h2o2.yaml", transport_model="unity-Lewis-number")
    states = random_states(gas)
    result = ours({"mechanism": SHIPPED / "h2o2.yaml", **settings}, tmp_path, gas, states, "--transport")
    result["rho_d"] *= [[settings.get("lewis", {}).get(name, 1)] for name in gas.species_names]
    assert_same_transport(result, gas, states)
