"""The state from species of other spellings, c apart from the model's rates, and the numbers of reactions."""

import cantera
import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from support.gases import H2O2, flame, summary
from support.programs import flamebrush
from support.studies import Run, cantera_mechanism, evaluate, mesh, write_native

AXES, (X, _, _) = mesh((64, 1, 1), (4e-3, 1, 1))
C = 0.5 + 0.5 * np.tanh((X - 2e-3) / 6e-4)


def on(folder, fields, **keys):
    return {"input": {"path": str(write_native(folder / "dns.h5", AXES, [fields], **keys))}}


def means(folder, pipeline, *expressions):
    return Run(folder, pipeline | summary(*expressions))["s"]["mean"]


@pytest.mark.parametrize("prefix, spelling", [("Y_", "CH2*"), ("X_", "ch2_s")])
def test_a_species_of_another_spelling_and_a_missing_inert(tmp_path, prefix, spelling):
    gas = cantera.Solution("gri30.yaml")
    gas.TPY = 1700, 2e5, np.random.default_rng(3).random(gas.n_species)
    fractions = dict(zip(gas.species_names, gas.Y if prefix == "Y_" else gas.X, strict=True))
    fractions[spelling] = fractions.pop("CH2(S)")
    del fractions["AR"]
    fields = {"T": gas.T, "p": gas.P} | {prefix + name: value for name, value in fractions.items()}
    pipeline = on(tmp_path, fields) | {"chemistry": {"mechanism": str(cantera_mechanism("gri30.yaml"))}}
    run = Run(tmp_path, pipeline | summary("heat_release", "rho"), "--strict")
    assert run["s"]["mean"] == pytest.approx([gas.heat_release_rate, gas.density], 1e-8)
    assert "species CH2(S)" in run.stderr and f"{prefix}AR is not stored" in run.stderr

    del fields[prefix + spelling]
    pipeline |= on(tmp_path, fields)
    assert "fraction of CH2(S), AR, which" in Run(tmp_path, pipeline | summary("cp"), status=2).stderr
    defined = {"define": {prefix + "CH2S": float(fractions[spelling])}}
    assert means(tmp_path, pipeline | defined, "cp") == pytest.approx(gas.cp, 1e-8)


@pytest.mark.parametrize(
    "progress, slope",
    [
        ({"of": "T", "unburnt": 250, "burnt": 2000}, 1380 / 1750),
        ({"of": "-T / 300", "unburnt": -1, "burnt": -5}, 4.6 / 4),
        ({"of": "sqrt(T)", "unburnt": 300**0.5, "burnt": 1680**0.5}, None),
    ],
)
def test_the_ends_of_c_leave_the_one_step_rates_alone(tmp_path, progress, slope):
    temperature = 300 + 1380 * C
    rho = 1e5 * 29 / cantera.gas_constant / temperature
    rate = rho * (1 - C) ** 1.6 / 5e-10 * np.exp(-9 * 1680 / temperature)
    pipeline = on(tmp_path, {"T": temperature}) | {"chemistry": {"model": "one_step"}, "progress": progress}
    found = evaluate(tmp_path, pipeline, ["omega_burnt", "laminar(T)", *["omega_c"] * (slope is not None)])
    np.testing.assert_allclose(found["omega_burnt"], rate, 1e-9)
    np.testing.assert_allclose(found["laminar(T)"], temperature, 2e-3)
    if slope is None:
        assert "c is not linear" in Run(tmp_path, pipeline | summary("omega_c"), status=2).stderr
    else:
        np.testing.assert_allclose(found["omega_c"], slope * rate, 1e-9)


def test_a_mixture_fraction_may_stand_in_c(tmp_path):
    pipeline = on(tmp_path, flame(C)) | {"chemistry": H2O2}
    pipeline["define"] = {"fuel_stream": "stream(Y_H2=0.5, Y_N2=0.5)", "Y_AR": 1e-4}
    pipeline["progress"] = {"of": "Y_H2O + mixture_fraction", "unburnt": 0, "burnt": 0.25}
    source, water, fuel = means(tmp_path, pipeline, "omega_c", "omega_H2O", "fuel_stream")
    assert source == pytest.approx(4 * water, 1e-9)  # Reactions conserve the elements.
    assert fuel == pytest.approx(0.5 / 2.016e-3, 1e-9)
    pipeline["progress"]["of"] = "Y_H2O * mixture_fraction"
    assert "c is not linear" in Run(tmp_path, pipeline | summary("omega_c"), status=2).stderr


def test_each_part_of_c_gives_its_diffusivity_by_its_share_of_the_gradient(tmp_path):
    fields = flame(C)
    gas = cantera.Solution("h2o2.yaml")
    states = cantera.SolutionArray(gas, C.shape)
    states.TPY = fields["T"], fields["p"], np.stack([fields[f"Y_{name}"] for name in gas.species_names], -1)
    water, fuel = (states.mix_diff_coeffs[..., gas.species_index(name)] for name in ("H2O", "H2"))
    heat = states.thermal_conductivity / states.density / states.cp
    # Every field is linear in C, so the shares are those of the rises.
    rises = np.array([np.ptp(fields["Y_H2O"]), 3 * np.ptp(fields["Y_H2"]), 1e-4 * np.ptp(fields["T"])])
    progress = {"of": "Y_H2O - 3 * Y_H2 + 1e-4 * T + 5 * Y_AR", "unburnt": 0, "burnt": 1}
    pipeline = on(tmp_path, fields) | {"chemistry": H2O2, "progress": progress}
    expected = np.tensordot(rises / rises.sum(), [water, fuel, heat], 1)
    np.testing.assert_allclose(evaluate(tmp_path, pipeline, ["D"])["D"], expected, 5e-3)
    pipeline |= on(tmp_path, flame(1 + 0 * C))
    assert np.isfinite(evaluate(tmp_path, pipeline, ["D"])["D"]).all()


def test_a_stored_diffusivity_is_favre_filtered_inside_resolved(tmp_path):
    wave = np.sin(2 * np.pi * X / 4e-3)
    rho, diffusivity = 1 + 0.5 * wave, 1e-5 * (2 + wave**3)
    pipeline = on(tmp_path, {"rho": rho, "D": diffusivity}, periodic="x") | {"filter": {"widths": "8 cells"}}
    mass, product = (
        gaussian_filter1d(f, 8 / 12**0.5, 0, mode="wrap", truncate=8) for f in (rho, rho * diffusivity)
    )
    found = evaluate(tmp_path, pipeline, ["resolved(D)", "resolved(rho_D)"])
    np.testing.assert_allclose(found["resolved(D)"], product / mass, 1e-4)
    np.testing.assert_allclose(found["resolved(rho_D)"], product, 1e-4)


def test_one_velocity_component_serves_alone(tmp_path):
    pipeline = on(tmp_path, {"u_y": 500 * X, "rho": 1.0}) | {"filter": {"widths": "2 cells"}}
    assert means(tmp_path, pipeline, "u_y", "grad(u_y)_x", "resolved(u_y)") == pytest.approx([1, 500, 1])
    assert "holds no u_x" in Run(tmp_path, pipeline | summary("u_x"), status=2).stderr


CHEMKIN = """ELEMENTS H O N END
SPECIES H2 H O O2 OH H2O HO2 N2 END
{thermo}
REACTIONS
O+H2=H+OH 5.0E4 2.7 6300 ! k = A T^b
  rev / 2.0E4 2.6 4900 /
H+O2=>O+OH 1.0E14 0 15000
O+OH=>H+O2 1.0E13 0 0
H+HO2=2OH 7.0E13 0 300
  REV/ 0 0 0 /
H+OH+M=H2O+M 2.0E22 -2 0
  H2O/6/
  REV/ 8.0E23 -2 120000 /
OH+H2=H2O+H 2.0E8 1.5 3400
END
"""


def test_reactions_keep_the_numbers_of_their_chemkin_file(tmp_path):
    from cantera import ck2yaml, yaml2ck

    names = ["H2", "H", "O", "O2", "OH", "H2O", "HO2", "N2"]
    species = [cantera.Solution("h2o2.yaml").species(name) for name in names]
    (tmp_path / "chem.inp").write_text(CHEMKIN.format(thermo=yaml2ck.build_thermodynamics_text(species)))
    ck2yaml.convert(tmp_path / "chem.inp", out_name=tmp_path / "split.yaml", quiet=True, permissive=True)
    gas = cantera.Solution(tmp_path / "split.yaml")
    gas.TPY = 2500, 1e5, np.arange(1, 9)
    split = gas.net_rates_of_progress * 1e3
    expected = [split[0] - split[1], *split[2:5], split[5] - split[6], split[7], split[6]]
    fields = {"T": gas.T, "p": gas.P} | {f"Y_{name}": gas[name].Y[0] for name in names}
    rates = [f"reaction_rate({number})" for number in range(1, 7)] + ["reverse_rate(5)"]
    # The numbers outlive the Chemkin file, in a dataset that holds the mechanism.
    source = on(tmp_path, fields)["input"]["path"]
    flamebrush("convert", source, "whole.h5", "--set", "input.mechanism=chem.inp", cwd=tmp_path)
    assert means(tmp_path, {"input": {"path": "whole.h5"}}, *rates) == pytest.approx(expected, 1e-8)
