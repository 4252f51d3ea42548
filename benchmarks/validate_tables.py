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


def tabulate(example: str, name: str = "", **keys: Any) -> str:
    command("tabulate", TABLES / f"{example}.yaml", name or example, **keys)
    return str(FOLDER / (name or example))


def show_errors(name: str) -> None:
    show(name, "summary", "nodes", "folded")
    for rates in (False, True):
        errors = [
            row for row in rows(name, "errors") if row["quantity"].startswith(("omega", "heat")) == rates
        ]
        worst = max(errors, key=lambda row: row["max_error"])
        sizes = ", ".join(f"{key} {worst[key]:.2%}" for key in ("max_error", "rms_error", "ambiguity"))
        print(f"{name}: {worst['quantity']}: {sizes}")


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
    burnt = ct.Solution(LI)
    burnt.TPY = gas.TPY
    burnt.equilibrate("HP")
    for flame in [*stable[5:-4:3], *stable[-4:-2]]:
        twin.reactants.mdot = density * flame["inlet_velocity"]
        twin.solve(loglevel=0, auto=flame is stable[5])
        heat_release = np.trapezoid(twin.heat_release_rate, twin.grid)
        progress, hydrogen = (twin.Y[gas.species_index(name)] for name in ("H2O", "H2"))
        progress = np.maximum.accumulate(progress / burnt["H2O"].Y[0])
        speed = np.interp(0.5, progress, twin.density * twin.velocity) / density
        print(
            f"{flame['strain_rate']:.0f} 1/s, off Cantera: T {flame['T_max'] / twin.T.max() - 1:+.2%}, "
            f"heat release {flame['heat_release'] / heat_release - 1:+.2%}; "
            f"burning speed {flame['burning_speed']:.2f} against {speed:.2f} m/s; "
            f"its Y_H2 at C = 0.05, 0.1 and 0.5: {np.interp([0.05, 0.1, 0.5], progress, hydrogen)}"
        )

    changes: dict[str, Row] = {"soret": {"chemistry__soret": True}, "narrow": {"width": 0.005}}
    for name, keys in changes.items():
        tabulate("hydrogen_strained", name, mixture__mechanism=LI, points=[5, 5], **keys)
        print(name, [flame for flame in rows(name, "flames") if flame["branch"] == "stable"][-1])


def delays_by_cantera(fuel: Row, oxidizer: Row, fraction: float, end: float) -> dict[str, float]:
    """The delay [s] by several definitions."""
    parts = []
    for stream, mass in ((fuel, fraction), (oxidizer, 1 - fraction)):
        gas = ct.Solution(LI, transport_model=None)
        gas.TPX = stream["temperature"], ct.one_atm, stream["mole_fractions"]
        parts.append(ct.Quantity(gas, mass=mass, constant="HP"))
    gas = (parts[0] + parts[1]).phase
    network = ct.ReactorNet([ct.IdealGasConstPressureReactor(gas, clone=False)])
    network.rtol, network.atol = 1e-10, 1e-20
    course = []
    while network.time < end:
        time = network.step()
        course.append((time, gas.heat_release_rate / (gas.density * gas.cp), gas.T, gas["OH"].Y[0]))
    times, heating, temperature, hydroxyl = np.transpose(course)

    def time_of(values: np.ndarray, level: float) -> float:
        return float(np.interp(level, np.maximum.accumulate(values), times, right=np.inf))

    return {
        "fastest heating": times[np.argmax(heating)],
        "T 1 % above the air's": time_of(temperature, 1.01 * oxidizer["temperature"]),
        "Y_OH = 1e-4": time_of(hydroxyl, 1e-4),
        "T 400 K above the air's": time_of(temperature, oxidizer["temperature"] + 400),
    }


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
        worst = max(
            abs(delay / delays_by_cantera(fuel, oxidizer, z, 2 * delay)["fastest heating"] - 1)
            for z, delay in delays
        )
        print(f"{name}: the delays are within {worst:.2%} of Cantera's")
        show_errors(name)
        scan = {z: delays_by_cantera(fuel, oxidizer, z, 5e-3) for z in np.arange(15, 61) / 1000}
        for definition in scan[0.03]:
            delay, best = min((found[definition], z) for z, found in scan.items())
            print(f"{name}: by {definition}, Cantera's Z_MR is {best} at {delay:.3g} s")


def quenching() -> None:
    for rate in (0, 600, 1200, 1800, 2400):
        tabulate("methane_quenching", f"strain_{rate}", strain_rate=rate, points=[5, 5])
        show(f"strain_{rate}", "summary", "S_L", "quenching_distance", "Pe_Q", "Q_Q")
        history = rows(f"strain_{rate}", "history")
        flux, distance = (np.array([row[key] for row in history]) for key in ("heat_flux", "flame_distance"))
        print(f"strain_{rate}: the front comes within {np.nanmin(distance):.4g} m")
        print(f"strain_{rate}: near the flux's peak, it is at {distance[flux > 0.99 * flux.max()]}")
    for rate in (600, 2400):
        keys = {"mixture__mechanism": "gri30.yaml", "strain_rate": rate, "points": [5, 5]}
        tabulate("methane_quenching", f"gri_{rate}", **keys)
        show(f"gri_{rate}", "summary", "S_L", "Pe_Q", "Q_Q")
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
