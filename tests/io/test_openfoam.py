"""OpenFOAM cases in every form give back the arrays that they were written from."""

import shutil

import cantera as ct
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.datasets import convert
from support.foam_cases import Case, Style, numbered, write_dictionary
from support.programs import flamebrush
from support.studies import Run, cantera_mechanism, rows_where

SHAPE = (9, 6, 5)
PLANES = [np.linspace(-1e-3, 2e-3, 10), 1e-4 * 1.3 ** np.arange(7), np.linspace(0, 1e-3, 6)]
CELLS = numbered(SHAPE)
RANDOM = np.random.default_rng(1)
T = RANDOM.uniform(300, 2000, SHAPE).astype("f4").astype("f8")
T[:4] = 300  # Some ranks are uniform.
U = RANDOM.normal(size=(*SHAPE, 3)).astype("f4").astype("f8")
CYCLIC = dict.fromkeys(["xmin", "xmax", "zmin", "zmax"], "cyclic")

BOXES = [part.ravel("F") for part in (CELLS[4:, 2:], CELLS[:4], CELLS[4:, :2, :3], CELLS[4:, :2, 3:])]
ORDERS = {
    "grid": None,
    "turned": [CELLS[::-1, :, ::-1].transpose(1, 2, 0).ravel("F")],
    "blocks": [np.concatenate([CELLS[5:, ::-1].ravel("C"), CELLS[:5].ravel("F")])],
    "renumbered": [RANDOM.permutation(CELLS.size)],
    "boxes": BOXES,
    "ragged": [BOXES[1], np.arange(0), *np.array_split(RANDOM.permutation(CELLS[4:].ravel()), 2)],
}
STYLES = {
    "ascii": Style(),
    "gzipped": Style(gzipped=True),
    "binary": Style(binary=True),
    "unstated widths": Style(binary=True, arch=False, label="<i8", scalar="<f4"),
    "gzipped binary": Style(binary=True, gzipped=True, arch=False),
    "big-endian": Style(binary=True, label=">i8", scalar=">f8"),
}


def small_case(folder, **keys):
    return Case(folder, PLANES, **keys).mesh().fields("0.5", {"T": T, "U": U})


@pytest.mark.parametrize(
    ("order", "style", "groups"),
    [(order, style, None) for order in ORDERS for style in ("ascii", "binary")]
    + [("ragged", style, None) for style in list(STYLES)[1:] if style != "binary"]
    + [("turned", "unstated widths", None), ("boxes", "ascii", [0]), ("ragged", "gzipped binary", [0])]
    + [("boxes", "binary", [0, 1, 3])],
)
def test_every_form_gives_the_same_grid_and_values(tmp_path, order, style, groups):
    small_case(tmp_path, style=STYLES[style], ranks=ORDERS[order], groups=groups, types=CYCLIC)
    read = convert(tmp_path)
    assert (read.periodic, read.times, read.messages.count("warning")) == ([True, False, True], [0.5], 0)
    for centres, planes in zip(read.axes, PLANES, strict=True):
        assert_allclose(centres, (planes[1:] + planes[:-1]) / 2, 0, 1e-6 * np.ptp(planes))
    assert_array_equal(read["T"], T)
    assert_array_equal(np.stack([read[f"u_{axis}"] for axis in "xyz"], -1), U)
    part = convert(tmp_path, region={"x": ["2 cells", "7 cells"], "z": ["1 cells", "3 cells"]})
    assert_array_equal(part["u_y"], U[2:7, :, 1:3, 1])


def test_version_5_does_not_count_its_collated_ranks(tmp_path):
    small_case(tmp_path, ranks=BOXES, groups=[0])
    (tmp_path / "processors4").rename(tmp_path / "processors")
    assert_array_equal(convert(tmp_path)["T"], T)


def test_graded_cells_have_their_true_volumes_despite_rounded_points(tmp_path):
    def jitter(points):
        return points + 1e-5 * np.ptp(points, axis=0) * RANDOM.uniform(-1, 1, points.shape)

    small_case(tmp_path / "case", style=Style(digits=6), ranks=BOXES, move=jitter)
    run = Run(tmp_path, {"input": {"path": "case"}, "analyses": {"all": {"type": "summary", "of": "T"}}})
    assert_allclose(run["all"]["integral"], np.einsum("ijk,i,j,k", T, *map(np.diff, PLANES)), 1e-4)


def test_large_text_fields_pass_through_a_temporary_file(tmp_path, monkeypatch):
    shape = (40, 40, 28)
    velocity = RANDOM.integers(-99, 99, (*shape, 3)).astype(float)
    case = Case(tmp_path / "case", [np.arange(n + 1) for n in shape], Style(binary=True)).mesh()
    case.style = Style(gzipped=True)
    case.fields("1", {"U": velocity})
    assert_array_equal(convert(case.folder, ranks=2)["u_z"], velocity[..., 2])
    monkeypatch.setenv("TMPDIR", str(tmp_path / "absent"))
    assert "Set TMPDIR" in flamebrush("convert", case.folder, tmp_path / "out.h5", status=1).stderr


def test_times_are_sorted_by_value_and_taken_from_whichever_form_holds_them(tmp_path):
    whole, split = Case(tmp_path, PLANES).mesh(), Case(tmp_path, PLANES, ranks=BOXES).mesh()
    whole.fields("0", {"T": T}).fields("0.orig", {"T": T, "U": U}).fields("9.5e-05", {"T": T + 1, "U": U})
    whole.fields("0.0001", {"T": T + 2})  # Reconstructed in part.
    split.fields("0.0001", {"T": T + 2, "U": U}).fields("0.002", {"T": T + 3, "U": U, "T.orig": T})
    write_dictionary(tmp_path / "9.5e-05/uniform/time", "value 9.512e-05;")
    read = convert(tmp_path)
    assert read.times == [9.512e-05, 1e-4, 2e-3]
    assert "time 0 holds only the solver's input" in read.messages
    for i, fields in enumerate(read.snapshots):
        assert set(fields) == {"T", "u_x", "u_y", "u_z"}
        assert_array_equal(fields["T"], T + i + 1)
    assert convert(tmp_path / "0").times == [0]
    (tmp_path / "case.foam").touch()
    whole.fields("0", {"U": U})
    assert convert(tmp_path / "case.foam").times == [0, *read.times]
    shutil.copytree(tmp_path / "9.5e-05", tmp_path / "7")
    copied = convert(tmp_path / "7")
    assert copied.times == [7]
    assert "disagrees with its folder's name" in copied.messages


def test_a_mesh_in_a_time_folder_holds_from_then_on(tmp_path):
    small_case(tmp_path)
    later = Case(tmp_path, PLANES, ranks=ORDERS["renumbered"]).mesh("1")
    later.fields("1", {"T": T, "U": U}).fields("2", {"T": T, "U": U})
    snapshots = convert(tmp_path).snapshots
    assert_array_equal([fields["T"] for fields in snapshots], [T] * 3)
    later.move = lambda points: 2 * points
    later.mesh("2")
    for name in ("faces", "owner", "neighbour", "boundary"):
        (tmp_path / "2/polyMesh" / name).unlink()
    assert "another grid" in flamebrush("convert", tmp_path, tmp_path / "out.h5", status=2).stderr


def test_a_time_from_before_renumbering_brings_a_warning(tmp_path):
    shape = (40, 30, 1)
    planes = [np.arange(n + 1) * 1e-4 for n in shape]
    i, j, _ = np.indices(shape)
    by_diagonals = Case(tmp_path, planes, ranks=[np.argsort((i + j).ravel("F"), kind="stable")]).mesh()
    Case(tmp_path, planes).fields("1", {"T": 1000 + 500 * np.tanh((i - 20) / 3)})
    by_diagonals.fields("2", {"T": 1000 + 500 * np.tanh((i + j - 30) / 3)})
    assert "scrambled" in convert(tmp_path / "1").messages
    assert "scrambled" not in convert(tmp_path / "2").messages


@pytest.mark.parametrize(
    ("types", "warning"),
    [
        ({"ymin": "cyclic", "ymax": "cyclic"}, "y is cyclic, but it is graded"),
        ({"xmin": "cyclic"}, "do not pair all faces across x"),
    ],
)
def test_cyclic_patches_that_make_no_periodic_axis_bring_a_warning(tmp_path, types, warning):
    read = convert(small_case(tmp_path, types=types).folder)
    assert read.periodic == [False] * 3
    assert warning in read.messages


def test_names_go_by_letter_case_and_dimensions(tmp_path):
    scalars = "H h H2 CH2(S) AR V Co T rho rho_0 Ux gas_Q dQ R_H2 CP Y_O2 Y_O2_0 cloud:rhoTrans_H2"
    dimensions = {
        "h": "[0 2 -2 0 0]",
        "V": "[volume]",
        "T": "[temperature]",
        "rho": "[mass/length^3]",
        "H": "[]",
    }
    dimensions |= {"rho_0": "[kg m^-3]", "Ux": "[0 1 -1 0 0]", "gas_Q": "[1 -1 -3 0 0]", "dQ": "[1 2 -3 0 0]"}
    dimensions |= {"R_H2": "[1 -3 -1 0 0]", "CP": "[0 2 -2 -1 0]", "C": "[length]"}
    stress = RANDOM.normal(size=(*SHAPE, 6))
    fields = dict.fromkeys(scalars.split(), T) | {"U": U, "C": U, "sigma": stress}
    Case(tmp_path, PLANES).mesh().fields("1", fields, **dimensions)
    write_dictionary(
        tmp_path / "1/phi", "dimensions [1 0 -1 0 0]; internalField uniform 0;", "surfaceScalarField"
    )
    read = convert(tmp_path)
    names = "Y_H h Y_H2 Y_CH2(S) Y_AR V Co T rho rho_0 Ux heat_release dQ omega_H2 cp Y_O2 previous_Y_O2_0"
    names += " cloud:rhoTrans_H2 u_x u_y u_z C_x C_y C_z"
    assert set(read.units) == {*names.split(), *(f"sigma_{i}{j}" for i in "xyz" for j in "xyz")}
    assert [read.units[name] for name in ("V", "rho_0", "C_x")] == ["m^3", "kg/m^3", "m"]
    assert_array_equal([read["sigma_zy"], read["sigma_yy"]], [stress[..., 4], stress[..., 3]])
    assert "is called" not in read.messages


def hydrogen_case(folder, **dimensions):
    """Time 0 as it is written by hand. Returns the density."""
    case = Case(folder, PLANES).mesh()
    case.fields("0", {"T": T, "N2": 0 * T + 0.7, "O2": 0 * T + 0.3, "p": 0 * T + 2e5}, **dimensions)
    write_dictionary(folder / "system/values", "gas { none 0; }")
    text = '#include "<system>/values"\ndimensions [];\nzero uniform $gas.none;\ninternalField $zero;'
    write_dictionary(folder / "0/Ydefault", text, "volScalarField")
    gas = ct.Solution("h2o2.yaml")
    gas.TPY = 1000, 2e5, "N2:0.7,O2:0.3"
    return gas.density * 1000 / T


DENSITY = {"input": {"path": "case"}, "analyses": {"all": {"type": "summary", "of": ["rho", "Y_OH"]}}}


def deepflame(case, mechanism):
    shutil.copy(mechanism, case)
    write_dictionary(case / "system/paths", 'where "/home/author/mechanisms";')
    text = '#include "../system/paths"\nCanteraMechanismFile "${where}/h2o2.yaml";'
    write_dictionary(case / "constant/CanteraTorchProperties", text)


def chemkin(case, mechanism):
    (case / "chemkin").mkdir()
    files = {"mechanism_path": case / "chemkin/chem.inp", "thermo_path": case / "chemkin/therm.dat"}
    ct.Solution(mechanism).write_chemkin(**files, quiet=True)
    text = 'CHEMKINFile "$FOAM_CASE/chemkin/chem.inp";\nCHEMKINThermoFile "<case>/chemkin/therm.dat";'
    write_dictionary(case / "constant/thermophysicalProperties", text)


@pytest.mark.parametrize("solver", [deepflame, chemkin])
def test_the_case_names_its_mechanism(tmp_path, solver):
    density = hydrogen_case(tmp_path / "case")
    solver(tmp_path / "case", cantera_mechanism("h2o2.yaml"))
    run = Run(tmp_path, DENSITY)
    assert_allclose(run["all"]["min"], [density.min(), 0], 1e-6)


def test_a_mechanism_in_openfoams_form_gives_the_species(tmp_path):
    Case(tmp_path, PLANES).mesh().fields("1", dict.fromkeys(["fuel", "C", "O2", "CO"], T))
    write_dictionary(tmp_path / "constant/physicalProperties", '#include "speciesThermo"')
    (tmp_path / "constant/speciesThermo").write_text("species 3(fuel C O2);\nO2 { specie { molWeight 32; } }")
    read = convert(tmp_path)
    assert set(read.units) == {"Y_fuel", "Y_C", "Y_O2", "CO"}
    assert "need the original" in read.messages


@pytest.mark.parametrize("dimensions", ["[0 2 -2 0 0 0 0]", "[kinematicPressure]", "[unheardOf]"])
def test_a_kinematic_pressure_stays_out_of_the_gas_law(tmp_path, dimensions):
    hydrogen_case(tmp_path / "case", p=dimensions)
    deepflame(tmp_path / "case", cantera_mechanism("h2o2.yaml"))
    assert "stays out of the gas law" in Run(tmp_path, DENSITY, status=2).stderr


def test_a_resumed_run_notices_a_change_on_one_rank(tmp_path):
    case = small_case(tmp_path / "case", ranks=BOXES)
    pipeline = {"input": {"path": "case"}, "analyses": {"all": {"type": "summary", "of": "T"}}}
    Run(tmp_path, pipeline)
    file = case.folder / "processor1/0.5/T"
    file.write_text(file.read_text().replace("uniform 300", "uniform 200"))
    assert "T of the snapshot 0.5 has changed" in Run(tmp_path, pipeline, "--resume", status=2).stderr


def test_a_resumed_run_notices_a_change_in_an_included_file(tmp_path):
    hydrogen_case(tmp_path / "case")
    deepflame(tmp_path / "case", cantera_mechanism("h2o2.yaml"))
    Run(tmp_path, DENSITY)
    write_dictionary(tmp_path / "case/system/values", "gas { none 1e-9; }")
    assert "has changed" in Run(tmp_path, DENSITY, "--resume", status=2).stderr


def test_round_off_in_the_heat_release_of_an_unlit_gas_brings_no_warning(tmp_path):
    Case(tmp_path, PLANES).mesh().fields("1", {"T": T, "Qdot": 1e-9 * (300 - T)})
    assert "give off heat" not in flamebrush("inspect", tmp_path).stdout
    Case(tmp_path, PLANES).fields("1", {"Qdot": 1e6 * (300 - T)})
    assert "give off heat" in flamebrush("inspect", tmp_path).stdout


# Minimum, maximum, volume mean and one cell, as foamlib and fluidfoam read them.
PUBLIC = {
    "h2_vortex_2d": [
        ("5e-06", "T", 300.048, 1637.47, 493.20361, 634.623),
        ("9e-05", "T", 303.972, 1244.01, 493.08974, 678.365),
        ("9.5e-05", "T", 304.431, 1250.35, 497.19070, 689.789),
        ("9.5e-05", "u_y", -4.21563, 4.21562, -7.5117827e-6, 1.3751),
        ("9.5e-05", "Y_OH", 1.26978e-30, 0.00208531, 1.3917012e-4, 9.58171e-5),
        ("9.5e-05", "heat_release", -3.1947e-8, 2.15344e9, 3.1904724e8, 8.77059e8),
        ("9.5e-05", "rho", 0.24307, 1.21737, 0.85318429, 0.513802),
    ],
    "h2_flame_1d": [
        ("1e-05", "T", 299.932, 2390.28, 1332.1927, 300.168),
        ("0.001", "T", 299.976, 2330.7, 1263.4205, 301.525),
        ("0.001", "u_x", 2.34142, 16.4701, 9.1003320, 2.34177),
        ("0.001", "heat_release", -2.68975e-27, 1.39202e10, 3.5769830e8, 1.58793e-9),
        ("0.00101", "T", 299.977, 2330.7, 1263.5793, 301.527),
    ],
    "channel_3d": [
        ("1", "u_x", 0.0096898, 0.17684, 0.13329784, 0.11431),
        ("2", "u_x", 0.00978012, 0.176553, 0.13330043, 0.109218),
        ("2", "u_z", -0.0260727, 0.0271269, -8.5271797e-6, 0.00317252),
        ("2", "p_kinematic", -1.92234e-4, 7.91727e-4, 2.0877551e-4, 1.68933e-4),
    ],
}


@pytest.mark.parametrize(
    ("name", "probe", "first_x", "periodic"),
    [
        ("h2_vortex_2d", (40, 90, 0), 2.45436926e-5, [True, True, False]),
        ("h2_flame_1d", (250, 0, 0), 1.62812425e-5, [False] * 3),
        ("channel_3d", (13, 4, 9), 0.1, [True, False, True]),
    ],
)
def test_public_cases_give_the_values_of_other_readers(data, tmp_path, name, probe, first_x, periodic):
    case = data / "openfoam" / name
    read = convert(case)
    assert read.periodic == periodic
    assert_allclose(read.axes[0][0], first_x, 1e-8)
    summary = {"type": "summary", "of": sorted({row[1] for row in PUBLIC[name]}), "per_snapshot": True}
    table = Run(tmp_path, {"input": {"path": str(case)}, "analyses": {"all": summary}}, "--strict")["all"]
    for time, variable, *expected in PUBLIC[name]:
        index = np.argmin(np.abs(np.array(read.times) - float(time)))
        row = rows_where(table, quantity=variable, time=read.times[index])
        found = [*row["min"], *row["max"], *row["mean"], read.snapshots[index][variable][probe]]
        assert_allclose(found, expected, 1e-7, err_msg=f"{variable} at {time}")


@pytest.mark.parametrize("name", PUBLIC)
def test_public_cases_need_nothing_set_by_hand(data, folder, name):
    assert "suspicious" not in flamebrush("inspect", data / "openfoam" / name).stdout
    flamebrush("init", data / "openfoam" / name, "--output", "study.yaml")
    flamebrush("run", "study.yaml", "--output", "results")
    assert (folder / "results/report.html").exists()
