"""The flamelet of a pipeline, and the displacement speed of laminar flames."""

import cantera
import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d
from support.programs import ROOT, flamebrush
from support.studies import Run, cantera_mechanism, evaluate, mesh, read_table, rows_where, write_native

MECHANISM = str(cantera_mechanism("h2o2.yaml"))
MIXTURE = {"fuel": "H2", "oxidizer": "air", "equivalence_ratio": 0.5, "temperature": 300, "pressure": 101325}
ONE_STEP = {"model": "one_step"}


def summary(folder, pipeline, of, *arguments, status=0, **keys):
    analyses = {"out": {"type": "summary", "of": of, **keys}}
    return Run(folder, {**pipeline, "analyses": analyses}, *arguments, status=status)


@pytest.fixture(scope="module")
def hydrogen():
    gas = cantera.Solution(MECHANISM)
    gas.set_equivalence_ratio(0.5, "H2", "O2:1, N2:3.76")
    gas.TP = 300, 101325
    flame = cantera.FreeFlame(gas, width=0.01)
    flame.max_grid_points = 9000
    flame.set_refine_criteria(ratio=2, slope=0.004, curve=0.004)  # Its upwinding needs 2000 points.
    flame.solve(loglevel=0)
    return flame


@pytest.fixture(scope="module")
def oblique(hydrogen, tmp_path_factory):
    """Cantera's flame across a cube, with 25 points in its thickness."""
    slope = np.gradient(hydrogen.T, hydrogen.grid)
    thickness = np.ptp(hydrogen.T) / slope.max()
    normal = [0.6, 0.48, 0.64]
    axes, points = mesh((44, 44, 44), [44 * thickness / 25] * 3)
    along = hydrogen.grid[slope.argmax()] - 1.0 * thickness + sum(map(np.multiply, normal, points))
    profiles = {"T": hydrogen.T, "rho": hydrogen.density}
    profiles |= {
        f"Y_{name}": values for name, values in zip(hydrogen.gas.species_names, hydrogen.Y, strict=True)
    }
    profiles |= {f"u_{axis}": part * hydrogen.velocity for axis, part in zip("xyz", normal, strict=True)}
    fields = {name: CubicSpline(hydrogen.grid, values)(along) for name, values in profiles.items()}
    path = write_native(tmp_path_factory.mktemp("oblique") / "flame.h5", axes, [fields])
    return {"input": {"path": str(path), "mechanism": MECHANISM}}


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    """A ramp of c that passes both its ends."""
    path = tmp_path_factory.mktemp("line") / "line.h5"
    axes, (x, _, _) = mesh((120, 1, 1), (1.2e-3, 1, 1))
    return {"input": {"path": str(write_native(path, axes, [{"c": x / 1e-3 - 0.1}]))}}


@pytest.mark.parametrize("marker", ["Y_H2O", "T", "Y_H2O - Y_H2"])
def test_an_oblique_flame_of_cantera_moves_at_its_flame_speed(hydrogen, oblique, marker, tmp_path):
    water, fuel = (hydrogen.Y[hydrogen.gas.species_index(name)] for name in ("H2O", "H2"))
    values = {"Y_H2O": water, "T": hydrogen.T, "Y_H2O - Y_H2": water - fuel}[marker]
    pipeline = oblique | {
        "progress": {"of": marker, "unburnt": float(values[0]), "burnt": float(values[-1])},
        "define": {"S_L": float(hydrogen.velocity[0]), "rho_u": float(hydrogen.density[0])},
    }
    speed, c = "S_d_weighted / S_L", "c"
    found = evaluate(tmp_path, pipeline, [speed, c])
    error = np.where((found[c] > 0.05) & (found[c] < 0.95), abs(found[speed] - 1), 0)
    assert error.max() < 0.02
    assert found[c].min() < 0.05
    assert found[c].max() > (0.95 if "Y" in marker else 0.8)  # The temperature creeps on far behind.


def test_laminar_profiles_and_constants_are_those_of_cantera(hydrogen, oblique, tmp_path):
    hydrogen.save(str(tmp_path / "flame.csv"), basis="mass")
    pipeline = oblique | {"flamelet": "flame.csv", "progress": {"of": "T"}}
    of = ["S_L", "rho_u", "T_u", "laminar(rho) / rho", "laminar(Y_OH) / Y_OH", "laminar(G) / G"]
    of += ["sum_species(laminar(Y_<k>))"]
    run = summary(tmp_path, pipeline, of, where="c > 0.2 and c < 0.6")
    expected = [hydrogen.velocity[0], hydrogen.density[0], 300, 1, 1, 1, 1]
    np.testing.assert_allclose(run["out"]["mean"], expected, rtol=1e-3)
    assert "one point along" not in run.stderr


@pytest.mark.parametrize("chemistry", ["{phase: ohmech, soret: true}", "{transport: unity_lewis}"])
def test_a_tabulated_flame_moves_at_its_speed_under_each_transport_model(chemistry, tmp_path):
    table = ROOT / "pipelines/tables/hydrogen_flame.yaml"
    flamebrush("tabulate", table, "--output", tmp_path / "flame", "--set", f"chemistry={chemistry}", ranks=2)
    pipeline = {"input": {"path": "flame/table.h5"}, "flamelet": "flame/table.h5", "progress": {"of": "Y_H2"}}
    found = summary(tmp_path, pipeline, ["S_d_weighted"], where="c > 0.05 and c < 0.95")["out"]
    speed = read_table(tmp_path / "flame/summary.csv")["S_L"][0]
    np.testing.assert_allclose([found["min"], found["max"]], speed, rtol=0.01)


def test_a_single_step_model_solves_its_own_flamelet(line, tmp_path):
    of = ["S_L", "delta_th", "rho_u", "rho_b", "T_b", "laminar(omega_c, c=0.8247)", "laminar(T, 7)"]
    table = summary(tmp_path, line | {"chemistry": ONE_STEP}, of)["out"]
    expected = [0.173536, 0.527484e-3, 1.162633, 1.162633 / 5.6, 1680, 812.27, 1680]
    np.testing.assert_allclose(table["mean"], expected, rtol=1e-3)


def test_the_model_of_a_flamelet_serves_data_without_one(line, tmp_path):
    pipeline = line | {"flamelet": {"chemistry": ONE_STEP}, "define": {"scaled(f)": "laminar(k * f)", "k": 2}}
    found = evaluate(tmp_path, pipeline, ["c", "scaled(T)", "scaled(T, k=3)"])
    temperature = 300 + 1380 * found["c"].clip(0, 1)
    np.testing.assert_allclose(found["scaled(T)"], 2 * temperature, rtol=1e-3)
    np.testing.assert_allclose(found["scaled(T, k=3)"], 3 * temperature, rtol=1e-3)


def test_a_filtered_laminar_flame_matches_scipy(line, tmp_path):
    flamebrush("tabulate", ROOT / "pipelines/tables/one_step_flame.yaml", "--output", tmp_path / "flame")
    stored = evaluate(tmp_path, {"input": {"path": "flame/table.h5"}}, ["x", "c", "omega_c"])
    x = np.arange(-0.03, 0.03, 2e-6)
    filtered = "laminar(bar(omega_c), by=bar(c))"
    pipeline = line | {"chemistry": ONE_STEP, "filter": {"widths": ["8 delta_th"]}}
    found = evaluate(tmp_path, pipeline, ["c", filtered])
    deviation = 8 * 0.527484e-3 / np.sqrt(12) / 2e-6
    c, rate = (
        gaussian_filter1d(np.interp(x, stored["x"].ravel(), stored[name].ravel()), deviation, truncate=6)
        for name in ("c", "omega_c")
    )
    np.testing.assert_allclose(found[filtered], np.interp(found["c"], c, rate), atol=5e-3 * rate.max())


def test_a_progress_variable_that_turns_back_is_reported(oblique, tmp_path):
    pipeline = oblique | {"flamelet": {"mixture": MIXTURE}}
    assert "not monotonic" in summary(tmp_path, pipeline | {"progress": {"of": "Y_OH"}}, "c").stderr
    assert "not monotonic" not in summary(tmp_path, pipeline | {"progress": {"of": "T"}}, "c").stderr


@pytest.mark.parametrize(
    ("keys", "of", "message"),
    [
        ({}, "S_L", "it needs a laminar flame"),
        ({"progress": {"of": "T"}}, "c", "c needs its two ends"),
        ({"progress": {"of": "T", "unburnt": 700, "burnt": 2200}}, "S_d(c=Y_OH)", "c is replaced here"),
        ({}, "mixture_fraction", "it needs the fuel"),
        ({}, "element_fraction(Xe)", "name one of the elements"),
        ({}, "stream(X_H2=1, Y_N2=1)", "either mole or mass fractions"),
        ({}, "stream(X_H2=1, X_N3=1)", "X_N3"),
        ({}, "budget_area", "type: budget"),
        ({}, "bin_mean(T)", "only in the terms of a `budget`"),
    ],
)
def test_what_is_missing_is_named(oblique, keys, of, message, tmp_path):
    assert message in summary(tmp_path, oblique | keys, [of], status=2).stderr


def test_elements_and_mixture_fraction_match_cantera(tmp_path):
    gas = cantera.Solution("gri30.yaml")
    fractions = np.random.default_rng(1).dirichlet(np.ones(gas.n_species), 4)
    fields = {f"Y_{name}": fractions[:, k, None, None] for k, name in enumerate(gas.species_names)}
    path = write_native(tmp_path / "mixed.h5", mesh((4, 1, 1))[0], [fields])
    pipeline = {"input": {"path": str(path), "mechanism": str(cantera_mechanism("gri30.yaml"))}}
    pipeline["define"] = {"fuel_stream": "stream(X_CH4=2, X_H2=1, X_N2=1)"}
    found = evaluate(tmp_path, pipeline, ["mixture_fraction", "element_fraction(C)"])
    for i, state in enumerate(fractions):
        gas.Y = state
        bilger = gas.mixture_fraction("CH4:2, H2:1, N2:1", "O2:1, N2:3.76")
        assert found["mixture_fraction"][i].item() == pytest.approx(bilger, rel=1e-9)
        assert found["element_fraction(C)"][i].item() == pytest.approx(gas.elemental_mass_fraction("C"))


def test_the_displacement_speed_pipeline_runs_on_the_lifted_flame(data, tmp_path):
    run = Run(
        tmp_path, (ROOT / "pipelines/displacement_speed.yaml").read_text(), "--input", data / "lifted_h2"
    )
    assert "derivatives across it (along z) are taken as zero" in run.stderr
    assert "non-finite" not in run.stderr
    speed = run["speed"]["mean"].reshape(5, -1)
    np.testing.assert_allclose(speed[1:].sum(0), speed[0], rtol=1e-9)
    centres = run["speed"]["given_1"][:18]
    on_surface = rows_where(run["surface"], quantity="S_d", level=0.5)["mean"]
    np.testing.assert_allclose(on_surface, np.interp(0.5, centres, speed[0]), rtol=0.05)


def test_the_mixing_pipeline_finds_the_lifted_flame_hottest_near_stoichiometry(data, tmp_path):
    run = Run(tmp_path, (ROOT / "pipelines/mixing.yaml").read_text(), "--input", data / "lifted_h2")
    temperature = rows_where(run["structure"], quantity="T")
    assert temperature["given_1"][np.nanargmax(temperature["max"])] == pytest.approx(0.199, abs=0.05)
    assert temperature["mean"][-1] == pytest.approx(400, abs=15)
    assert 0 < run["premixed_share"]["mean"][0] < 1
