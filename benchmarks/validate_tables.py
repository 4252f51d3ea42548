"""Prints the figures of docs/validation-tables.md. Usage: FOLDER [PART ...], with the parts named in main().

Tables and runs that FOLDER already holds are used again.
"""

import csv
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import cantera as ct
import numpy as np
from harness import BIN, ROOT, public_data

FOLDER = Path(sys.argv[1]).resolve()
TABLES = ROOT / "pipelines" / "tables"
LI = str(public_data() / "mechanisms/li2004_h2/mechanism.yaml")
AIR = "O2:1, N2:3.76"

Row = dict[str, Any]


def rows(name: str, table: str) -> list[Row]:
    def cell(text: str) -> float | str:
        try:
            return float(text or "nan")
        except ValueError:
            return text

    with open(FOLDER / name / f"{table}.csv", newline="") as stream:
        return [{key: cell(text) for key, text in row.items()} for row in csv.DictReader(stream)]


def show(name: str, table: str, *columns: str) -> None:
    for row in rows(name, table):
        cells = [f"{key} {row[key]:.4g}" if isinstance(row[key], float) else row[key] for key in columns]
        print(f"{name}/{table}: {', '.join(cells)}", flush=True)


def command(verb: str, file: Path, name: str, *arguments: object, **keys: object) -> None:
    if not (FOLDER / name).exists():
        changes = [f"--set={key.replace('__', '.')}={json.dumps(value)}" for key, value in keys.items()]
        line = [BIN / "flamebrush", verb, file, "--output", FOLDER / name, *arguments, *changes]
        subprocess.run(list(map(str, line)), check=True, stdout=subprocess.DEVNULL)


def tabulate(example: str, name: str = "", **keys: object) -> str:
    command("tabulate", TABLES / f"{example}.yaml", name or example, **keys)
    return str(FOLDER / (name or example))


def show_errors(name: str) -> None:
    show(name, "summary", "nodes", "folded")
    for rates in (False, True):
        errors = [
            row for row in rows(name, "errors") if row["quantity"].startswith(("omega", "heat")) == rates
        ]
        worst = max(errors, key=lambda row: row["max_error"])
        print(f"{name}: {worst['quantity']} errs by {worst['max_error']:.2%}, {worst['rms_error']:.2%} rms")


def strain() -> None:
    tabulate("hydrogen_strained", "li_strained", mixture__mechanism=LI)
    show("li_strained", "summary", "S_L", "extinction_strain_rate")
    show("li_strained", "monotonic", "species", "reversal", "folds_from", "folds_to")
    show_errors("li_strained")
    flames = rows("li_strained", "flames")
    stable = [flame for flame in flames if flame["branch"] == "stable"]
    nearest = min(flames, key=lambda flame: np.nan_to_num(abs(flame["second_control"] - 0.0079), nan=1))
    for flame in (flames[0], nearest, stable[-1], flames[len(stable) + 2]):
        print(flame)

    gas = ct.Solution(LI)
    gas.set_equivalence_ratio(0.7, "H2", AIR)
    gas.TP = 700, ct.one_atm
    density = gas.density
    twin = ct.CounterflowTwinPremixedFlame(gas, width=rows("li_strained", "summary")[0]["width"])
    twin.set_refine_criteria(ratio=3, slope=0.02, curve=0.04, prune=0.005)
    twin.max_grid_points = 5000
    for index, flame in list(enumerate(stable))[5:-4:3]:
        twin.reactants.mdot = density * flame["inlet_velocity"]
        twin.solve(loglevel=0, auto=index == 5)
        errors = (
            flame["T_max"] / twin.T.max() - 1,
            flame["heat_release"] / np.trapezoid(twin.heat_release_rate, twin.grid) - 1,
        )
        print(
            f"{flame['strain_rate']:.0f} 1/s, off Cantera: T {errors[0]:+.2%}, heat release {errors[1]:+.2%}"
        )


def delay_by_cantera(fuel: Row, oxidizer: Row, fraction: float, end: float) -> float:
    parts = []
    for stream, mass in ((fuel, fraction), (oxidizer, 1 - fraction)):
        gas = ct.Solution(LI, transport_model=None)
        gas.TPX = stream["temperature"], ct.one_atm, stream["mole_fractions"]
        parts.append(ct.Quantity(gas, mass=mass, constant="HP"))
    gas = (parts[0] + parts[1]).phase
    network = ct.ReactorNet([ct.IdealGasConstPressureReactor(gas, clone=False)])
    network.rtol, network.atol = 1e-10, 1e-20
    heating = []
    while network.time < end:
        time = network.step()
        heating.append((gas.heat_release_rate / (gas.density * gas.cp), time))
    return float(max(heating)[1])


def ignition() -> None:
    for share, fuel_temperature, air_temperature in ((0.13, 750, 950), (0.14, 850, 955)):
        fuel = {
            "mole_fractions": {"H2": share / 2.016, "N2": (1 - share) / 28.014},
            "temperature": fuel_temperature,
        }
        oxidizer = {"mole_fractions": AIR, "temperature": air_temperature}
        name = f"air_at_{air_temperature}"
        fractions = [0.01, 0.02, 0.03, 0.04, 0.05, 0.07, 0.1, 0.17, 0.3]
        tabulate(
            "hydrogen_autoignition",
            name,
            mechanism=LI,
            fuel=fuel,
            oxidizer=oxidizer,
            mixture_fractions=fractions,
        )
        show(name, "summary", "Z_st", "Z_MR", "ignition_delay")
        show(name, "delays", "Z", "ignition_delay")
        delays = [(row["Z"], row["ignition_delay"]) for row in rows(name, "delays")]
        worst = max(abs(delay / delay_by_cantera(fuel, oxidizer, z, 2 * delay) - 1) for z, delay in delays)
        print(f"{name}: the delays are within {worst:.2%} of Cantera's")


def quenching() -> None:
    for rate in (0, 600, 1200, 1800, 2400):
        tabulate("methane_quenching", f"strain_{rate}", strain_rate=rate, points=[5, 5])
        show(f"strain_{rate}", "summary", "S_L", "quenching_distance", "Pe_Q", "Q_Q")
        distances = [row["flame_distance"] for row in rows(f"strain_{rate}", "history")]
        print(f"strain_{rate}: the front comes within {np.nanmin(distances):.4g} m")
    data = FOLDER / "strain_600/table.h5"
    command("run", ROOT / "pipelines/wall_quenching.yaml", "wall_quenching", "--input", data)
    show("wall_quenching", "quenching", "Pe", "Q")
    show("wall_quenching", "differential_diffusion.overall", "term", "importance")


def walls() -> None:
    tables = {name: tabulate(f"methane_{name}") for name in ("fgm", "qfm", "redim")}
    for name in tables:
        show_errors(f"methane_{name}")
    show("methane_redim", "summary", "first_defect", "defect")
    data = Path(tabulate("methane_hot_wall", points=[5, 5])) / "table.h5"
    command("run", ROOT / "pipelines/near_wall_tables.yaml", "near_wall", "--input", data, tables=tables)
    for table in ("CO", "OH", "CO_source"):
        show("near_wall", table, "model", "E", "scale", "rmse")
    show("near_wall", "coverage", "quantity", "mean")


def recirculation() -> None:
    tabulate("methane_qfm_egr")
    show_errors("methane_qfm_egr")


def lifted() -> None:
    table = tabulate("hydrogen_autoignition", "li_reactors", mechanism=LI)
    show("li_reactors", "summary", "Z_st", "Z_MR", "ignition_delay")
    show_errors("li_reactors")
    data = public_data() / "lifted_h2"
    command("run", ROOT / "pipelines/autoignition.yaml", "lifted", "--input", data, tables__reactors=table)
    show("lifted", "ignition", "quantity", "measure", "position")
    show("lifted", "coverage", "mean")
    show("lifted", "table", "E", "scale")
    show("lifted", "closures", "width", "model", "E", "rmse", "rank")
    show("lifted", "fields", "width", "fields", "rmse", "noise")
    show("lifted", "mixing_time_ratio", "width", "mean", "std")


def flame() -> None:
    command("simulate", ROOT / "pipelines/cases/hydrogen_no.yaml", "flame")
    data = ["--input", FOLDER / "flame/snapshots.h5"]
    command("run", ROOT / "pipelines/nitric_oxide.yaml", "no", *data, tables__flames=tabulate("hydrogen_no"))
    show_errors("hydrogen_no")
    show("no", "routes", "pathway", "share")
    show("no", "source", "model", "E", "rank")
    print(*rows("no", "second_parameter"), sep="\n")
    show("no", "coverage", "mean")
    table = tabulate("hydrogen_strained")
    command("run", ROOT / "pipelines/strained_flamelets.yaml", "strained", *data, tables__strained=table)
    for part in ("source", "speed"):
        show("strained", part, "model", "E")
    show("strained", "coverage", "mean")


def main() -> None:
    parts = [strain, ignition, quenching, walls, recirculation, lifted, flame]
    for part in parts:
        if part.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            part()


if __name__ == "__main__":
    main()
