"""Free flames against Cantera, a shooting solution, conservation laws and published values."""

import cantera as ct
import h5py
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq


def profiles(table):
    with h5py.File(table) as file:
        return {"x": file["grid/x"][:]} | {
            name: field[0, 0] for name, field in file["snapshots/000000"].items()
        }


def cantera_flame(gas, flame, **options):
    """S_L and delta_th by Cantera, on our grid cut in one, two and four, and extrapolated."""
    fresh = gas.state
    results = []
    for parts in (1, 2, 4):
        index = np.arange(len(flame["x"]))
        finer = np.arange(0, index[-1] + 0.01, 1 / parts)
        rows = {name: np.interp(finer, index, values) for name, values in flame.items()}
        start = ct.SolutionArray(
            gas, len(finer), extra={"grid": rows["x"] - rows["x"][0], "velocity": rows["u_x"]}
        )
        start.TPY = rows["T"], flame["p"][0], np.array([rows[f"Y_{name}"] for name in gas.species_names]).T
        gas.state = fresh
        peer = ct.FreeFlame(gas, grid=start.grid)
        peer.max_grid_points = 10000
        for name, value in options.items():
            setattr(peer, name, value)
        peer.set_initial_guess(data=start)
        peer.solve(loglevel=0, refine_grid=False)
        results.append(
            [peer.velocity[0], np.ptp(peer.T[[0, -1]]) / np.max(np.diff(peer.T) / np.diff(peer.grid))]
        )
    return np.array([1, -6, 8]) @ results / 3


@pytest.mark.parametrize(
    ("chemistry", "transport", "options"),
    [
        (None, "mixture-averaged", {}),
        ({"soret": True}, "mixture-averaged", {"soret_enabled": True}),
        ({"transport": "unity_lewis"}, "unity-Lewis-number", {}),
    ],
    ids=["mixture_averaged", "soret", "unity_lewis"],
)
def test_a_hydrogen_flame_matches_cantera(tabulate, mixture, chemistry, transport, options):
    keys, gas = mixture("li", "H2", 0.6, 400, transport=transport)
    ours = tabulate(type="free_flame", mixture=keys, chemistry=chemistry)
    assert ours.rho_u == pytest.approx(gas.density, rel=1e-9)
    assert [ours.S_L, ours.delta_th] == pytest.approx(
        cantera_flame(gas, profiles(ours.table), **options), rel=2e-3
    )


def test_a_methane_flame_conserves_elements_and_enthalpy_and_ends_near_equilibrium(tabulate, mixture):
    keys, gas = mixture("drm19", "CH4", 1.2, 500, 5e5)

    def conserved():
        return [gas.enthalpy_mass / 1e6, *(gas.elemental_mass_fraction(element) for element in "CHON")]

    fresh = conserved()
    ours = tabulate(type="free_flame", mixture=keys)
    flame = profiles(ours.table)
    fractions = np.array([flame[f"Y_{name}"] for name in gas.species_names])
    assert fractions.min() >= 0
    assert fractions.sum(axis=0) == pytest.approx(1, abs=1e-9)
    assert flame["rho"] * flame["u_x"] == pytest.approx(ours.rho_u * ours.S_L, rel=1e-12)
    gas.TPY = flame["T"][-1], flame["p"][-1], fractions[:, -1]
    assert conserved() == pytest.approx(fresh, abs=1e-6)
    gas.equilibrate("HP")
    assert ours.T_b == pytest.approx(gas.T, abs=2)


def test_the_flames_of_the_theses(tabulate, mixture):
    nilsson = tabulate(type="free_flame", mixture=mixture("smooke", "CH4", 0.6, 298, 1e5)[0])
    assert [nilsson.S_L, nilsson.delta_th] == pytest.approx([0.121, 0.917e-3], rel=0.015)
    assert nilsson.T_b == pytest.approx(1667, abs=3)
    trisjono = tabulate(type="free_flame", mixture=mixture("li", "H2", 0.7, 700)[0])
    assert round(trisjono.S_L) == 8


@pytest.mark.parametrize(
    "case",
    [("li", "H2", 5.7, 300), ("li", "H2", 0.35, 300, 5e5), ("drm19", "CH4", 0.9, 300, 2e6, "O2:1")],
    ids=["very_rich", "very_lean", "oxygen"],
)
def test_hard_flames_converge_from_a_cold_start(tabulate, mixture, case):
    keys, gas = mixture(*case)
    gas.equilibrate("HP")
    assert tabulate(type="free_flame", mixture=keys).T_b == pytest.approx(gas.T, rel=3e-3)


def shoot(diffusion, source, guess):
    """The mass flux m and thickness of m c' = q' + source(c), with q = diffusion c', from the phase plane."""

    def flux(m):
        start = 1 - 1e-7  # Near c = 1, q = diffusion * source / m.
        slope = lambda c, q: m - diffusion * source(c) / q  # noqa: E731
        options = {"method": "LSODA", "rtol": 1e-9, "atol": 1e-16, "dense_output": True}
        return solve_ivp(slope, [start, 0.05], [diffusion * source(start) / m], **options).sol

    def mismatch(m):
        return np.max(flux(m)(0.05)) - 0.05 * m

    m = brentq(mismatch, 0.98 * guess, 1.02 * guess, rtol=1e-7)
    return m, diffusion / flux(m)(np.linspace(0.5, 0.99, 1000)).max()


def test_the_constant_density_wave_matches_a_shooting_solution(tabulate):
    wave = {"model": "wave", "diffusivity": 2e-4, "reaction_time": 3e-8}
    ours = tabulate(type="free_flame", chemistry=wave)
    exact = shoot(2e-4, lambda c: (1 - c) / (7 * 3e-8) * np.exp(-49 / (1 + 6 * c)), ours.S_L)
    assert [ours.S_L, ours.delta_th] == pytest.approx(exact, rel=1e-3)
    flame = profiles(ours.table)
    assert np.ptp(flame["T"]) == 0
    assert flame["c"][[0, -1]] == pytest.approx([0, 1], abs=1e-6)


def test_a_mixture_that_cannot_burn_or_ignites_by_itself_is_reported(tabulate, mixture):
    assert (
        "cannot carry a flame"
        in tabulate(type="free_flame", mixture=mixture("li", "H2", 0, 300)[0], status=2).messages
    )
    weak = tabulate(type="free_flame", mixture=mixture("li", "H2", 0.1, 300)[0], status=1)
    assert "no steady flame" in weak.messages
    hot = tabulate(
        type="free_flame",
        mixture=mixture("li", "H2", 1.2, 800, 1e4)[0],
        chemistry={"transport": "unity_lewis"},
    )
    assert "the fresh gas heats itself" in hot.messages


def test_a_mechanism_that_overshoots_equilibrium_is_reported(tabulate, mixture):
    keys = mixture("smooke", "CH4", 0.84, 700, 5e5, "O2:1")[0]  # Irreversible steps, made for flames in air.
    assert "but equilibrium is at 32" in tabulate(type="free_flame", mixture=keys).messages
