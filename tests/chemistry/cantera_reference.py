"""Random states, and what flamebrush and Cantera make of them."""

import json
from pathlib import Path

import cantera as ct
import numpy as np
from support.programs import run_program

SHIPPED = Path(ct.__file__).parent / "data"
BY_SPECIES = ["cp", "h", "s", "net", "production", "destruction", "rho_d", "soret"]


def random_states(gas, count=39, temperatures=(300, 3000), miss=0):
    """Rows of density, temperature and mass fractions, with traces, zeros and negatives."""
    random = np.random.default_rng(1)
    shape = (gas.n_species, count)
    fractions = 10 ** random.uniform(-8, 0, shape)
    fractions[random.random(shape) < 0.1] = 0
    fractions[random.integers(gas.n_species, size=count), np.arange(count)] += 0.1
    fractions[(fractions < 1e-3) & (random.random(shape) < 0.05)] = -1e-7
    fractions *= random.uniform(1 - miss, 1 + miss, count) / np.maximum(fractions, 0).sum(axis=0)
    temperature = np.geomspace(*temperatures, count)
    temperature[count // 2] = 1000  # Where most polynomials meet.
    moles = (np.maximum(fractions, 0) / gas.molecular_weights[:, None]).sum(axis=0)
    density = 10 ** random.uniform(2, 7.3, count) / (ct.gas_constant * temperature * moles)
    return np.vstack([density, temperature, fractions])


def run_driver(settings, folder, states, *flags, **options):
    states.tofile(folder / "states")
    return run_program("chemistry_driver", json.dumps(settings, default=str), folder, *flags, **options)


def ours(settings, folder, gas, states, *flags, **options):
    """Each quantity as an array with the cell last."""
    listed = [
        line.split() for line in run_driver(settings, folder, states, *flags, **options).stdout.splitlines()
    ]
    assert [name for name, _ in listed] == gas.species_names
    np.testing.assert_allclose([float(mass) for _, mass in listed], gas.molecular_weights / 1e3, rtol=1e-12)
    rows = np.fromfile(folder / "results").reshape(-1, states.shape[1])
    sizes = dict.fromkeys(["heat", "mu", "lambda"], 1) | dict.fromkeys(BY_SPECIES, gas.n_species)
    sizes |= dict.fromkeys(["forward", "reverse"], gas.n_reactions)
    assert len(rows) == sum(sizes.values())
    return dict(zip(sizes, np.split(rows, np.cumsum(list(sizes.values()))[:-1]), strict=True))


def theirs(gas, states, quantity):
    """`quantity()` for each state, with the cell last."""
    values = []
    for density, temperature, *fractions in states.T:
        gas.set_unnormalized_mass_fractions(np.maximum(fractions, 0))
        gas.TD = temperature, density
        values.append(np.atleast_1d(quantity()))
    return np.array(values).T


def assert_within(actual, expected, allowed, name):
    excess = np.abs(actual - expected) / (allowed + 1e-250)
    assert np.all(excess <= 1), f"{name} is off by {excess.max():.3g} times the tolerance"


def assert_same_thermo_and_rates(result, gas, states):
    masses = gas.molecular_weights
    specific = ct.gas_constant / masses

    def entropy():
        return (gas.standard_entropies_R + np.log(gas.P / ct.one_atm)) * specific

    for name, quantity, scale in [
        ("cp", lambda: gas.standard_cp_R * specific, 1),
        ("h", lambda: gas.standard_enthalpies_RT * gas.T * specific, states[1]),
        ("s", entropy, 1),
    ]:
        expected = theirs(gas, states, quantity)
        assert_within(result[name], expected, 1e-11 * (abs(expected) + specific[:, None] * scale), name)
    if gas.n_reactions == 0:
        assert not result["net"].any()
        return

    forward = theirs(gas, states, lambda: gas.forward_rates_of_progress * 1e3)
    reverse = theirs(gas, states, lambda: gas.reverse_rates_of_progress * 1e3)
    assert_within(result["forward"], forward, 1e-9 * abs(forward), "forward")
    assert_within(result["reverse"], reverse, 1e-9 * abs(reverse), "reverse")
    involved = gas.reactant_stoich_coeffs + gas.product_stoich_coeffs
    gross = masses[:, None] / 1e3 * (involved @ (abs(forward) + abs(reverse)))
    for name, quantity in [
        ("net", lambda: gas.net_production_rates * masses),
        ("production", lambda: gas.creation_rates * masses),
        ("destruction", lambda: gas.destruction_rates * masses),
    ]:
        assert_within(result[name], theirs(gas, states, quantity), 1e-9 * gross, name)
    heat = theirs(gas, states, lambda: gas.heat_release_rate)
    assert_within(result["heat"], heat, 1e-9 * (abs(result["h"]) * gross).sum(axis=0), "heat release")


def assert_same_transport(result, gas, states, tolerance=0.005):
    for name, quantity in [
        ("mu", lambda: gas.viscosity),
        ("lambda", lambda: gas.thermal_conductivity),
        ("rho_d", lambda: gas.density * gas.mix_diff_coeffs),
    ]:
        np.testing.assert_allclose(result[name], theirs(gas, states, quantity), rtol=tolerance, err_msg=name)
