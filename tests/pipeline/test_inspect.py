"""`inspect` finds each fault that was put into a sound flame, and `init` writes a pipeline that runs."""

import cantera
import numpy as np
import pytest
import yaml
from support.programs import flamebrush
from support.studies import cantera_mechanism, mesh, read_table, write_blastnet, write_native

LENGTH = 4e-3
MECHANISM = ("--set", f"input.mechanism={cantera_mechanism('h2o2.yaml')}")


def flame(shape=(40, 24, 16)):
    """A wrinkled hydrogen flame along x, periodic in y and z, in a flow without divergence."""
    axes, points = mesh(shape, (LENGTH,) * 3)
    x, y, z = (2 * np.pi * axis / LENGTH for axis in points)
    c = 0.5 + 0.5 * np.tanh(x - np.pi + 0.5 * np.sin(y + 1) + 0.3 * np.cos(z + 2))
    gas = cantera.Solution("h2o2.yaml")
    fields = {f"Y_{name}": 0 * c for name in gas.species_names}
    fields |= {"Y_H2": 0.02 * (1 - c), "Y_O2": 0.22 - 0.16 * c, "Y_H2O": 0.18 * c, "Y_N2": 0.76 + 0 * c}
    moles = sum(fields[f"Y_{name}"] / gas[name].molecular_weights[0] for name in gas.species_names)
    fields |= {"T": 300 + 1700 * c, "p": 101325 + 0 * c}
    fields["rho"] = fields["p"] / (cantera.gas_constant * fields["T"] * moles)
    fields["u_x"] = 30 + 2 * np.sin(x) * np.cos(y) * np.cos(z)
    fields["u_y"] = -3 * np.cos(x) * np.sin(y) * np.cos(z)
    fields["u_z"] = np.cos(x) * np.cos(y) * np.sin(z)
    return axes, fields


def as_blastnet(folder, axes, fields):
    names = {"T": "T_K", "p": "P_Pa", "rho": "RHO_kgm-3"} | {f"u_{a}": f"U{a.upper()}_ms-1" for a in "xyz"}
    stored = {names.get(name, name.replace("_", "")): values for name, values in fields.items()}
    return write_blastnet(folder, axes, [stored])


def suspicions(*arguments):
    return [line for line in flamebrush("inspect", *arguments).stdout.splitlines() if "suspicious" in line]


def test_a_sound_flame_passes_and_shows_its_periodic_axes(tmp_path):
    text = flamebrush("inspect", as_blastnet(tmp_path, *flame()), *MECHANISM).stdout
    assert "suspicious" not in text
    for finding in ("mass fractions sum to 1", "rho follows the gas law", "components match the axes"):
        assert finding in text
    assert "`periodic: [y, z]`" in text


FAULTS = {
    "mass fractions sum to": lambda f: {"Y_H2O": f["Y_H2O"] * 0.95},
    "1.05 times what the ideal-gas law gives": lambda f: {"rho": f["rho"] * 1.05},
    "CGS: p/(rho T)": lambda f: {"rho": f["rho"] / 1000, "p": f["p"] * 10},
    "CGS: u_x reaches": lambda f: {name: f[name] * 100 for name in ("u_x", "u_y", "u_z")},
    "dimensionless": lambda f: {"T": f["T"] / 300},
    "values in u_z": lambda f: {"u_z": np.where(f["T"] > 1000, np.nan, f["u_z"])},
    "u_x along z, u_y along y, u_z along x": lambda f: {"u_x": f["u_z"], "u_z": f["u_x"]},
}


@pytest.mark.parametrize("message", FAULTS)
def test_each_fault_is_found_and_nothing_else(tmp_path, message):
    axes, fields = flame()
    [found] = suspicions(as_blastnet(tmp_path, axes, fields | FAULTS[message](fields)), *MECHANISM)
    assert message in found


def test_arrays_written_in_the_other_order_are_found(tmp_path):
    axes, fields = flame((90, 50, 35))
    scrambled = {"T": fields["T"].T.reshape(fields["T"].shape)}
    [found] = suspicions(as_blastnet(tmp_path, axes, scrambled))
    assert "axes may be swapped" in found


def test_a_grid_in_millimetres_and_a_false_period_are_found(tmp_path):
    axes, fields = flame()
    path = write_native(tmp_path / "a.h5", [1000 * axis for axis in axes], [fields], periodic="xy")
    coarse, jump = suspicions(path)
    assert "a spacing of 0.1 m along x" in coarse
    assert "x is marked periodic" in jump


@pytest.mark.parametrize("name", ["lifted_h2", "slot_h2_filtered", "pelelmex/example_plt_3d"])
def test_published_data_raises_no_alarm(data, name):
    assert suspicions(data / name) == []


def test_three_commands_lead_from_a_folder_to_a_report(tmp_path):
    as_blastnet(tmp_path / "my: flame, #1", *flame())
    flamebrush("init", "my: flame, #1", *MECHANISM, cwd=tmp_path)
    assert "# periodic: [y, z]" in (tmp_path / "study.yaml").read_text()
    run = flamebrush("run", "study.yaml", cwd=tmp_path)
    results = tmp_path / "results/study"
    assert "warning" not in run.stderr
    assert read_table(results / "overview.csv")["mean"][0] == pytest.approx(1150, 1e-3)
    assert len(read_table(results / "closure.csv")["E"]) == 2
    assert (results / "pictures.T.svg").exists()
    assert (results / "report.html").exists()


def test_a_starter_in_another_folder_runs_on_unknown_names_and_a_stretched_line(tmp_path):
    x = np.linspace(1, 2, 20) ** 2
    write_native(tmp_path / "line.h5", [x, [0], [0]], [{"a, b": x[:, None, None], "null": 1.0}])
    flamebrush("init", "line.h5", "--output", "studies/a.yaml", cwd=tmp_path)
    pipeline = yaml.safe_load((tmp_path / "studies/a.yaml").read_text())
    assert pipeline["analyses"]["overview"]["of"] == ['field("a, b")', "null"]
    flamebrush("run", "studies/a.yaml", cwd=tmp_path)
    assert read_table(tmp_path / "results/a/overview.csv")["max"][0] == 4


def test_init_never_overwrites(tmp_path):
    (tmp_path / "study.yaml").write_text("mine")
    folder = as_blastnet(tmp_path / "data", *flame((4, 4, 4)))
    assert "study.yaml: it exists" in flamebrush("init", folder, cwd=tmp_path, status=2).stderr
    assert (tmp_path / "study.yaml").read_text() == "mine"
