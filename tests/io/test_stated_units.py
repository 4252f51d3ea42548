"""A unit that a file or the user states is applied, or else the run says that it is not."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.datasets import convert, refusal
from support.studies import Run, cantera_mechanism

X = np.arange(6) / 1024
ONE = np.ones(6)


def write_columns(folder, names, x="x"):
    rows = [f"{point}," + ",".join("2" for _ in names) for point in X]
    (folder / "a.csv").write_text("\n".join([",".join([x, *names]), *rows, ""]))
    return folder / "a.csv"


def write_fields(folder, fields, units=None, **attributes):
    with h5py.File(folder / "a.h5", "w") as out:
        out.update({"x": X} | {name: value * ONE for name, value in fields.items()})
        out.attrs.update(attributes)
        for name, unit in (units or {}).items():
            out[name].attrs["units"] = unit
    return folder / "a.h5"


@pytest.mark.parametrize(
    "columns",
    [
        {"p [mbar]": ("p", 200), "HRR [MW/m3]": ("heat_release", 2e6), "rho [g/L]": ("rho", 2)},
        {"p (psi)": ("p", 13789.5146), "HRR [mW/mL]": ("heat_release", 2e3), "mu [cP]": ("mu", 2e-3)},
        {"mu (mPa s)": ("mu", 2e-3), "rho [mg L-1]": ("rho", 2e-3), "u [km/h]": ("u_x", 2 / 3.6)},
        {"T_C": ("T", 275.15), "u_cms": ("u_x", 0.02), "hrr_MWm3": ("heat_release", 2e6)},
        {"T_degC": ("T", 275.15), "rho_g_cm3": ("rho", 2e3), "p/bar": ("p", 2e5), "X_NO_ppm": ("X_NO", 2e-6)},
        {"T": ("T", 2), "T_C": ("T_C", 2), "p_bar": ("p_bar", 2), "u_rms": ("u_rms", 2)},
        {"Mole_fraction_H2_()": ("X_H2", 2), "Mass_fraction_CH2(S)_()": ("Y_CH2(S)", 2)},
        {"T": ("T", 2), "V": ("u_x", 2), "RHO": ("rho", 2)},
    ],
    ids="+".join,
)
def test_headers(tmp_path, columns):
    flame = convert(write_columns(tmp_path, columns))
    for name, value in columns.values():
        assert_allclose(flame[name], value, rtol=1e-8, err_msg=name)


@pytest.mark.parametrize("name", ["p [barg]", "static (inHg)", "p_bar", "Pstat_atm"])
def test_renaming_does_not_hide_a_doubtful_unit(tmp_path, name):
    def run(**keys):
        source = {"path": str(write_columns(tmp_path, [name])), "names": {name: "p"}, **keys}
        return Run(tmp_path, {"input": source, "analyses": {"s": {"type": "summary", "of": "p"}}})

    assert "without conversion" in run().stderr
    answered = run(units={"p": "bar"})
    assert "without conversion" not in answered.stderr
    assert_allclose(answered["s"]["mean"], 2e5)


def test_an_unreadable_unit_is_reported_until_it_is_given(tmp_path):
    file = write_columns(tmp_path, ["rho [lb/ft3]"])
    assert "cannot read 'lb/ft3'" in convert(file).messages
    assert_allclose(convert(file, units={"rho": "16 kg/m^3"})["rho"], 32)
    assert (
        "cannot read the unit 'lb/ft3'"
        in convert(write_fields(tmp_path, {"rho": 1}, rho_units="lb/ft3")).messages
    )


def test_a_pipeline_may_convert_a_column_by_itself(tmp_path):
    write_columns(tmp_path, ["u_cms"])
    run = Run(tmp_path, "{input: {path: a.csv}, analyses: {s: {type: summary, of: [u_cms / 100, u_x]}}}")
    assert_allclose(run["s"]["mean"], [0.02, 0.02])


def test_units_of_xdmf(tmp_path):
    (tmp_path / "a.xmf").write_text("""<Xdmf><Domain><Grid><Time Value="3" Units="ms"/>
        <Topology TopologyType="2DCoRectMesh" Dimensions="2 2"/>
        <Geometry GeometryType="ORIGIN_DXDY" Units="mm">
        <DataItem Dimensions="2">0 0</DataItem><DataItem Dimensions="2">1 1</DataItem></Geometry>
        <Attribute Name="p" Units="mbar"><DataItem Dimensions="2 2">5 5 5 5</DataItem></Attribute>
        </Grid></Domain></Xdmf>""")
    run = Run(tmp_path, "{input: {path: a.xmf}, analyses: {s: {type: summary, of: [p, x, t]}}}")
    assert_allclose(run["s"]["max"], [500, 1e-3, 3e-3])


@pytest.mark.parametrize(
    ("attributes", "units", "seconds"),
    [
        ({"time": 3, "time_units": "ms"}, "SI", 3e-3),
        ({"t": 3, "t_unit": "microseconds since ignition"}, "SI", 3e-6),
        ({"time_ms": 3}, "SI", 3e-3),
        ({"time": 3}, {"time": "0.5 ms"}, 1.5e-3),
        ({"time": 3, "time_units": "ms"}, {"time": "us"}, 3e-6),
        ({"time": 3, "time_units": "steps"}, "SI", 3),
    ],
)
def test_the_unit_of_time(tmp_path, attributes, units, seconds):
    source = {"path": str(write_fields(tmp_path, {"T": 300}, **attributes)), "units": units}
    run = Run(tmp_path, {"input": source, "analyses": {"s": {"type": "summary", "of": "t"}}})
    assert_allclose(run["s"]["mean"], seconds)
    assert ("as a time" in run.stderr) == (seconds == 3)


def test_a_system_patterns_and_partial_densities(tmp_path):
    fields = {"rho": 2e-3, "Y_H2": 0.5, "Y_N2": 0.75, "X_O2": 21, "X_NO": 5, "visc": 3, "u": 100}
    units = {"X_NO": "ppm", "system": "CGS", "Y_<k>": "kg/m^3", "Y_N2": "1", "X_*": "%", "visc": "cP"}
    flame = convert(write_fields(tmp_path, fields), units=units, grid={"unit": "10 mm"})
    names = ["rho", "Y_H2", "Y_N2", "X_O2", "X_NO", "visc", "u_x"]
    assert_allclose([flame[name].mean() for name in names], [2, 0.25, 0.75, 0.21, 5e-6, 3e-3, 1])
    assert_allclose(flame.axes[0], X / 100)
    assert "holds no rho" in refusal(write_fields(tmp_path, {"Y_H2": 1}), units={"Y_H2": "kg/m^3"})
    assert "no variable 'X_*'" in refusal(tmp_path / "a.h5", units={"X_*": "%"})
    assert "positive factor" in refusal(tmp_path / "a.h5", grid={"unit": "0 mm"})


def test_the_advice_on_molar_rates_works(tmp_path):
    file = write_fields(tmp_path, {"omega_H2": -3, "omega_O2": 2, "omega_z": 7})
    message = refusal(file, units={"omega_H2": "mol/cm^3/s"})
    names, units, define = (part for part in message.split("'") if ": {" in part)
    run = Run(
        tmp_path,
        f"""{{input: {{path: a.h5, {names}, {units}}}, {define},
        chemistry: {{mechanism: {cantera_mechanism("h2o2.yaml")}}},
        analyses: {{s: {{type: summary, of: [omega_H2, omega_O2, omega_z]}}}}}}""",
    )
    assert_allclose(run["s"]["mean"], [-3e3 * 2.016, 2e3 * 31.998, 7], rtol=1e-4)


def test_bare_species_and_masks_among_fields(tmp_path):
    file = write_fields(tmp_path, {"H2": 0.25, "N2": 0.75, "C": 0.5, "solid": 0})
    messages = convert(file).messages
    assert "'fractions: mass' or" in messages
    assert "fluid_fraction: 1 - solid" in messages
    assert set(convert(file, fractions="mole").units) == {"X_H2", "X_N2", "C", "solid"}


def test_the_terms_of_c_have_the_units_of_the_catalogue(tmp_path):
    flame = convert(write_fields(tmp_path, {"c": 0.5, "D": 1e-5, "omega_c": 3}))
    assert flame.units == {"c": "1", "D": "m^2/s", "omega_c": "kg/m^3/s"}
    assert not convert(write_fields(tmp_path, {"c": 340, "D": 2})).units.get("D")
