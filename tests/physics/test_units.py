"""Numbers with units, and dimensions that clash."""

import re

import numpy as np
import pytest
import yaml
from support.studies import Run, mesh, write_native

AXES, (X, Y, _) = mesh((24, 8, 1), (6e-3, 2e-3, 1))
C = (1 + np.tanh((X - 3e-3 + 0.1 * Y) / 1e-3)) / 2


def study(folder, of, *arguments, define=None, where=None, **options):
    fields = {"c": C, "T": 300 + 1380 * C, "u_x": 1 + C, "u_y": 0 * C, "tracer": C}
    pipeline = {
        "input": {"path": str(write_native(folder / "flame.h5", AXES, [fields]))},
        "chemistry": {"model": "one_step"},
        "filter": {"widths": "4 cells"},
        "define": define or {},
        "analyses": {"s": {"type": "summary", "of": of, "where": where or "1"}},
    }
    return Run(folder, pipeline, *arguments, **options)


def test_a_number_takes_the_word_after_it_as_its_unit(tmp_path):
    expected = {
        "2 mm": (2e-3, "m"),
        "2mm": (2e-3, "m"),
        "3 µs": (3e-6, "s"),
        "2 W": (2, "kg*m^2/s^3"),
        "5 cm^2/s": (5e-4, "m^2/s"),
        "100 1/ms": (1e5, "1/s"),
        "1 kJ/(kg*K)": (1e3, "J/kg/K"),
        "2 cm/s*pi": (0.02 * np.pi, "m/s"),
        "1 atm / 2 bar": (0.506625, "1"),
        "-1 g/cm^3 + 1200": (200, "kg/m^3"),
        "max(2 mm, 1e-3)^2": (4e-6, "m^2"),
    }
    run = study(tmp_path, list(expected), "--strict", "--set", "define.L=1\u00a0mm", where="L < x < 0.4 cm")
    np.testing.assert_allclose(run["s"]["mean"], [value for value, _ in expected.values()], 1e-14)
    assert list(run["s"]["unit"].astype(str)) == [unit for _, unit in expected.values()]
    assert set(run["s"]["count"]) == {12 * 8}


@pytest.mark.parametrize(
    ("expression", "units"),
    [
        ("T + rho", "K and kg/m^3"),
        ("omega_c - 0.5 * diffusion_c / rho", "kg/m^3/s and 1/s"),
        ("x > 2 ms", "m and s"),
        ("min(T, u_x)", "K and m/s"),
        ("clip(u_x, 0, x)", "m/s and m"),
        ("where(c > 0.5, T, p)", "K and Pa"),
        ("c + 100 * y", "a pure number and m"),
        ("T + 0.5 * c", "K and a pure number"),
        ("trace(grad(u) + identity)", "1/s and a pure number"),
        ("limit(T, 0, x)", "K and m"),
    ],
)
def test_unlike_dimensions_get_one_warning_with_the_place_and_both_units(tmp_path, expression, units):
    run = study(tmp_path, expression, "--strict", status=2)
    (warning,) = run.warnings()
    assert all(unit in warning["message"] for unit in units.split(" and "))
    line = int(re.fullmatch(r".*study.yaml:(\d+):\d+", warning["place"])[1])
    assert expression in run.file.read_text().splitlines()[line - 1]


def test_bare_numbers_and_unknown_units_give_no_warning(tmp_path):
    of = ["T - 300", "(T - 300) / 1500 - c", "T - (300 + 1500 * c)", "tracer + T", "max(u_x, 0)", "x > 0.002"]
    run = study(tmp_path, of, "--strict")
    assert list(run["s"]["unit"]) == ["K", "1", "K", "", "m/s", "1"]


@pytest.mark.parametrize(
    ("define", "of"),
    [
        ({"D": "2 mm"}, "S_d"),
        ({"D": "2 * r", "r": "1 mm"}, "S_t"),
        ({"rho": "p"}, "tilde(c)"),
        ({"rho": "p"}, "resolved(c)"),
        ({"mu": "1e-5 m^2/s"}, "nu"),
        ({"S_L": "x"}, "Ka_sgs"),
        ({"u_y": "T"}, "a_t"),
        ({}, "S_t(D=2 mm)"),
    ],
)
def test_a_definition_of_the_wrong_dimension_may_not_enter_a_formula(tmp_path, define, of):
    error = study(tmp_path, of, define=define, status=2).stderr
    assert re.search(r"error: .*study.yaml:\d+:\d+: .*the catalogue's formulas take it as their own", error)


def test_such_a_definition_serves_the_users_own_formulas(tmp_path):
    run = study(tmp_path, "x / D", "--strict", define={"D": "2 mm"})
    assert run["s"]["mean"] == pytest.approx(1.5)
    assert run["s"]["unit"] == 1


def test_empirical_formulas_take_the_unit_of_what_they_define(tmp_path):
    define = {"rho": "353 / T", "mu": "1.8e-5 * (T / 300)^0.7", "u_y": "2 * sin(x / 1 mm)"}
    run = study(tmp_path, ["nu", "vorticity_z", "G(c=T)"], "--strict", define=define)
    assert list(run["s"]["unit"]) == ["m^2/s", "1/s", "K/m"]
    temperature = 300 + 1380 * C
    assert run["s"]["mean"][0] == pytest.approx(
        np.mean(1.8e-5 * (temperature / 300) ** 0.7 * temperature / 353)
    )


def test_any_scalar_may_stand_in_for_c(tmp_path):
    run = study(
        tmp_path, ["n(c=T)_x", "curvature(c=T)", "shape_factor(c=u_x)", "a_t(c=T)", "per_G(c=T)"], "--strict"
    )
    assert list(run["s"]["unit"]) == ["1", "1/m", "1", "1/s", "m/K"]


def test_a_width_must_be_a_length(tmp_path):
    error = study(tmp_path, "bar(c)", "--set", "filter.widths=2 S_L", status=2).stderr
    assert "S_L is in m/s, but a width needs a constant length" in error


def test_a_number_that_must_hide_a_unit_or_a_wrong_declaration_is_warned_of(tmp_path):
    define = {"rho": "p / (287 * T)", "speed": {"formula": "x / T", "unit": "m/s"}}
    first, second = study(tmp_path, ["tilde(c)", "speed"], define=define).warnings()
    assert "numbers are taken to carry" in first["message"]
    assert "declared in m/s" in second["message"]


def test_a_name_that_is_read_as_a_unit_is_warned_of(tmp_path):
    define = {"K": 4, "twice(s)": "2 s"}
    run = study(
        tmp_path, ["2 K", "2 G", "1 + 2 n", "twice(3)", "2 W", "K"], "--set", "define.k=10", define=define
    )
    np.testing.assert_allclose(run["s"]["mean"], [2, 2e-3, 3, 2, 2, 4])
    assert re.findall(r"'(\w)' is read as the unit", run.stderr) == ["K", "G", "n", "s"]


def test_compare_and_budgets_check_their_terms(tmp_path):
    analyses = {
        "scores": {
            "type": "compare",
            "exact": "bar(omega_c)",
            "models": {"a": "tilde(omega_c / rho)", "b": "tilde(c)", "fine": "400 * tilde(c)"},
        },
        "sums": {"type": "budget", "terms": {"a": "omega_c", "b": "diffusion_c / rho"}},
    }
    run = study(tmp_path, "c", "--set", f"analyses={yaml.safe_dump(analyses, default_flow_style=True)}")
    clashes = [entry["message"] for entry in run.warnings() if "kg/m^3/s" in entry["message"]]
    assert len(clashes) == 3
    assert ["1/s" in message for message in clashes] == [True, False, True]
