"""Every entry of the catalogue has the unit that it declares."""

import os
import re

import yaml
from support.manifolds import HYDROGEN, UNITY_LEWIS, Tabulated
from support.programs import ROOT
from support.studies import Run

ENTRIES = {
    usage.replace("<k>", "OH"): entry
    for file in sorted(ROOT.glob("src/physics/catalogue/*.yaml"))
    for usage, entry in yaml.safe_load(file.read_text()).items()
    if "unit" in entry
}
# For the parameters that have no default.
ARGUMENTS = {"table": "flames", "i": "1", "element": "H", "fuel": "Y_H2", "a": "u", "b": "grad(c)", "f": "c"}
ARGUMENTS |= {"coflow": "T_u", "T_activation": "1e4 K", "sensitivity": "1", "test_strain": "les_strain"}
ARGUMENTS |= {"time": "1 us", "model": "omega_beta"}
# Hydrogen with the chemistry of NO, and CO2 so that there is carbon.
MECHANISM = (ROOT / "pipelines/tables/mechanisms/hydrogen_no.yaml").read_text()
MECHANISM = MECHANISM.replace("[O, H, N]", "[O, H, N, C]").replace("HNO, N2]", "HNO, CO2, N2]")


def call_of(name, usage):
    needed = re.findall(r"[(,] *(\w+)(?=[,)])", re.sub(r"=.*", "=", usage))
    return f"{name}({', '.join(ARGUMENTS[word] for word in needed)})" if "(" in usage else name


def test_formulas_and_builtins_give_their_declared_units(folder):
    """A formula is restated as the user's own, so that its unit must follow from its terms."""
    (folder / "mechanism.yaml").write_text(MECHANISM)
    mixture = HYDROGEN | {"mechanism": str(folder / "mechanism.yaml")}
    tables = {"flame": {"type": "free_flame"}, "flames": {"type": "fgm", "preheat": [400], "points": [5, 10]}}
    for name, keys in tables.items():
        (folder / f"{name}.yaml").write_text(yaml.safe_dump({"mixture": mixture, **UNITY_LEWIS, **keys}))
        tables[name] = str(Tabulated(folder / f"{name}.yaml", folder / name).file)
    define = {"fuel_stream": "stream(X_H2=1)", "wall_distance": "x", "fuel_carbon": 0.5}
    analyses = {}
    for index, (usage, entry) in enumerate(ENTRIES.items()):
        name, formula = usage.split("(")[0], str(entry.get("formula", "")).strip()
        if name == "stream":
            continue
        if formula.startswith("balance("):
            analyses[name] = {"type": "budget", "of": name}
            continue
        # A bare number has no unit but the declared one.
        if re.search(r"[A-Za-z]", re.sub(r"\de-?\d|vector", "", formula)):
            sums_species = "_species(" in formula or "carbon_less_hydrogen(" in formula
            restated = formula if sums_species else formula.replace("<k>", "OH")
            define[usage.replace(name, f"restated_{index}", 1)] = restated
            name = f"restated_{index}"
        analyses[usage.split("(")[0]] = {"type": "summary", "of": call_of(name, usage)}
    units = sorted({str(entry["unit"]) for entry in ENTRIES.values()})
    define |= {f"unit_{i}": {"formula": 1, "unit": unit} for i, unit in enumerate(units)}
    # Analyses name files, so the names of two may not differ in their case alone.
    numbered = {f"{name}_{i}": analysis for i, (name, analysis) in enumerate(analyses.items())}
    pipeline = {
        "input": {"path": tables["flame"]},
        "flamelet": tables["flame"],
        "progress": {"of": "Y_H2O"},
        "tables": {"flames": tables["flames"]},
        "filter": {"widths": "0.2 mm"},
        "define": define,
        "analyses": numbered | {"units": {"type": "summary", "of": [f"unit_{i}" for i in range(len(units))]}},
    }
    run = Run(folder, pipeline, env=os.environ | {"PATH": ""})  # Without gnuplot, no time goes into figures.

    def found_in(name):
        return {f"{unit:g}" if not isinstance(unit, str) else str(unit) for unit in run[name]["unit"]}

    canonical = dict(zip(units, map(str, run["units"]["unit"]), strict=True))
    declared = {usage.split("(")[0]: canonical[str(entry["unit"])] for usage, entry in ENTRIES.items()}
    found = {name.rsplit("_", 1)[0]: found_in(name) for name in numbered}
    assert len(found) > 200
    assert {name: unit for name, unit in found.items() if unit != {declared[name]}} == {}
    assert [entry for entry in run.warnings() if "give a number its unit" in entry["remedy"]] == []
