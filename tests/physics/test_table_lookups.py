"""Tables in expressions, and the closures and analyses that build on them, against SciPy and Cantera."""

import shutil

import cantera as ct
import h5py
import numpy as np
import pytest
from scipy import ndimage, stats
from support.manifolds import HYDROGEN, Manifold, mechanism, tabulate_into
from support.programs import ROOT
from support.studies import Run, cantera_mechanism, evaluate, mesh, rows_where, write_native

SHAPE = (48, 20, 1)
BOX = {"filter": {"kernel": "box", "widths": ["5 cells"]}}


@pytest.fixture(scope="module")
def reactors(tmp_path_factory):
    return tabulate_into(
        tmp_path_factory.mktemp("reactors"),
        type="autoignition",
        mechanism=mechanism(),
        pressure="1 atm",
        fuel={"mole_fractions": "H2:1, N2:2", "temperature": 900},
        oxidizer={"mole_fractions": "O2:1, N2:3.76", "temperature": 1100},
        mixture_fractions={"from": 0, "to": 1, "count": 9},
        points=[9, 60],
    )


@pytest.fixture(scope="module")
def jet(reactors, tmp_path_factory):
    """States in and around the table, on a periodic grid."""
    axes, (x, y, _) = mesh(SHAPE)
    manifold = Manifold(reactors.file)
    coordinates = [
        np.broadcast_to(values, SHAPE)
        for values in (0.4 + 0.3 * np.sin(2 * np.pi * y), 0.5 + 0.45 * np.sin(2 * np.pi * (x + y)))
    ]
    names = [name for name in manifold.values if name.startswith("Y_") or name in ("T", "rho")]
    fields = {name: manifold.interpolate(manifold.values[name], coordinates) for name in names}
    fields["Y_H2O"] *= np.where(x > 0.8, 1.5, 1)
    fields |= {"u_x": 10 * np.sin(2 * np.pi * y), "u_y": np.cos(2 * np.pi * x)}
    path = write_native(tmp_path_factory.mktemp("jet") / "jet.h5", axes, [fields], periodic="xy")
    pipeline = {"input": {"path": str(path)}, "tables": {"reactors": str(reactors.folder)}}
    return pipeline, fields, manifold


def box(values):
    return np.fft.ifftn(ndimage.fourier_uniform(np.fft.fftn(values), (5, 5, 1))).real


def states_of(fields):
    states = ct.SolutionArray(ct.Solution(mechanism(), transport_model=None), fields["T"].shape)
    states.TDY = (
        fields["T"],
        fields["rho"],
        np.stack([fields[f"Y_{name}"] for name in states.species_names], -1),
    )
    return states


def test_lookups_agree_with_scipy(jet, tmp_path):
    pipeline, f, manifold = jet
    controls = manifold.controls(**f)
    means = [box(f["rho"] * control) / box(f["rho"]) for control in controls]
    manifold.values["mixed"] = manifold.values["T"] * manifold.values["omega_OH"]
    highest = manifold.interpolate(manifold.limits[1][1], manifold.coordinates(*controls)[:1])
    expected = {
        "lookup(reactors, T)": manifold("T", *controls),
        "lookup(reactors, T * omega_OH)": manifold("mixed", *controls),
        "resolved(lookup(reactors, Y_OH))": manifold("Y_OH", *means),
        "lookup(reactors, rho, Y_HO2=0)": manifold("rho", *manifold.controls(**f | {"Y_HO2": 0})),
        "table_control(reactors, 1)": controls[0],
        "table_coordinate(reactors, 2)": manifold.coordinates(*controls)[1],
        "outside(reactors)": controls[1] - highest > 0.01 * manifold.limits[1][1].max(),
    }
    assert 0 < expected["outside(reactors)"].mean() < 0.2
    found = evaluate(tmp_path, pipeline | BOX, expected)
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, atol=1e-9 * np.abs(values * 1.0).max(), err_msg=name)


def test_a_lookup_warns_of_the_columns_that_the_table_holds_poorly(jet, reactors, tmp_path):
    errors = reactors["errors"]
    loose = errors["quantity"][np.argmax(errors["max_error"])]
    assert errors["max_error"].max() > 0.01 > rows_where(errors, quantity="Y_N2")["max_error"]
    analyses = {"s": {"type": "summary", "of": [f"lookup(reactors, 2 * {loose})", "lookup(reactors, Y_N2)"]}}
    messages = Run(tmp_path, jet[0] | {"analyses": analyses}).stderr
    assert f"the table reactors misses {loose} by" in messages and "misses Y_N2" not in messages


def test_beta_delta_agrees_with_quadrature(jet, tmp_path):
    pipeline, f, manifold = jet
    (found,) = evaluate(tmp_path, pipeline | BOX, ["lookup_beta(reactors, T, 0.02)"]).values()
    mean, progress = (box(f["rho"] * control) / box(f["rho"]) for control in manifold.controls(**f))
    for cell in [(3, 2, 0), (20, 9, 0), (30, 14, 0)]:
        size = mean[cell] * (1 - mean[cell]) / 0.02 - 1
        samples = stats.beta(mean[cell] * size, (1 - mean[cell]) * size).ppf((np.arange(4000) + 0.5) / 4000)
        share = progress[cell] / manifold.interpolate(manifold.limits[1][1], [samples]).mean()
        expected = manifold.interpolate(manifold.values["T"], [samples, np.full(4000, min(share, 1))]).mean()
        assert found[cell] == pytest.approx(expected, rel=1e-3)


def test_the_error_of_stochastic_fields_is_that_of_real_draws(jet, tmp_path):
    pipeline, f, _ = jet
    keys = {"type": "stochastic_fields", "exact": "1.01 * bar(rho * T)", "rate": "T", "fields": [1, 8]}
    found = Run(tmp_path, pipeline | BOX | {"analyses": {"fields": keys}})["fields"]

    def neighbours(values):
        return np.stack(
            [np.roll(values, (i, j), (0, 1)).ravel() for i in range(-2, 3) for j in range(-2, 3)], 1
        )

    mass, rate = neighbours(f["rho"]), neighbours(f["T"])
    for count, rmse in zip((1, 8), found["rmse"], strict=True):
        draws = np.random.default_rng(1).multinomial(
            count, mass / mass.sum(1, keepdims=True), (50, len(mass))
        )
        errors = mass.mean(1) * (draws * rate).sum(-1) / count - 1.01 * (mass * rate).mean(1)
        assert rmse == pytest.approx(np.sqrt(np.mean(errors**2)), rel=0.02)


def test_conditional_moments_are_rates_at_the_mean_state(jet, tmp_path):
    pipeline, f, _ = jet
    analyses = {
        "at_Q": {
            "type": "conditional_moments",
            "of": "omega_H2O",
            "given": {"y": {"range": [0, 1], "bins": 4}},
        },
        "field": {"type": "plane_average", "of": "at_Q", "along": "y"},
    }
    run = Run(tmp_path, pipeline | {"analyses": analyses})
    states = states_of(f)
    gas = ct.Solution(mechanism(), transport_model=None)
    # The data's fractions need not sum to 1, which Cantera's do.
    total = sum(f[f"Y_{name}"] for name in gas.species_names)
    for quarter in range(4):
        part = np.s_[:, 5 * quarter : 5 * quarter + 5]

        def mean(values, part=part):
            return np.average(values[part], weights=f["rho"][part])

        gas.TPY = mean(f["T"]), mean(states.P * total), [mean(f[f"Y_{name}"]) for name in gas.species_names]
        expected = gas["H2O"].net_production_rates[0] * gas["H2O"].molecular_weights[0]
        assert run["at_Q"]["closure"][quarter] == pytest.approx(expected, rel=1e-6)
        assert run["field"]["mean"][5 * quarter] == pytest.approx(expected, rel=1e-6)


def test_lift_off_is_where_half_of_the_snapshots_burn(tmp_path):
    axes, (x, y, _) = mesh((40, 6, 1))
    snapshots = [{"Y_OH": 2e-3 * (x > start) * (y < 0.2)} for start in (0.2, 0.5, 0.7)]
    keys = {"type": "lift_off", "along": "x", "markers": {"OH": "Y_OH > 1e-3"}, "of": "x * (1.025 - x)"}
    path = write_native(tmp_path / "jet.h5", axes, snapshots)
    table = Run(tmp_path, {"input": {"path": str(path)}, "analyses": {"length": keys}})["length"]
    onset = (1.025 - np.sqrt(1.025**2 * 0.97)) / 2
    assert list(table["measure"]) == ["first", "lift_off", "onset", "peak"]
    assert table["position"] == pytest.approx([0.2125, 0.5, max(onset, 0.0125), 0.5125], abs=1e-9)


def test_a_side_wall_quenching_point_is_found_on_any_number_of_ranks(tmp_path):
    axes, (x, y, _) = mesh((100, 50, 1))
    snapshots = [{"T": 300 + gain * y * np.exp(-(((x - 0.405) / 0.1) ** 2))} for gain in (100, 300, 200)]
    keys = {
        "type": "quenching",
        "along": "x",
        "front": "-(y - 0.21)^2",
        "marker": "min(y, 0.5) - (x - 0.605)^2",
    }
    pipeline = {
        "input": {"path": str(write_native(tmp_path / "wall.h5", axes, snapshots))},
        "define": {"wall_distance": "y", "lambda": 2},
        "analyses": {"point": keys},
    }
    for ranks in (1, 2):
        table = Run(tmp_path, pipeline, output=f"on_{ranks}", ranks=ranks)["point"]
        assert table["t"] == pytest.approx([1e-3, 1e-3])
        assert table["position"] == pytest.approx([0.405, 0.605])
        assert table["distance"] == pytest.approx([0.21, 0.25])
        assert table["heat_flux"] == pytest.approx([600, 600 * np.exp(-4)])


@pytest.fixture(scope="module")
def methane(tmp_path_factory):
    """Random states of GRI-3.0."""
    states = ct.SolutionArray(ct.Solution("gri30.yaml"), (12, 1, 1))
    random = np.random.default_rng(2)
    fractions = random.random((12, 1, 1, states.n_species)) ** 4
    states.TPY = 1500 + 500 * random.random((12, 1, 1)), ct.one_atm, fractions
    fields = {f"Y_{name}": states.Y[..., k] for k, name in enumerate(states.species_names)}
    fields |= {"T": states.T, "rho": states.density}
    path = write_native(tmp_path_factory.mktemp("methane") / "states.h5", mesh((12, 1, 1))[0], [fields])
    return {"input": {"path": str(path), "mechanism": str(cantera_mechanism("gri30.yaml"))}}, states


def test_pathways_sum_to_the_rate_of_nitrogen(methane, tmp_path):
    pipeline, states = methane
    names = [f"pathway_{name}" for name in ("thermal", "prompt", "nnh", "n2o", "other")]
    found = evaluate(tmp_path, pipeline, names)
    expected = -states("N2").net_production_rates[..., 0] * 28.014
    np.testing.assert_allclose(sum(found.values()), expected, rtol=1e-6)
    rates = dict(zip(states.reaction_equations(), states.net_rates_of_progress.T, strict=True))
    np.testing.assert_allclose(found["pathway_thermal"], -28.014 * rates["N + NO <=> N2 + O"].T, rtol=1e-6)
    assert all(np.all(values != 0) for values in found.values())


@pytest.mark.parametrize("element", ["N", "C"])
def test_element_fluxes_balance(methane, tmp_path, element):
    pipeline, states = methane
    run = Run(tmp_path, pipeline | {"analyses": {"flow": {"type": "element_flux", "element": element}}})
    flow = run["flow"]
    for k, name in enumerate(states.species_names):
        gain = rows_where(flow, to=name)["flux"].sum() - rows_where(flow, **{"from": name})["flux"].sum()
        expected = 1e3 * states.net_production_rates[..., k].mean() * states.n_atoms(name, element)
        assert gain == pytest.approx(expected, abs=1e-7 * flow["flux"][0])
    assert f'"{flow["from"][0]}" -> "{flow["to"][0]}" [label="100 %"' in (run.output / "flow.dot").read_text()


@pytest.mark.parametrize("transport", ["unity_lewis", "mixture_averaged"])
def test_only_unequal_diffusion_parts_hydrogen_from_carbon(methane, tmp_path, transport):
    pipeline, states = methane
    more = {"chemistry": {"transport": transport}, "define": {"fuel_carbon": 0.75}}
    found = evaluate(tmp_path, pipeline | more, ["Z_HC", "source_Z_HC", "diffusion(lambda / cp, Z_HC)"])
    expected = states.elemental_mass_fraction("C") / 0.75 - states.elemental_mass_fraction("H") / 0.25
    np.testing.assert_allclose(found["Z_HC"], expected, atol=1e-10)
    ratio = np.abs(found["source_Z_HC"]).max() / np.abs(found["diffusion(lambda / cp, Z_HC)"]).max()
    assert ratio < 1e-9 if transport == "unity_lewis" else ratio > 0.05


def test_closures_for_nitric_oxide_on_their_own_flame(tmp_path, monkeypatch):
    monkeypatch.setenv("CANTERA_DATA", ct.get_data_directories()[-1])
    mixture = HYDROGEN | {"mechanism": str(ROOT / "pipelines/tables/mechanisms/hydrogen_no.yaml")}
    flame = tabulate_into(tmp_path / "flame", type="free_flame", mixture=mixture)
    flames = tabulate_into(tmp_path / "flames", type="fgm", mixture=mixture)
    pipeline = {
        "input": {"path": str(flame.file)},
        "flamelet": str(flame.file),
        "tables": {"flames": str(flames.file)},
        "progress": {"of": "Y_H2O"},
    }
    models = [f"source_{name}_NO" for name in ("fpv", "rescaled", "nomani")]
    models += [f"source_{name}_NO(flames)" for name in ("standalone", "extended", "transported")]
    doubled = [f"{models[1]}(Y_NO=2 * Y_NO)", "source_transported_NO(flames, Y_NO=2 * Y_NO)"]
    analyses = {
        "same": {"type": "compare", "exact": "omega_NO", "models": models},
        "doubled": {"type": "compare", "exact": "omega_NO - destruction_NO", "models": doubled},
        "routes": {"type": "pathways"},
        "total": {"type": "summary", "of": "-omega_N2"},
    }
    run = Run(tmp_path, pipeline | {"analyses": analyses})
    assert np.all(run["same"]["E"] < 0.02) and np.all(run["doubled"]["E"] < 0.02)
    assert run["routes"]["integral"][-1] == pytest.approx(run["total"]["integral"][0], rel=1e-9)
    assert np.nanmax(run["routes.conditional"]["departure"]) < 0.02


@pytest.mark.parametrize(
    ("expression", "advice"),
    [
        ("lookup(T, T)", "Those under `tables` are: reactors"),
        ("lookup(reactors, grad(T))", "no place, time or neighbours"),
        ("table_control(reactors, 3)", "no control 3"),
        ("pathway_thermal", "N2 does not react"),
        ("wall_heat_flux", "define: {wall_distance: y}"),
    ],
)
def test_a_misuse_gets_advice(jet, tmp_path, expression, advice):
    analyses = {"out": {"type": "summary", "of": expression}}
    assert advice in Run(tmp_path, jet[0] | {"analyses": analyses}, status=2).stderr


def test_version_1_stays_readable_and_damage_is_refused(jet, tmp_path):
    stored = shutil.copy(ROOT / "tests/formats/manifold_v1.h5", tmp_path)
    pipeline = jet[0] | {"tables": {"old": stored}}
    manifold = Manifold(stored)
    (found,) = evaluate(tmp_path, pipeline, ["lookup(old, T)"]).values()
    np.testing.assert_allclose(found, manifold("T", *manifold.controls(**jet[1])), rtol=1e-10)
    pipeline["analyses"] = {"out": {"type": "summary", "of": "lookup(old, T)"}}
    with h5py.File(stored, "r+") as file:
        file["table/manifold/controls/2/nodes"][1] = 2
    assert "nodes that rise" in Run(tmp_path, pipeline, output="damaged", status=2).stderr
    with h5py.File(stored, "r+") as file:
        file["table"].attrs["version"] = 2
    assert "version 2" in Run(tmp_path, pipeline, output="newer", status=2).stderr
