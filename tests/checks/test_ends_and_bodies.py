"""Wrong ends of c and of the mixture fraction, small solid bodies and misplaced names are found."""

import re

import cantera
import h5py
import numpy as np
import pytest
import yaml
from support.gases import H2O2, flame, summary, warnings_in
from support.programs import ROOT
from support.studies import Run, cantera_mechanism, mesh, write_native

AXES, (X, Y, _) = mesh((96, 24, 1), (4e-3, 2e-3, 1))
FRONT = 0.5 + 0.5 * np.tanh((X - 2e-3) / 2e-4) + 0 * Y
AIR = "O2:1, N2:3.76"


def run(folder, snapshots, pipeline, *arguments, axes=AXES):
    return Run(folder, pipeline, "--input", write_native(folder / "dns.h5", axes, snapshots), *arguments)


def advice(result, key):
    """The YAML that the only warning quotes under this key."""
    [warning] = warnings_in(result.stderr)
    return yaml.safe_load(re.search(rf"`({key}: [^`]*)`", warning)[1])


def blend(gas, first, second, share):
    fields = {f"Y_{k}": a + (b - a) * share for k, a, b in zip(gas.species_names, first, second, strict=True)}
    return fields | {"T": 300, "p": 101325}


def mixing_layer(fuel, oxidizer, share=FRONT):
    gas = cantera.Solution("h2o2.yaml")
    ends = []
    for stream in (oxidizer, fuel):
        gas.X = stream
        ends.append(gas.Y)
    return blend(gas, *ends, share)


def of_streams(**streams):
    define = {"fuel_stream": "stream(X_H2=0.65, X_N2=0.35)"} | streams
    return summary("mixture_fraction", chemistry=H2O2, define=define)


@pytest.mark.parametrize(
    "fuel, oxidizer, key",
    [
        ("H2:1", AIR, "fuel_stream"),
        ("H2:0.7, N2:0.3", AIR, "fuel_stream"),
        ("H2:0.3, N2:0.7", AIR, "fuel_stream"),
        ("H2:0.65, N2:0.35", "O2:0.3, N2:0.7", "oxidizer_stream"),
        ("H2:0.65, N2:0.35", "O2:0.1, N2:0.9", "oxidizer_stream"),
    ],
)
def test_a_wrong_stream_is_replaced_as_advised(tmp_path, fuel, oxidizer, key):
    data = [mixing_layer(fuel, oxidizer)]
    mended = run(tmp_path, data, of_streams(**advice(run(tmp_path, data, of_streams()), key)), "--strict")
    assert mended["s"]["mean"][0] == pytest.approx(FRONT.mean(), rel=1e-4)


def test_a_jet_that_has_mixed_and_a_premixed_flame_need_not_reach_the_fuel(tmp_path):
    for fields in (mixing_layer("H2:0.65, N2:0.35", AIR, 0.4 * FRONT), flame(FRONT)):
        run(tmp_path, [fields], of_streams(), "--strict")


def test_a_stored_mixture_fraction_in_per_cent_is_converted_as_advised(tmp_path):
    data = [{"mixture_fraction": 100 * FRONT}]
    define = advice(run(tmp_path, data, summary("mixture_fraction")), "mixture_fraction")
    mended = run(tmp_path, data, summary("mixture_fraction", define=define), "--strict")
    assert mended["s"]["mean"][0] == pytest.approx(FRONT.mean(), rel=1e-3)


def of_water(burnt, chemistry=H2O2):
    return summary("c * cp", chemistry=chemistry, progress={"of": "Y_H2O", "unburnt": 0, "burnt": burnt})


@pytest.mark.parametrize("phi, burnt", [(1.0, 0.187), (0.6, 0.12), (1.3, 0.187), (0.7, 0.06)])
def test_the_burnt_end_of_another_mixture_is_replaced_by_that_of_equilibrium(tmp_path, phi, burnt):
    gas = cantera.Solution("gri30.yaml")
    gas.set_equivalence_ratio(phi, "CH4", AIR)
    fresh = gas.Y
    gas.equilibrate("HP")
    data = [blend(gas, fresh, gas.Y, FRONT) | {"T": 300 + (gas.T - 300) * FRONT}]
    chemistry = {"mechanism": str(cantera_mechanism("gri30.yaml"))}
    advised = advice(run(tmp_path, data, of_water(burnt, chemistry)), "burnt")["burnt"]
    assert advised == pytest.approx(gas["H2O"].Y[0], rel=2e-3)
    run(tmp_path, data, of_water(advised, chemistry), "--strict")


def test_c_need_reach_one_only_in_burnt_gas_near_stoichiometry(tmp_path):
    stoichiometric = float(flame(1.0, 1.0)["Y_H2O"])
    phi = 0.3 + 0.9 * Y / Y.max() + 0 * X
    for fields in (
        flame(FRONT, phi),
        flame(FRONT * np.clip((0.7 - phi) * 5, 0, 1), phi),
        flame(0.6 * FRONT, 1.0),
    ):
        run(tmp_path, [fields], of_water(stoichiometric), "--strict")
    advised = advice(run(tmp_path, [flame(FRONT, phi)], of_water(0.4)), "burnt")["burnt"]
    assert advised == pytest.approx(stoichiometric, rel=0.02)


BOX, (BX, BY, BZ) = mesh((64, 48, 40), (6e-3, 4e-3, 4e-3))
FLOW = {
    "u_x": 5 + np.sin(2e3 * BY) + 0 * BX + 0 * BZ,
    "u_y": np.cos(1e3 * BX),
    "u_z": 0.5,
    "T": 300 + 1e5 * BX,
}
BODIES = {
    "sphere": (BX - 2e-3) ** 2 + (BY - 1e-3) ** 2 + (BZ - 3e-3) ** 2 < 0.4e-3**2,
    "rod": ((BX - 1e-3) ** 2 + (BY - 2e-3) ** 2 < 0.25e-3**2) & (BZ > -1),
    "step": (BX < 3e-4) & (BY < 6e-4) & (BZ > -1),
}


def at_rest(where):
    return FLOW | {name: np.where(where, 0, FLOW[name]) for name in ("u_x", "u_y", "u_z")}


@pytest.mark.parametrize("body, of", [("sphere", "T"), ("rod", "u_y"), ("step", "norm(grad(T))")])
def test_a_body_of_under_one_per_cent_is_found_and_masked(tmp_path, body, of):
    solid = BODIES[body]
    assert solid.mean() < 0.01
    [warning] = warnings_in(run(tmp_path, [at_rest(solid)], summary(of), axes=BOX).stderr)
    assert "`fluid_fraction: norm(u) > 0`" in warning
    masked = summary(of, define={"fluid_fraction": "norm(u) > 0"})
    assert run(tmp_path, [at_rest(solid)], masked, "--strict", axes=BOX)["s"]["count"][0] == (~solid).sum()


def test_the_walls_of_a_duct_and_gas_at_rest_in_a_first_state_are_no_bodies(tmp_path):
    walls = np.isin(BY, BOX[1][[0, 20, -1]]) | np.isin(BZ, BOX[2][[0, -1]])
    inlet = (BX.min() == BX) & (BY > 1e-3)
    for series in ([at_rest(walls | inlet)], [at_rest(BY > 1e-3)], [at_rest(BY > 3e-3), FLOW]):
        run(tmp_path, series, summary("u_x", "T"), "--strict", axes=BOX)


def test_a_flow_along_one_axis_in_part_of_the_box_is_no_body(tmp_path):
    run(tmp_path, [FLOW | {"u_y": np.where(BX < 1e-3, 0, 1.0)}], summary("u_y"), "--strict", axes=BOX)


@pytest.mark.parametrize(
    "names, text",
    [("rho u v T p", None), ("u v rho T p", "rho runs from -"), ("rho u v p T", "T runs from 1.013e+05")],
)
def test_a_misplaced_name_is_found_though_the_study_does_not_read_it(tmp_path, names, text):
    temperature = 300 + 1500 * FRONT
    arrays = [353 / temperature, 1 + FRONT, np.cos(2e3 * X) + 0 * Y, temperature, 101325 + 0 * FRONT]
    np.array(arrays).tofile(tmp_path / "field.bin")
    keys = {"path": "field.bin", "precision": "float64", "shape": [96, 24, 1], "axis_order": "xyz"}
    keys |= {"variables": names.split(), "grid": {"spacing": "40 um"}}
    found = warnings_in(Run(tmp_path, summary("u_x", input=keys)).stderr)
    assert [text in line and "`variables`" in line for line in found] == ([True] if text else [])


def test_a_false_period_names_the_order_of_the_axes_too(tmp_path):
    data = write_native(tmp_path / "dns.h5", AXES, [{"T": 300 + 1500 * FRONT}], periodic="x")
    [warning] = warnings_in(Run(tmp_path, summary("grad(T)"), "--input", data).stderr)
    assert "`axis_order` and `shape`" in warning


def test_a_whole_stream_that_falls_a_little_short_of_its_end_is_found(tmp_path):
    data = [mixing_layer("H2:0.62, N2:0.38", AIR)]
    assert "fuel_stream" in advice(run(tmp_path, data, of_streams()), "fuel_stream")
    pipeline = summary("c", progress={"of": "T", "unburnt": 300, "burnt": 2400})
    [warning] = warnings_in(run(tmp_path, [{"T": 300 + 1800 * FRONT}], pipeline).stderr)
    assert "from 300 to 2100" in warning


@pytest.mark.parametrize("warned", [False, True])
def test_a_flame_far_steeper_than_its_flamelet_is_found(folder, warned):
    mixture = {
        "fuel": "H2",
        "oxidizer": "air",
        "equivalence_ratio": 0.5,
        "temperature": 300,
        "pressure": "1 atm",
    }
    data = {"path": str(ROOT / "sample_data/hydrogen_flame.h5")}
    with h5py.File(data["path"]) as file:
        scale = 0.1 if warned else 1
        grid = {axis: (scale * file["grid"][axis][()]).tolist() for axis in "xy"}
    pipeline = summary("T / T_b", input=data | {"grid": grid}, flamelet={"mixture": mixture})
    assert ("times as steeply" in Run(folder, pipeline).stderr) == warned


def test_a_temperature_of_both_signs_is_found(tmp_path):
    [warning] = warnings_in(run(tmp_path, [{"T": FRONT - 0.5}], summary("T")).stderr)
    assert "T falls to -0.5" in warning
