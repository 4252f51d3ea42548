"""However one flame is stored, each ready pipeline finds the same numbers in it, or objects."""

import os
import subprocess

import h5py
import numpy as np
import pytest
import pyvista as pv
import yaml
from support.programs import ROOT, command_line
from support.smooth_flow import SmoothFlow
from support.studies import read_table, write_native

SEED = int(os.environ.get("FLAMEBRUSH_SEED", "1"))
ONE_STEP = "alignment burning_rate demo displacement_speed_budget flame_speed_response flame_surface_density"
ONE_STEP += (
    " flame_thickness gradient_budgets presumed_pdf scalar_flux subgrid_stress turbulence variance_budget"
)
HYDROGEN = "displacement_speed mixing stirred_reactor wsr_error"
# Their statistics keep to the flame, so a block in the fresh gas takes nothing from them.
OF_THE_FLAME = "burning_rate displacement_speed_budget flame_speed_response flame_thickness gradient_budgets"

SPELLINGS = {
    "T": ["T", "temperature", "temp", "Temperature"],
    "rho": ["rho", "density", "RHO"],
    "p": ["p", "pressure", "pres"],
    "u": ["u_{}", "{}_velocity", "velocity_{}", "vel{}"],
    "Y": ["Y_{}", "Y({})", "mass_fraction_{}"],
}
# By quantity: units, and one of each in SI. The first is SI's and the second CGS's.
UNITS = {
    "x": {"m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6},
    "u": {"m/s": 1, "cm/s": 1e-2, "mm/ms": 1},
    "rho": {"kg/m^3": 1, "g/cm^3": 1e3},
    "p": {"Pa": 1, "dyn/cm^2": 0.1, "atm": 101325, "bar": 1e5},
}


def one_step_flame():
    """A wrinkled front, in gas that does not vary along x for a few filter widths from either end."""
    flow = SmoothFlow((120, 12, 10), (14.4e-3, 1.8e-3, 1.5e-3))
    x = flow.axes[0][:, None, None] - 7.2e-3
    eddies = [np.exp(-((x / 1.2e-3) ** 2)) * u for u in flow.u]
    drift = [0.05 * np.broadcast_to(u, (120, 12, 10))[:1] for u in flow.u]
    c = (1 + np.tanh((x + 1e-4 * eddies[1]) / 4e-4)) / 2
    fields = {"c": c, "u_x": 0.2 + c + eddies[0] + drift[0]}
    fields |= {"u_y": eddies[1] + drift[1], "u_z": eddies[2] + drift[2]}
    return flow.axes, fields, {"chemistry": {"model": "one_step"}, "input": {"periodic": ["y", "z"]}}


def hydrogen_flame():
    with h5py.File(ROOT / "sample_data/hydrogen_flame.h5") as file:
        axes = [file["grid"][axis][()] for axis in "xyz"]
        fields = {name: field[()].T.astype(float) for name, field in file["snapshots/000000"].items()}
    fields = {name: values for name, values in fields.items() if not name.startswith("ddt_")}
    return axes, fields, {"input": {"periodic": ["y"], "mechanism": "h2o2.yaml"}}


def write_hdf5(folder, axes, fields, order):
    with h5py.File(folder / "flame.h5", "w") as file:
        for name, values in fields.items():
            file[name] = values.transpose(order)
    grid = {axis: points.tolist() for axis, points in zip("xyz", axes, strict=True) if len(points) > 1}
    return {"path": str(folder / "flame.h5"), "axis_order": "".join("xyz"[i] for i in order), "grid": grid}


def write_npy(folder, axes, fields, order):
    (folder / "flame").mkdir()
    for name, values in fields.items():
        np.save(folder / "flame" / f"{name}.npy", values.transpose(order))
    for name, points in zip("xyz", axes, strict=True):
        np.save(folder / "flame" / name, points)
    return {"path": str(folder / "flame"), "axis_order": "".join("xyz"[i] for i in order)}


def write_vtk(folder, axes, fields, _):
    mesh = pv.RectilinearGrid(*axes)
    for name, values in fields.items():
        mesh[name] = values.ravel("F")
    mesh.save(folder / "flame.vtr")
    return {"path": str(folder / "flame.vtr")}


def store(folder, axes, fields, random):
    """Writes the flame under other names, in other units, in some format. Returns the keys of `input`."""
    cgs = random.random() < 0.3
    chosen = {
        kind: list(units)[1] if cgs else str(random.choice(list(units))) for kind, units in UNITS.items()
    }
    spelling = {kind: str(random.choice(names)) for kind, names in SPELLINGS.items()}
    stored, units = {}, {}
    for name, values in fields.items():
        kind, _, part = name.partition("_")
        stored[spelling[kind].format(part) if kind in spelling else name] = (
            values / UNITS[kind][chosen[kind]] if kind in UNITS else values
        )
        units |= {name: chosen[kind]} if kind in UNITS else {}
    writer = random.choice([write_hdf5, write_npy, write_vtk])
    keys = writer(folder, [axis / UNITS["x"][chosen["x"]] for axis in axes], stored, random.permutation(3))
    return keys | {"units": "CGS" if cgs else units, "grid": keys.get("grid", {}) | {"unit": chosen["x"]}}


def mirrored(axes, fields, axis):
    """The same flow seen in a mirror."""
    flipped = {name: np.flip(values, axis) for name, values in fields.items()}
    return axes, flipped | {f"u_{'xyz'[axis]}": -flipped[f"u_{'xyz'[axis]}"]}


def descending(axes, fields):
    """The same points, listed from the far end of x."""
    return [axes[0][::-1], *axes[1:]], {name: values[::-1] for name, values in fields.items()}


def with_solid(axes, fields, random, cells):
    fluid = np.ones(fields["c"].shape)
    fluid[cells] = 0
    rubbish = random.choice([0, 1e30, np.nan])
    return axes, {name: np.where(fluid, v, rubbish) for name, v in fields.items()} | {"fluid_fraction": fluid}


def behind_a_wall(axes, fields, random):
    """The box grows by a solid slab, so the fluid is as it was."""
    n = int(random.integers(3, 12))
    x = axes[0][0] + (axes[0][1] - axes[0][0]) * np.arange(len(axes[0]) + n)
    grown = {name: np.pad(values, [(0, n), (0, 0), (0, 0)]) for name, values in fields.items()}
    return with_solid([x, *axes[1:]], grown, random, np.s_[-n:])


def run(name, folder, keys):
    """The tables, or None if the data is refused, and the warnings."""
    pipeline = yaml.safe_load((ROOT / f"pipelines/{name}.yaml").read_text()) | keys
    (folder / "study.yaml").write_text(yaml.safe_dump(pipeline, sort_keys=False))
    command = command_line(
        "flamebrush", "run", folder / "study.yaml", "--output", folder / "out", "--threads", 1
    )
    # Without gnuplot, no time goes into figures.
    process = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | {"PATH": ""}, check=False
    )
    assert process.returncode in (0, 2), process.stderr
    warnings = [line for line in process.stderr.splitlines() if line.startswith(("warning", "error"))]
    tables = {file.stem: read_table(file) for file in (folder / "out").glob("*.csv")}
    return tables if process.returncode == 0 else None, warnings


def differences(table, expected, form):
    tolerance = 1e-4 if form in ("wall", "block") else 1e-6
    # Single cells decide these, and rounding decides for a cell of the uniform gas.
    skipped = {"count", "non_finite", "rank", "min", "max", "clipped", "time"}
    # Pooling a vector's components depends on the direction of the axes.
    skipped |= (
        {"r", "r_unweighted"} if form == "mirrored" and len(set(expected.get("component", []))) > 1 else set()
    )
    for column, values in expected.items():
        if values.dtype.kind != "f" or column in skipped:
            continue
        found = table[column]
        size = max(
            np.nanmax(np.abs(expected[peer]), initial=0) for peer in {column, "std"} if peer in expected
        )
        if form == "mirrored":
            found, values = np.abs(found), np.abs(values)
        if found.shape != values.shape or not np.allclose(
            found, values, 0, tolerance * size + 1e-12, equal_nan=True
        ):
            yield column


@pytest.mark.parametrize("name", [*ONE_STEP.split(), *HYDROGEN.split()])
def test_ready_pipelines_give_the_same_numbers_or_object(folder, name):
    random = np.random.default_rng([SEED, *name.encode()])
    axes, fields, keys = hydrogen_flame() if name in HYDROGEN.split() else one_step_flame()
    fields = {key: np.broadcast_to(values, [len(axis) for axis in axes]) for key, values in fields.items()}
    path = write_native(folder / "reference.h5", axes, [fields])
    expected, usual = run(name, folder, keys | {"input": keys["input"] | {"path": str(path)}})
    assert expected, usual

    forms = {"as it is": (axes, fields), "mirrored": mirrored(axes, fields, int(random.integers(2)))}
    forms["descending"] = descending(axes, fields)
    if "c" in fields:
        forms["wall"] = behind_a_wall(axes, fields, random)
    if name in OF_THE_FLAME.split():
        forms["block"] = with_solid(axes, fields, random, np.s_[4:12, 3:8, 2:6])
    for form, flame in forms.items():
        place = folder / form
        place.mkdir()
        tables, warnings = run(name, place, keys | {"input": keys["input"] | store(place, *flame, random)})
        assert tables is not None, warnings
        for title, table in expected.items():
            wrong = list(differences(tables[title], table, form)) if title in tables else ["all"]
            objects = any(
                line.startswith(f"warning: {title.split('.')[0]}") for line in set(warnings) - set(usual)
            )
            assert not wrong or (objects and form == "wall"), f"{form}: {title}: {wrong}\n{warnings}"
