"""Slips in what a pipeline says of its data get a warning whose remedy works, and the truth gets none."""

import re

import cantera
import h5py
import numpy as np
import pytest
import yaml
from support.gases import H2O2, flame, summary, without
from support.studies import Run, mesh

AXES, (X, Y, _) = mesh((96, 24, 1), (3e-3, 1e-3, 1))
C = (1 + np.tanh((X - 1.5e-3 + 1e-4 * np.sin(2e3 * np.pi * Y)) / 2e-4)) / 2
FLAME = flame(C, phi=0.6)
TRUE = {"rho_u": FLAME["rho"].max(), "rho_b": FLAME["rho"].min(), "T_u": 300, "T_b": 1560}
TRUE |= {"delta_th": 4e-4, "S_L": 0.8}


def run(folder, fields, pipeline, axes=AXES, status=0, **keys):
    with h5py.File(folder / "d.h5", "w") as file:
        file.update(fields | dict(zip("xyz", axes, strict=True)))
    keys = {"path": "d.h5", "axis_order": "xyz"} | keys
    return Run(folder, {"input": keys} | pipeline, status=status)


def said(result):
    return [f"{entry['message']} {entry['remedy']}" for entry in result.warnings()]


def advice(text, key):
    return yaml.safe_load(re.search(rf"[`']({key}: [^`']*)[`']", text)[1])


@pytest.mark.parametrize(
    ("slip", "sign"), [("kmol", "kmol/m^3/s"), ("per mass", "per mass"), ("half", "0.6 times")]
)
def test_a_rate_within_a_factor_of_three_is_caught_by_its_steady_ratio(tmp_path, slip, sign):
    fields = FLAME | {"Y_OH": 1e-3 * C * (1 - C), "Y_N2": FLAME["Y_N2"] - 1e-3 * C * (1 - C)}
    gas = cantera.SolutionArray(cantera.Solution("h2o2.yaml"), C.shape)
    gas.TDY = fields["T"], fields["rho"], np.stack([fields[f"Y_{k}"] for k in gas.species_names], -1)
    molar = gas.net_production_rates[..., 0]
    true = molar * gas.molecular_weights[0]
    fields["omega_H2"] = {"kmol": molar, "per mass": true / fields["rho"], "half": 0.6 * true}[slip]
    pipeline = summary("omega_H2", chemistry=H2O2)
    [warning] = said(run(tmp_path, fields, pipeline))
    assert sign in warning
    mended = run(tmp_path, fields, pipeline | {"define": advice(warning, r"omega_\S+")})
    assert said(mended) == []
    assert mended["s"]["mean"] == pytest.approx(true.mean(), 1e-3)


@pytest.mark.parametrize("has_c", [True, False])
def test_defined_constants_are_held_against_the_flame(tmp_path, has_c):
    fields = {"T": FLAME["T"], "rho": FLAME["rho"]} | ({"c": C} if has_c else {})

    def wrong(**changes):
        pipeline = summary(
            *(f"T * {name}" for name in TRUE), define={k: float(v) for k, v in (TRUE | changes).items()}
        )
        return set(re.findall(r"(\w+) is defined as", " ".join(said(run(tmp_path, fields, pipeline)))))

    assert wrong() == set()
    assert wrong(rho_u=1.17, T_b=2200, S_L=80) == {"rho_u", "T_b", "S_L"}
    assert wrong(rho_b=2e-4, T_u=27, delta_th=0.4) == {"rho_b", "T_u", "delta_th"}
    assert wrong(delta_th=4e-7) == {"delta_th"}


@pytest.mark.parametrize(
    ("speed", "end", "sign"), [(0.8, 1, None), (80, 1, "I_0 is under"), (0.8, 1.14, "area ratio")]
)
def test_an_impossible_burning_rate_is_warned_of(tmp_path, speed, end, sign):
    fields = {"c": C / end, "omega_c": 0.8 * 1e4 * C * (1 - C)}
    rate = {"define": {"rho_u": 1, "S_L": speed}, "analyses": {"b": {"type": "burning_rate", "along": "x"}}}
    assert [sign in text for text in said(run(tmp_path, fields, rate, periodic=["y"]))] == (
        [True] if sign else []
    )


def test_a_burnt_end_a_tenth_too_high_is_told_by_the_composition(tmp_path):
    burnt = float(FLAME["Y_H2O"].max())
    pipeline = summary(
        "omega_c", chemistry=H2O2, progress={"of": "Y_H2O", "unburnt": 0, "burnt": 1.12 * burnt}
    )
    [warning] = said(run(tmp_path, FLAME, pipeline))
    assert advice(warning, "burnt")["burnt"] == pytest.approx(burnt, 1e-3)


@pytest.mark.parametrize("stored", ["mass", "mole"])
def test_air_tells_the_kind_of_fractions(tmp_path, stored):
    gas = cantera.SolutionArray(cantera.Solution("h2o2.yaml"), C.shape)
    gas.TPY = FLAME["T"], 101325, np.stack([FLAME[f"Y_{k}"] for k in gas.species_names], -1)
    values = np.moveaxis(gas.Y if stored == "mass" else gas.X, -1, 0)
    fields = dict(zip(gas.species_names, values, strict=True)) | {"T": FLAME["T"], "p": FLAME["p"]}
    for given in ("mass", "mole"):
        found = said(run(tmp_path, fields, summary("rho", chemistry=H2O2), fractions=given))
        assert [f"`fractions: {stored}`" in text for text in found] == [True] * (given != stored)


def test_the_advice_on_molar_rates_uses_the_stored_names(tmp_path):
    fields = without(FLAME, "p") | {"wdot_H2": C}
    units = {"wdot_<k>": "kmol/m^3/s"}
    pipeline = summary("omega_H2", chemistry=H2O2)
    refusal = run(tmp_path, fields, pipeline, status=2, names={"wdot_<k>": "omega_<k>"}, units=units)
    assert advice(refusal.stderr, "names") == {"names": {"wdot_<k>": "molar_<k>"}}


def eddies(shift, n=32, peak=4.0, spacing=1e-4):
    """Solenoidal noise whose components lie `shift` cells along their own axes, and its mean 2 S:S."""
    k = np.array(np.meshgrid(*[np.fft.fftfreq(n, 1 / n)] * 3, indexing="ij"))
    noise = np.fft.fftn(np.random.default_rng(3).normal(size=k.shape), axes=(1, 2, 3))
    modes = 1j * np.cross(k, noise * np.exp(-(k**2).sum(0) / peak**2), axis=0)
    squares = ((2 * np.pi / (n * spacing)) ** 2 * (k**2).sum(0) * abs(modes) ** 2).sum() / n**6
    shifted = np.fft.ifftn(modes * np.exp(2j * np.pi * shift * k / n), axes=(1, 2, 3)).real
    return dict(zip("uvw", shifted, strict=True)), squares


def turbulence(folder, fields, define=None, **keys):
    pipeline = {
        "define": {"nu": "2e-5 m^2/s"} if define is None else define,
        "analyses": {"t": {"type": "turbulence"}},
    }
    return run(folder, fields, pipeline, [1e-4 * np.arange(32)] * 3, periodic=["x", "y", "z"], **keys)


@pytest.mark.parametrize(
    ("shift", "key", "sign"),
    [
        (-0.5, None, "Set `staggered: lower`"),
        (0.5, "lower", "`staggered: upper` under `input`, not"),
        (0, "upper", "is `upper` now, remove"),
    ],
)
def test_the_divergence_tells_where_the_velocity_lies(tmp_path, shift, key, sign):
    [warning] = said(turbulence(tmp_path, eddies(shift)[0], **({"staggered": key} if key else {})))
    assert sign in warning


def test_the_damping_of_averaged_faces_is_measured_and_can_be_undone(tmp_path):
    fields, squares = eddies(-0.5)
    damped = turbulence(tmp_path, fields, staggered="lower")
    [warning] = said(damped)
    loss = 100 * (1 - damped["t"]["epsilon"][0] / (2e-5 * squares))
    assert float(re.search(r"roughly (\d+)", warning)[1]) == pytest.approx(loss, 0.35)
    sharper = {f"u_{a}": f"u_{a} - (0.1 mm)^2 / 8 * grad(grad(u_{a}))_{a}{a}" for a in "xyz"}
    mended = turbulence(tmp_path, fields, sharper | {"nu": 2e-5}, staggered="lower")
    assert said(mended) == []
    assert mended["t"]["epsilon"] == pytest.approx(2e-5 * squares, 0.02)
    smooth = turbulence(tmp_path, eddies(-0.5, peak=1.5)[0], staggered="lower")
    assert "stagger" not in " ".join(said(smooth))


def test_turbulence_takes_a_defined_nu_and_asks_for_a_missing_one(tmp_path):
    fields, squares = eddies(0)
    result = turbulence(tmp_path, fields)
    assert said(result) == []
    assert result["t"]["epsilon"] == pytest.approx(2e-5 * squares, 0.01)
    assert "`nu` alone" in turbulence(tmp_path, fields, {}, status=2).stderr


@pytest.mark.parametrize("order", [6, 8])
def test_chebyshevs_points_suit_a_high_order(tmp_path, order):
    x = -np.cos(np.pi * np.arange(65) / 64)
    pipeline = summary("abs(grad(f)_x * (1 m) - 3 * f)", derivatives={"order": order})
    result = run(tmp_path, {"f": np.exp(3 * x)[:, None, None]}, pipeline, [x, [0], [0]])
    assert said(result) == []
    assert result["s"]["max"] < 1e-5


def test_the_doubt_of_end_points_is_given_once(tmp_path):
    x = np.linspace(0, 1, 11)
    analyses = {name: {"type": "summary", "of": "f"} for name in "abc"}
    [warning] = said(run(tmp_path, {"f": x[:, None, None]}, {"analyses": analyses}, [x, [0], [0]]))
    assert "Likewise in b, c." in warning
