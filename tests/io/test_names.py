"""What stored names mean in whole files: coordinates, kinds of fractions and systems of units."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.datasets import convert, refusal, write_plotfile
from support.programs import flamebrush
from support.studies import Run

X = np.array([0, 1, 3, 4, 7]) * 1e-4
T = 300 + 2e6 * X
FRACTION = np.linspace(0, 1, 5)


def write_columns(file, columns):
    np.savetxt(
        file, np.transpose(list(columns.values())), delimiter=",", header=",".join(columns), comments=""
    )
    return file


def write_arrays(file, **arrays):
    with h5py.File(file, "w") as out:
        out.update(arrays)
    return file


@pytest.mark.parametrize(
    "columns",
    [
        {"Z": FRACTION, "y": X},
        {"r": X, "Z": FRACTION},
        {"z": X, "X": FRACTION},
        {"": np.arange(5), "height": X},
        {"No.": np.arange(1, 6), "s (mm)": 1e3 * X},
        {"x": 0 * X, "y": X},
    ],
    ids="+".join,
)
def test_a_profile_runs_along_its_coordinate(tmp_path, columns):
    flame = convert(write_columns(tmp_path / "a.csv", columns | {"T": T}))
    assert_allclose(flame.axes[0], X)
    assert "warning" not in flame.messages


def test_a_doubtful_coordinate_is_asked_for(tmp_path):
    for file, keys in [
        (write_columns(tmp_path / "a.csv", {"Z": FRACTION, "T": T}), {"Z": "x"}),
        (write_arrays(tmp_path / "a.h5", Z=FRACTION, T=T), {"Z": "z"}),
    ]:
        assert f"'names: {{Z: {keys['Z']}}}'" in refusal(file)
        assert_allclose(max(convert(file, names=keys).axes, key=len), FRACTION)
    assert "has no coordinate" in convert(write_columns(tmp_path / "b.csv", {"i": range(5), "T": T})).messages
    counted = write_columns(tmp_path / "c.csv", {"sample": range(5), "T": T})
    assert "may only number the rows" in convert(counted).messages


@pytest.mark.parametrize("dimensions", ["x", "xy", "xyz"])
def test_fields_named_like_coordinates_stay_fields(tmp_path, dimensions):
    axes = dict(zip(dimensions, [X, X[:4], X[:3]], strict=False))
    last = np.meshgrid(*axes.values(), indexing="ij")[-1]
    fields = {"T": 300 + last, "Y": 100 * last, "Z": 1000 * last, "t": 0 * last + 7}
    flame = convert(write_arrays(tmp_path / "a.h5", **axes, **fields))
    assert_allclose(flame.axes[len(axes) - 1], axes[dimensions[-1]])
    for name, values in fields.items():
        assert_array_equal(flame[name.replace("t", "t_stored")].reshape(last.shape), values)


def test_chemkin_columns_come_in_si(tmp_path):
    columns = {"Distance (cm)": 100 * X, " Temperature (C)": T - 273.15, " Axial_velocity (cm/sec)": T}
    columns |= {" Mass_fraction_SO2 ()": FRACTION, " Mass_fraction_CH2(S) ()": 1 - FRACTION}
    columns |= {" Net_heat_production_from_gas-phase_reactions (erg/cm3-sec)": T}
    flame = convert(write_columns(tmp_path / "a.csv", columns))
    expected = {"T": T, "u_x": T / 100, "Y_SO2": FRACTION, "Y_CH2(S)": 1 - FRACTION, "heat_release": T / 10}
    assert_allclose([flame[name].ravel() for name in expected], list(expected.values()))


@pytest.mark.parametrize(("basis", "units"), [("Y", "SI"), ("X", "SI"), ("Y", "CGS")])
def test_the_density_of_a_pele_flame_tells_mass_from_mole_fractions(tmp_path, basis, units):
    import cantera

    gas = cantera.Solution("h2o2.yaml")
    gas.TPX = 300, 2e5, "H2:2, O2:1, AR:3"
    fresh = gas.Y
    gas.equilibrate("HP")
    states = cantera.SolutionArray(gas, 5)
    states.HPY = gas.h, gas.P, fresh + FRACTION[:, None] * (gas.Y - fresh)

    def write(density):
        names = " ".join(f'"{name}"' for name in ["X", "temp", "u", "rho", *gas.species_names])
        rows = np.column_stack([X, states.T, T, density, getattr(states, basis)])
        np.savetxt(tmp_path / "a.dat", rows, header=f"VARIABLES = {names}\nZONE I=5", comments="")
        return tmp_path / "a.dat"

    flame = convert(write(states.density / (1 if units == "SI" else 1000)), units=units)
    assert_allclose(flame[f"{basis}_H2O"].ravel(), getattr(states("H2O"), basis).ravel())
    assert "'fractions: mass' or" in refusal(write(1 + FRACTION), units="SI")


@pytest.mark.parametrize(("code", "temperature", "to_pascal"), [("PeleC", "T", 0.1), ("PeleLMeX", "Temp", 1)])
def test_job_info_tells_the_units_of_a_plotfile(tmp_path, code, temperature, to_pascal):
    def sample(_, x, y):
        return {"pressure": 5 + 0 * x, temperature: 300 + 0 * x}

    write_plotfile(tmp_path, (0, 0), (4, 2), (4, 2), [[((0, 0), (4, 2))]], sample)
    (tmp_path / "job_info").write_text(f"{'=' * 79}\n {code} Job Information\n")
    assert_allclose(convert(tmp_path)["p"], 5 * to_pascal)
    assert_allclose(convert(tmp_path, units="SI")["p"], 5)


def test_inspect_and_the_record_show_every_decision(tmp_path):
    species = {f"Y(C{n}H2)": FRACTION for n in range(2, 62)}
    file = write_columns(tmp_path / "a.csv", {"pos [mm]": 1e3 * X, "temp [°C]": T, **species})
    text = flamebrush("inspect", file).stdout
    for entry in ("pos [mm] -> x (from mm)", "temp [°C] -> T (from °C)", "Y(<k>) -> Y_<k> for 60 species"):
        assert entry in text
    run = Run(tmp_path, {"input": {"path": "a.csv"}, "analyses": {"s": {"type": "summary", "of": "T"}}})
    names = {entry["stored"]: entry for entry in run.record()["inputs"]["names"]}
    assert len(names) == 62
    assert (names["temp [°C]"]["name"], names["temp [°C]"]["unit"]) == ("T", "°C")
    assert run["s"]["min"] == pytest.approx(573.15)
