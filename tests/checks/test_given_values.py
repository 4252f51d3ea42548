"""Rates, properties, constants and flamelets that contradict the model get a warning whose remedy works."""

import re

import cantera
import numpy as np
import pytest
import yaml
from scipy.ndimage import gaussian_filter1d
from support.gases import H2O2, summary, warnings_in, without
from support.studies import Run, mesh, write_native

AXES, (X, Y, _) = mesh((200, 16, 1), (4e-3, 1e-3, 1))
ONE_STEP = {"chemistry": {"model": "one_step"}}


@pytest.fixture(scope="module")
def profile():
    """Cantera's hydrogen flame, with the steepest point at x = 0."""
    gas = cantera.Solution("h2o2.yaml")
    gas.set_equivalence_ratio(0.7, "H2", "O2:1, N2:3.76")
    flame = cantera.FreeFlame(gas, width=0.02)
    flame.set_refine_criteria(ratio=3, slope=0.06, curve=0.12)
    flame.solve(loglevel=0)
    columns = {"x": flame.grid - flame.grid[np.gradient(flame.T, flame.grid).argmax()], "T": flame.T}
    columns |= {"rho": flame.density, "u_x": flame.velocity, "p": flame.P + 0 * flame.T}
    columns |= {"heat_release": flame.heat_release_rate, "mu": flame.viscosity, "cp": flame.cp_mass}
    columns["lambda"] = flame.thermal_conductivity
    for k, name in enumerate(gas.species_names):
        columns[f"Y_{name}"] = flame.Y[k]
        columns[f"omega_{name}"] = flame.net_production_rates[k] * gas.molecular_weights[k]
        columns[f"D_{name}"] = flame.mix_diff_coeffs[k]
    return columns


def state_of(columns):
    return {k: v for k, v in columns.items() if k in ("x", "T", "rho", "u_x", "p") or k.startswith("Y_")}


@pytest.fixture(scope="module")
def flame(profile):
    """Its own points as a dataset's fields, so that no interpolation disturbs the rates."""
    nearest = np.searchsorted(profile["x"], X - 1.5e-3 + 2e-4 * np.sin(6e3 * Y))
    return {name: values[nearest] for name, values in without(profile, "x").items()}


def run(folder, fields, pipeline, *arguments):
    data = write_native(folder / "dns.h5", AXES, [fields])
    return Run(folder, {"chemistry": H2O2} | pipeline, "--input", data, *arguments)


def the_warning(result):
    [warning] = warnings_in(result.stderr)
    return warning


def advice(warning, key):
    """The YAML that a remedy quotes under this key."""
    return yaml.safe_load(re.search(rf"`({key}: [^`]*)`", warning)[1].replace("...", "_"))


@pytest.mark.parametrize(
    "name, factor", [("heat_release", -1), ("heat_release", 10), ("omega_O2", 1 / 31.998), ("omega_OH", 1e-3)]
)
def test_a_rate_in_another_unit_is_converted_as_advised(tmp_path, flame, name, factor):
    fields = flame | {name: factor * flame[name]}
    warning = the_warning(run(tmp_path, fields, summary(name)))
    mended = run(tmp_path, fields, summary(name, define=advice(warning, name)), "--strict")
    assert mended["s"]["mean"][0] == pytest.approx(flame[name].mean(), rel=2e-3)
    run(tmp_path, fields, summary("cp", "omega_H2"), "--strict")


@pytest.mark.parametrize(
    "name, factor",
    [("mu", 10), ("cp", 1e-3), ("lambda", 1e5), ("D_H2", 1e4), ("heat_release", 1e-12 * (1 + 1e3 * X))],
)
def test_a_wrong_field_is_left_to_the_mechanism_as_advised(tmp_path, flame, name, factor):
    fields = flame | {name: factor * flame[name]}
    warning = the_warning(run(tmp_path, fields, summary(name)))
    mended = run(tmp_path, fields, summary(name, input=advice(warning, "names")), "--strict")
    assert mended["s"]["mean"][0] == pytest.approx(flame[name].mean(), rel=0.01)


@pytest.mark.parametrize("name, factor", [("mu", 10), ("cp", 1e4), ("lambda", 1e-3), ("heat_release", -1)])
def test_without_a_mechanism_the_bounds_are_those_of_any_gas(tmp_path, flame, name, factor):
    for scale, n_warnings in ((1, 0), (factor, 1)):
        data = write_native(tmp_path / "dns.h5", AXES, [{"T": flame["T"], name: scale * flame[name]}])
        assert len(warnings_in(Run(tmp_path, summary(name), "--input", data).stderr)) == n_warnings


@pytest.mark.parametrize("cells", [0, 1, 3, 10, 30])
def test_filtered_data_and_unity_lewis_numbers_raise_no_alarm(tmp_path, flame, cells):
    def bar(field):
        return gaussian_filter1d(field, cells, axis=0, mode="nearest") if cells else field

    fields = {name: bar(field) for name, field in flame.items()}
    for name in flame:
        if name == "T" or name.startswith("Y_"):
            fields[name] = bar(flame["rho"] * flame[name]) / fields["rho"]
        if name.startswith("D_"):
            fields[name] = fields["lambda"] / fields["rho"] / fields["cp"]
    given = [name for name in flame if name not in state_of(flame)]
    run(tmp_path, without(fields, "p"), summary(*given), "--strict")


def test_a_symbol_counts_as_a_property_only_where_a_formula_takes_it(tmp_path, flame):
    run(tmp_path, state_of(flame), summary("x / D", "mu * T", define={"D": 0.2, "mu": 0.3}), "--strict")
    assert "mu is about 0.3" in the_warning(run(tmp_path, state_of(flame), summary("nu", define={"mu": 0.3})))


@pytest.mark.parametrize("preheat", [0, 100])
def test_celsius_is_found_without_a_density(tmp_path, flame, preheat):
    fields = without(state_of(flame), "rho") | {"T": flame["T"] + preheat - 273.15}
    assert "Celsius" in the_warning(run(tmp_path, fields, summary("cp")))
    run(tmp_path, fields, summary("Y_H2"), "--strict")


def test_cryogenic_gas_is_borne_out_by_its_density(tmp_path, flame):
    cold = flame["T"] - 200
    fields = state_of(flame) | {"T": cold, "rho": flame["rho"] * flame["T"] / cold}
    run(tmp_path, fields, summary("W"), "--strict")


def write_profile(folder, columns):
    table = np.transpose(list(columns.values()))
    np.savetxt(folder / "flame.csv", table, delimiter=",", header=",".join(columns), comments="")
    return str(folder / "flame.csv")


@pytest.mark.parametrize("length, speed", [(1e3, 1), (1, 100), (100, 100)])
def test_a_flamelet_in_other_units_is_read_right_as_advised(tmp_path, profile, flame, length, speed):
    path = write_profile(
        tmp_path, state_of(profile) | {"x": length * profile["x"], "u_x": speed * profile["u_x"]}
    )
    warning = the_warning(run(tmp_path, flame, summary("S_L", "delta_th", flamelet=path)))
    keys = advice(warning, "flamelet")["flamelet"] | {"path": path}
    mended = run(tmp_path, flame, summary("S_L", "delta_th", flamelet=keys), "--strict")
    thickness = np.ptp(profile["T"]) / np.gradient(profile["T"], profile["x"]).max()
    assert mended["s"]["mean"] == pytest.approx([profile["u_x"][0], thickness], rel=0.02)


@pytest.mark.parametrize("first, last, text", [(-1, 4e-4, "ends inside"), (-2e-4, 1, "begins inside")])
def test_a_flamelet_that_is_cut_short_is_found(tmp_path, profile, flame, first, last, text):
    kept = (profile["x"] > first) & (profile["x"] < last)
    path = write_profile(tmp_path, {name: values[kept] for name, values in state_of(profile).items()})
    assert text in run(tmp_path, flame, summary("T_b", flamelet=path)).stderr
    run(tmp_path, flame, summary("T", flamelet=path), "--strict")


@pytest.mark.parametrize(
    "keys, text",
    [
        ({"define": {"delta_th": 0.35}}, "delta_th is defined as 0.35 m"),
        ({"define": {"delta_th": "0.35 mm", "T_u": 27}}, None),
        ({"progress": {"of": "Y_H2O", "unburnt": 0, "burnt": 0.3}}, "across the flamelet"),
    ],
)
def test_constants_are_held_against_the_flamelet(tmp_path, profile, flame, keys, text):
    pipeline = summary(
        "c * delta_th", flamelet=write_profile(tmp_path, state_of(profile)), progress={"of": "T"}
    )
    found = [line for line in warnings_in(run(tmp_path, flame, pipeline | keys).stderr) if "T_u" not in line]
    assert [text in line for line in found] == ([True] if text else [])


def test_the_conversion_of_a_stored_rate_spares_the_flamelet(tmp_path, profile, flame):
    pipeline = summary(
        "laminar(heat_release)",
        "heat_release",
        flamelet=write_profile(tmp_path, state_of(profile)),
        progress={"of": "T"},
        define={"heat_release": "-heat_release"},
    )
    result = run(tmp_path, flame | {"heat_release": -flame["heat_release"]}, pipeline, "--strict")
    assert result["s"]["mean"] == pytest.approx([flame["heat_release"].mean()] * 2, rel=0.05)


C = 0.5 + 0.5 * np.tanh((X - 2e-3) / 2e-4) + 0 * Y
FRONT = {"c": C, "T": 300 + 1380 * C}


@pytest.mark.parametrize(
    "stored", [1 - C, 100 * C, 0.12 * C, 2 * C - 1], ids=["fuel", "%", "product", "signed"]
)
def test_a_stored_c_of_another_convention_is_converted_as_advised(tmp_path, stored):
    warning = the_warning(run(tmp_path, FRONT | {"c": stored}, summary("c", "omega_c", **ONE_STEP)))
    pipeline = summary("c", "omega_c", define=advice(warning, "c"), **ONE_STEP)
    assert run(tmp_path, FRONT | {"c": stored}, pipeline, "--strict")["s"]["mean"][0] == pytest.approx(
        0.5, 1e-3
    )


def test_ends_of_c_are_judged_by_the_data_only_where_it_tells(tmp_path):
    def study(unburnt, burnt):
        return summary("c", progress={"of": "T", "unburnt": unburnt, "burnt": burnt})

    assert "from 300 to 1680" in the_warning(run(tmp_path, FRONT, study(27, 1407)))
    assert "from 300 to 1680" in the_warning(run(tmp_path, FRONT, study(1, 5.6)))
    run(tmp_path, {"T": 1000 + 680 * C}, study(300, 1680), "--strict")


def test_a_reduced_temperature_is_scaled_as_advised_and_gives_c(tmp_path):
    warning = the_warning(run(tmp_path, {"T": C}, summary("omega_c", **ONE_STEP)))
    mended = run(tmp_path, {"T": C}, summary("T", "c", define=advice(warning, "T"), **ONE_STEP), "--strict")
    assert mended["s"]["mean"] == pytest.approx([990, 0.5])
    assert "c is not stored" in mended.stderr


def test_partial_densities_are_converted_as_advised(tmp_path, flame):
    fields = state_of(flame) | {k: v * flame["rho"] for k, v in flame.items() if k.startswith("Y_")}
    warning = the_warning(run(tmp_path, fields, summary("cp")))
    mended = run(tmp_path, fields, summary("cp", define=advice(warning, "Y_<k>")), "--strict")
    assert mended["s"]["mean"][0] == pytest.approx(flame["cp"].mean(), rel=1e-6)


@pytest.mark.parametrize("pressure, n_warnings", [(1e5, 1), (1e7, 0)])
def test_a_tiny_grid_holds_a_flame_only_at_high_pressure(tmp_path, pressure, n_warnings):
    data = write_native(tmp_path / "dns.h5", [axis / 200 for axis in AXES], [FRONT | {"p": pressure}])
    assert len(warnings_in(Run(tmp_path, summary("G"), "--input", data).stderr)) == n_warnings


@pytest.mark.parametrize("velocity", [{}, {"u_x": 1 + C, "u_y": 0.1 * C}], ids=["by T", "by u"])
def test_unmarked_walls_matter_to_derivatives_whatever_where_says(tmp_path, velocity):
    solid = (Y < 2.5e-4) + 0 * X > 0
    fields = {name: np.where(solid, 0, values) for name, values in velocity.items()}
    fields |= {"T": np.where(solid, 300, FRONT["T"]), "solid": 1.0 * solid}
    pipeline = summary("norm(grad(T))")
    pipeline["analyses"]["s"]["where"] = "solid == 0"
    warning = the_warning(run(tmp_path, fields, pipeline))
    mended = run(tmp_path, fields, pipeline | {"define": advice(warning, "fluid_fraction")}, "--strict")
    assert mended["s"]["mean"][0] == pytest.approx(1380 / 4e-3, rel=1e-3)
    assert the_warning(run(tmp_path, fields, summary("T"))) == warning


def test_gas_at_rest_and_no_slip_boundaries_are_no_walls(tmp_path):
    ahead = np.float32(1 + 4.6 * C) - 1
    assert (ahead == 0).mean() > 0.02
    for speed in (ahead, (Y - Y.min()) + 0 * X):
        run(tmp_path, FRONT | {"u_x": speed}, summary("grad(u_x)"), "--strict")


def test_progress_says_how_to_keep_a_stored_source(tmp_path):
    data = write_native(tmp_path / "dns.h5", AXES, [{"T": FRONT["T"], "omega_c": C * (1 - C)}])
    pipeline = summary("omega_c", progress={"of": "T", "unburnt": 300, "burnt": 1680})
    error = Run(tmp_path, pipeline, "--input", data, status=2).stderr
    kept = Run(tmp_path, summary("omega_c", "c", define=advice(error, "c")), "--input", data)
    assert kept["s"]["mean"][0] == pytest.approx((C * (1 - C)).mean())


def test_a_restart_in_celsius_is_converted_as_advised(tmp_path):
    data = write_native(tmp_path / "dns.h5", AXES, [FRONT] * 3 + [FRONT | {"T": FRONT["T"] - 273.15}])
    warning = the_warning(Run(tmp_path, summary("T"), "--input", data))
    mended = Run(tmp_path, summary("T", define=advice(warning, "T")), "--input", data, "--strict")
    assert mended["s"]["mean"][0] == pytest.approx(990)
