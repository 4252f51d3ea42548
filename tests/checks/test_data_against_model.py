"""Each fault that is put into a sound flame gets one warning, whose remedy works, from every command."""

import json

import cantera
import numpy as np
import pytest
from support.gases import H2O2, flame, summary, warnings_in, without
from support.programs import flamebrush
from support.studies import Run, mesh, write_blastnet, write_native

AXES, (X, Y, Z) = mesh((32, 6, 4), (4e-3, 1e-3, 1e-3))
C = 0.5 + 0.5 * np.tanh((X - 2e-3) / 4e-4) + 0 * Y + 0 * Z
SOUND = flame(C) | {"u_x": 1 + 5 * C, "u_y": 0, "u_z": 0}
SOLID = (X > 3.5e-3) & (Y < 5e-4) & (Z > 0)
CARBON = {"Y_CO2": 0.01 * C, "Y_N2": SOUND["Y_N2"] - 0.01 * C}


def run(folder, snapshots, pipeline, *arguments, **options):
    data = write_native(folder / "dns.h5", AXES, snapshots)
    return Run(folder, {"chemistry": H2O2} | pipeline, "--input", data, *arguments, **options)


# The data, the warning, and the definitions that it advises.
FAULTS = {
    "foreign species": (without(SOUND, "rho") | CARBON, "Y_CO2 (up to 0.01)", {"Y_N2": "Y_N2 + Y_CO2"}),
    "foreign trace": (SOUND | {"Y_NO": 1e-4 * C}, "Y_NO (up to 0.0001)", {"Y_NO": 0}),
    "per cent": (SOUND | {"Y_H2": 100 * SOUND["Y_H2"]}, "sum to between", {"Y_H2": "Y_H2 / 100"}),
    "gas law": (SOUND | {"p": 2 * SOUND["p"]}, "0.5 to 0.5 times", {"p": "rho * R * T / W"}),
    "gauge pressure": (without(SOUND, "rho") | {"p": 3000 - 4000 * C}, "dynamic part", {"p": "p + 101325"}),
    "pressure in bar": (without(SOUND, "rho") | {"p": 1.01325}, "another unit", {"p": "p * 1e5"}),
    "unmarked solid": (
        {name: np.where(SOLID, 0, values) for name, values in SOUND.items()},
        "`fluid_fraction: T > 0`",
        {"fluid_fraction": "T > 0"},
    ),
    "fill value": (
        SOUND | {"T": np.where(SOLID, 9999, SOUND["T"])},
        "`fill: 9999`",
        {"fluid_fraction": "T < 9000"},
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_gets_one_warning_and_its_remedy_none(tmp_path, fault):
    fields, text, remedy = FAULTS[fault]
    found = warnings_in(run(tmp_path, [fields], summary("rho * cp")).stderr)
    [warning] = [line for line in found if "non-finite" not in line]
    assert text in warning
    run(tmp_path, [fields], summary("rho * cp", define=remedy), "--strict")


def test_studies_that_the_fault_cannot_touch_are_not_warned(tmp_path):
    fields = SOUND | CARBON | {"p": 3.0}
    run(tmp_path, [fields], summary("div(u)", "Y_H2O", "norm(grad(p))"), "--strict")
    run(tmp_path, [SOUND | {"p": 3.0, "u_x": np.nan}], summary("heat_release"), "--strict")


def test_every_command_finds_a_fault_that_starts_late(tmp_path):
    data = write_native(tmp_path / "dns.h5", AXES, [SOUND] * 4 + [SOUND | {"rho": 1.1 * SOUND["rho"]}] * 2)
    mechanism = ("--set", f"input.mechanism={H2O2['mechanism']}", "--strict")
    [expected] = warnings_in(Run(tmp_path, summary("cp"), "--input", data, *mechanism, status=2).stderr)
    assert "004: rho is 1.1 to 1.1 times" in expected
    for command in (
        ("run", tmp_path / "study.yaml", "--input", data, "--dry-run"),
        ("init", data, "--output", tmp_path / "new.yaml"),
        ("convert", data, tmp_path / "copy.h5"),
    ):
        assert warnings_in(flamebrush(*command, *mechanism, status=2).stderr) == [expected]
    assert (
        expected.replace("warning", "suspicious") in flamebrush("inspect", data, *mechanism, status=2).stdout
    )


@pytest.mark.parametrize("write", [write_native, write_blastnet])
def test_a_kernel_in_a_thousandth_of_the_box_is_found_alike_on_any_ranks(tmp_path, write):
    axes, (x, y, z) = mesh((100, 80, 70), (4e-3,) * 3)
    inside = (x - 3.1e-3) ** 2 + (y - 0.9e-3) ** 2 + (z - 2.7e-3) ** 2 < 0.245e-3**2
    assert inside.mean() < 1e-3
    # Only the kernel is too dense, and the study reads no density.
    gas = flame(np.array([0.0, 1.0]))
    gas["rho"] *= [1, 1.2]
    fields = {
        name: np.where(inside, gas[name][1], gas[name][0]) for name in ("T", "rho", "Y_H2", "Y_O2", "Y_H2O")
    }
    define = {f"Y_{name}": 0 for name in ("H", "O", "OH", "HO2", "H2O2", "AR")} | {"p": 101325}
    data = write(tmp_path / "dns", axes, [fields])
    pipeline = summary("cp", input={"path": str(data)}, chemistry=H2O2, define=define)
    [alone] = warnings_in(Run(tmp_path, pipeline, "--threads", 1).stderr)
    assert "to 1.2 times" in alone
    assert warnings_in(Run(tmp_path, pipeline, "--threads", 2, ranks=2).stderr) == [alone]
    settings = [f"--set={key}={json.dumps(pipeline[key])}" for key in ("chemistry", "define")]
    assert "to 1.2 times" in flamebrush("inspect", data, *settings).stdout


def test_a_resumed_run_warns_alike_even_from_a_checkpoint_without_findings(tmp_path):
    first = run(tmp_path, [SOUND, without(SOUND, "rho") | CARBON | {"rho": 1.0}], summary("cp"))
    [expected] = warnings_in(first.stderr)
    again = ("run", first.file, "--input", tmp_path / "dns.h5", "--output", first.output, "--resume")
    assert warnings_in(flamebrush(*again).stderr) == [expected]
    for state in first.output.glob(".checkpoint/*.state"):
        state.write_bytes(state.read_bytes().replace(b'"findings"', b'"unknown_"'))
    assert warnings_in(flamebrush(*again).stderr) == [expected]


def test_a_false_period_matters_only_to_derivatives(tmp_path):
    data = write_native(tmp_path / "dns.h5", AXES, [SOUND], periodic="x")
    Run(tmp_path, summary("T"), "--input", data, "--strict")
    [warning] = warnings_in(Run(tmp_path, summary("grad(T)"), "--input", data).stderr)
    assert "x is marked periodic" in warning


def test_a_single_step_model_of_another_gas_is_found(tmp_path):
    c = np.broadcast_to(C, (32, 6, 4))
    temperature = 500 + 1500 * c
    fields = {"c": c, "T": temperature, "p": 3e5, "rho": 3e5 * 29 / cantera.gas_constant / temperature}
    found = warnings_in(
        run(tmp_path, [fields], summary("omega_c / S_L", chemistry={"model": "one_step"})).stderr
    )
    assert ["from 300 to 1680 K" in found[0], "imply 300000 Pa" in found[1]] == [True, True]
    own = {"model": "one_step", "unburnt_temperature": 500, "temperature_ratio": 4, "pressure": 3e5}
    run(tmp_path, [fields], summary("omega_c / S_L", chemistry=own), "--strict")


def test_solid_cells_of_published_data_raise_no_alarm(data):
    flamebrush("inspect", data / "pelelmex/plt_eb_3d", "--strict")
