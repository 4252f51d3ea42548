"""Flamelets and tables of other conditions than the data's get a warning, and fitting ones none."""

import cantera
import numpy as np
import pytest
from support.gases import H2O2, flame, summary, warnings_in
from support.manifolds import HYDROGEN, UNITY_LEWIS, tabulate_into
from support.programs import ROOT
from support.studies import Run, mesh, write_native

AXES, (X, Y, _) = mesh((48, 12, 1), (4e-3, 1e-3, 1))
C = 0.5 + 0.5 * np.tanh((X - 2e-3) / 2e-4) + 0 * Y
ACROSS = Y / 1e-3


def mismatches(folder, fields, pipeline):
    data = write_native(folder / "dns.h5", AXES, [fields])
    stderr = Run(folder, {"chemistry": H2O2} | pipeline, "--input", data).stderr
    return [warning for warning in warnings_in(stderr) if " misses " not in warning]


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manifolds")
    free = tabulate_into(folder / "free", type="free_flame", mixture=HYDROGEN)
    table = tabulate_into(folder / "fgm", type="fgm", mixture=HYDROGEN, controls=["Y_H2O"], **UNITY_LEWIS)
    return {
        "the flamelet": summary("T / T_b", flamelet=str(free.file)),
        "the table fgm": summary("lookup(fgm, T)", tables={"fgm": str(table.file)}),
    }


CONDITIONS = {
    "same": ({}, None),
    "stratified": ({"phi": 0.5 + 0.45 * ACROSS}, None),
    "cooled": ({"cooling": 0.6 * ACROSS, "temperature": 300 + 60 * ACROSS}, None),
    "leaner": ({"phi": 0.72}, "against 0.0207"),
    "preheated": ({"temperature": 330.0}, "K against 330 K"),
    "compressed": ({"pressure": 1.2e5}, "at 101325 Pa, but the data at 120000 Pa"),
}


@pytest.mark.parametrize("name", ["the flamelet", "the table fgm"])
@pytest.mark.parametrize("conditions", CONDITIONS)
def test_only_other_conditions_are_warned_of(tmp_path, studies, name, conditions):
    keys, text = CONDITIONS[conditions]
    found = mismatches(tmp_path, flame(C, **keys), studies[name])
    assert len(found) == (text is not None)
    assert all(name in warning and text in warning for warning in found)


@pytest.mark.parametrize("phi, n_warnings", [(0.47, 1), (0.5, 0), (0.53, 1)])
def test_preferential_diffusion_neither_hides_nor_feigns_another_mixture(tmp_path, phi, n_warnings):
    pipeline = summary("T / T_b", flamelet={"mixture": HYDROGEN | {"equivalence_ratio": phi}})
    run = Run(tmp_path, pipeline, "--input", ROOT / "sample_data/hydrogen_flame.h5")
    assert len(warnings_in(run.stderr)) == n_warnings


def test_a_table_fits_all_its_mixtures_though_its_controls_confuse_their_fresh_gas(tmp_path):
    keys = {"equivalence_ratios": [0.6, 0.7, 0.8], "controls": ["Y_H2O", "Y_H"], "points": [30, 10]}
    table = tabulate_into(tmp_path / "table", type="fgm", mixture=HYDROGEN, **keys, **UNITY_LEWIS)
    pipeline = summary("lookup(flames, T)", tables={"flames": str(table.file)})
    assert mismatches(tmp_path, flame(C, phi=0.75), pipeline) == []
    assert len(mismatches(tmp_path, flame(C, phi=0.95), pipeline)) == 1


def test_a_manifold_that_the_study_does_not_use_is_not_checked(tmp_path, studies):
    pipeline = studies["the flamelet"] | studies["the table fgm"] | summary("T")
    assert mismatches(tmp_path, flame(C, phi=0.4), pipeline) == []


def test_another_mechanism_is_told_by_its_rates_not_its_text(tmp_path, studies):
    gas = cantera.Solution("h2o2.yaml")
    for name, reactions in {"reversed": gas.reactions()[::-1], "short": gas.reactions()[1:]}.items():
        other = cantera.Solution(
            thermo="ideal-gas", kinetics="gas", species=gas.species(), reactions=reactions
        )
        other.write_yaml(tmp_path / f"{name}.yaml")
        found = mismatches(
            tmp_path, flame(C), studies["the flamelet"] | {"chemistry": {"mechanism": f"{name}.yaml"}}
        )
        assert ["has other rates" in warning for warning in found] == [True] * (name == "short")


def test_a_flamelet_of_other_one_step_constants_names_them(tmp_path):
    flamelet = {"chemistry": {"model": "one_step", "reaction_order": 1.2}}
    run = Run(
        tmp_path, summary("c * S_L", flamelet=flamelet), "--input", ROOT / "sample_data/planar_flame.h5"
    )
    assert "reaction_order is 1.2 against 1.6" in run.stderr


def test_each_stream_of_a_non_premixed_table_is_compared(tmp_path):
    streams = {
        "fuel": {"mole_fractions": {"H2": 0.65, "N2": 0.35}, "temperature": 400},
        "oxidizer": {"mole_fractions": {"O2": 0.21, "N2": 0.79}, "temperature": 1100},
    }
    table = tabulate_into(tmp_path / "table", type="autoignition", pressure="1 atm", **H2O2, **streams)
    pipeline = summary("lookup(reactors, T)", tables={"reactors": str(table.file)})

    def mixing_layer(hydrogen, air_temperature):
        gas = cantera.Solution("h2o2.yaml")
        ends = []
        for state in ((air_temperature, "O2: 0.21, N2: 0.79"), (400, {"H2": hydrogen, "N2": 1 - hydrogen})):
            gas.TPX = state[0], 101325, state[1]
            ends.append((gas.h, gas.Y))
        states = cantera.SolutionArray(gas, C.shape)
        z = C[..., None]
        states.HPY = (1 - C) * ends[0][0] + C * ends[1][0], 101325, (1 - z) * ends[0][1] + z * ends[1][1]
        return {"T": states.T, "p": states.P} | {f"Y_{k}": states(k).Y[..., 0] for k in gas.species_names}

    assert mismatches(tmp_path, mixing_layer(0.65, 1100), pipeline) == []
    [colder] = mismatches(tmp_path, mixing_layer(0.65, 950), pipeline)
    assert "K against 950 K" in colder
    [diluted] = mismatches(tmp_path, mixing_layer(0.4, 1100), pipeline)
    assert "another mixture or temperature" in diluted
