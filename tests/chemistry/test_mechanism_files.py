"""Finding mechanisms, taking parts from other files, and converting other formats."""

import os
import shutil
import sys

import cantera as ct
import numpy as np
import pytest
from cantera import yaml2ck
from chemistry.cantera_reference import (
    SHIPPED,
    assert_same_thermo_and_rates,
    assert_same_transport,
    ours,
    random_states,
    run_driver,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

IMPORTING = """
units: {length: m, quantity: kmol, activation-energy: kJ/mol}
phases:
- name: mixed
  thermo: ideal-gas
  species:
  - parts/h2o2.yaml/species: [H2, H, O, O2, OH, H2O, HO2, N2]
  - gri30.yaml/species: [N, NO]
  kinetics: gas
  reactions:
  - parts/h2o2.yaml/reactions: declared-species
  - own: all
  skip-undeclared-third-bodies: true
  transport: mixture-averaged
own:
- units: {activation-energy: K}
- equation: N + NO <=> N2 + O
  rate-constant: {A: 2.7e+10, b: 0, Ea: 180}
"""

# One made-up reaction in each of the older formats: 2 O => O2 at 1e12 cm^3/mol/s.
CTI = """
units(length="cm", quantity="mol")
ideal_gas(name="gas", elements="O", species="O O2", reactions="all")
species(name="O", atoms="O:1", thermo=NASA([200, 4000], [2.5, 0, 0, 0, 0, 29000, 5]))
species(name="O2", atoms="O:2", thermo=NASA([200, 4000], [3.5, 0, 0, 0, 0, -1000, 4]))
reaction("2 O => O2", [1e12, 0, 0])
"""
XML_SPECIES = """<species name="{}"><atomArray>O:{}</atomArray><thermo><NASA Tmin="200" Tmax="4000">
<floatArray name="coeffs" size="7">{}, 0, 0, 0, 0, 0, 5</floatArray></NASA></thermo></species>"""
XML = f"""<?xml version="1.0"?>
<ctml><phase dim="3" id="gas"><elementArray datasrc="elements.xml">O</elementArray>
<speciesArray datasrc="#species_data">O O2</speciesArray><reactionArray datasrc="#reaction_data"/>
<thermo model="IdealGas"/><kinetics model="GasKinetics"/><transport model="None"/></phase>
<speciesData id="species_data">{XML_SPECIES.format("O", 1, 2.5)}
{XML_SPECIES.format("O2", 2, 3.5)}</speciesData>
<reactionData id="reaction_data"><reaction reversible="no" id="0001"><equation>2 O =] O2</equation>
<rateCoeff><Arrhenius><A>1e9</A><b>0</b><E units="cal/mol">0</E></Arrhenius></rateCoeff>
<reactants>O:2</reactants><products>O2:1</products></reaction></reactionData></ctml>
"""
NO_CELLS = np.zeros(0)


def check(settings, folder, gas, *flags, **options):
    states = random_states(gas)
    result = ours(settings, folder, gas, states, "--transport", *flags, **options)
    assert_same_thermo_and_rates(result, gas, states)
    assert_same_transport(result, gas, states)
    return result


def refusal(settings, folder, **options):
    return run_driver(settings, folder, NO_CELLS, status=2, **options).stderr


def test_a_mechanism_of_several_files_is_stored_as_one(tmp_path):
    (tmp_path / "parts").mkdir()
    shutil.copy(SHIPPED / "h2o2.yaml", tmp_path / "parts")
    (tmp_path / "mixed.yaml").write_text(IMPORTING)
    gas = ct.Solution(tmp_path / "mixed.yaml")
    first = check({"mechanism": "mixed.yaml"}, tmp_path, gas)

    shutil.rmtree(tmp_path / "parts")
    stored = shutil.copy(tmp_path / "stored.yaml", tmp_path / "alone.yaml")
    without_cantera = os.environ | {"FLAMEBRUSH_PYTHON": str(tmp_path / "none"), "CANTERA_DATA": ""}
    again = check({"mechanism": stored}, tmp_path, ct.Solution(stored), env=without_cantera)
    np.testing.assert_array_equal(again["net"], first["net"])


def test_names_are_looked_up_nearby_then_in_cantera_data_then_in_cantera(tmp_path):
    listed = tmp_path / "listed"
    listed.mkdir()
    environment = os.environ | {"CANTERA_DATA": f"{tmp_path / 'missing'}:{listed}"}

    def n_species():
        return run_driver({"mechanism": "h2o2.yaml"}, tmp_path, NO_CELLS, env=environment).stdout.count("\n")

    assert n_species() == 10
    shutil.copy(SHIPPED / "air.yaml", listed / "h2o2.yaml")
    assert n_species() == 8
    shutil.copy(SHIPPED / "gri30.yaml", tmp_path / "h2o2.yaml")
    assert n_species() == 53
    assert "settings:1:16: cannot find the file 'other.yaml'" in refusal(
        {"mechanism": "other.yaml"}, tmp_path
    )


def test_chemkin_files_are_converted_without_a_trace(tmp_path):
    inputs, temporary = tmp_path / "it's $(here); -x", tmp_path / "temporary"
    inputs.mkdir()
    temporary.mkdir()
    files = {
        "mechanism": inputs / "chem.dat",
        "thermo": inputs / "th.dat",
        "transport_data": inputs / "tr.dat",
    }
    gas = ct.Solution("h2o2.yaml")
    yaml2ck.convert(gas, None, *files.values())
    files["thermo"].write_text(files["thermo"].read_text(), encoding="utf-16", newline="\r\n")
    environment = os.environ | {"TMPDIR": str(temporary), "FLAMEBRUSH_PYTHON": sys.executable}

    states = random_states(gas)
    result = ours(files, tmp_path, gas, states, "--transport", env=environment)
    assert_same_thermo_and_rates(result, ct.Solution(tmp_path / "stored.yaml"), states)
    assert_same_transport(result, gas, states)
    np.testing.assert_allclose(
        ct.Solution(tmp_path / "stored.yaml").forward_rate_constants,
        ct.Solution("h2o2.yaml").forward_rate_constants,
        rtol=1e-6,
    )

    message = refusal({"mechanism": files["mechanism"]}, tmp_path, env=environment)
    assert "chem.dat: Cantera's ck2yaml cannot convert it" in message
    assert "name that with 'thermo'" in message
    assert sorted(inputs.iterdir()) == sorted(files.values())
    assert not list(temporary.iterdir())
    assert "pip install cantera" in refusal(
        files, tmp_path, env=os.environ | {"FLAMEBRUSH_PYTHON": str(tmp_path / "none")}
    )


@pytest.fixture
def chemkin(tmp_path):
    """The text of a mechanism with its thermodynamic data."""
    yaml2ck.convert(ct.Solution("h2o2.yaml", transport_model=None), None, tmp_path / "whole.inp")
    return (tmp_path / "whole.inp").read_text()


def test_a_chemkin_file_that_was_cut_off_is_no_smaller_mechanism(tmp_path, chemkin):
    heading = chemkin[: chemkin.index("REACTIONS")].count("\n") + 1
    start = chemkin[: chemkin.rindex("DUPLICATE")]
    for text, message in [
        (start, f"chem.inp:{heading}:1: these reactions have no END"),
        (start + "\0" * 99 + "\nEND\n", f"chem.inp:{start.count(chr(10)) + 1}:1: here is a NUL byte"),
        ("\n", "chem.inp: this mechanism file is empty"),
    ]:
        (tmp_path / "chem.inp").write_text(text)
        assert message in refusal({"mechanism": "chem.inp"}, tmp_path)

    (tmp_path / "chem.inp").write_text(chemkin[: chemkin.index("REACTIONS")])
    assert "chem.inp has no reactions" in run_driver({"mechanism": "chem.inp"}, tmp_path, NO_CELLS).stderr


def test_a_chemkin_file_may_have_short_keywords_and_notes_after_its_end(tmp_path, chemkin):
    text = chemkin.replace("ELEMENTS", "elem").replace("REACTIONS", "reac").rstrip().removesuffix("END")
    (tmp_path / "chem.inp").write_text(text + "  end! of the reactions\n\n! Last checked in May\n")
    run_driver({"mechanism": "chem.inp"}, tmp_path, NO_CELLS)
    assert ct.Solution(tmp_path / "stored.yaml").n_reactions == ct.Solution("h2o2.yaml").n_reactions


def test_a_failed_conversion_names_the_file_of_thermodynamic_data(tmp_path):
    yaml2ck.convert(ct.Solution("h2o2.yaml"), None, tmp_path / "chem.inp", tmp_path / "therm.dat")
    (tmp_path / "cut.dat").write_text((tmp_path / "therm.dat").read_text()[:1500])
    assert "cut.dat. It says:" in refusal({"mechanism": "chem.inp", "thermo": "cut.dat"}, tmp_path)


def test_a_chemkin_mechanism_from_pelephysics(tmp_path, data):
    folder = data / "mechanisms" / "li2004_h2"
    files = {"mechanism": "mechanism.inp", "thermo": "therm.dat", "transport_data": "tran.dat"}
    check(
        {key: folder / name for key, name in files.items()}, tmp_path, ct.Solution(folder / "mechanism.yaml")
    )


@pytest.mark.parametrize(("name", "text"), [("old.cti", CTI), ("old.xml", XML)], ids=["cti", "xml"])
def test_older_cantera_formats(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    run_driver({"mechanism": name}, tmp_path, np.array([0.015999, 1000, 1, 0]), "--trust-cti")
    *_, forward, reverse = np.fromfile(tmp_path / "results")
    assert (forward, reverse) == (pytest.approx(1e6, rel=1e-12), 0)
    stored = (tmp_path / "stored.yaml").read_text()
    assert "date:" not in stored
    assert "flamebrush-" not in stored, "the temporary folder's name differs from run to run"


def test_a_cti_file_is_not_run_unless_it_is_trusted(tmp_path):
    mark = tmp_path / "ran"
    (tmp_path / "old.CTI").write_text(f"open({str(mark)!r}, 'w').close()\n{CTI}")
    assert "--trust-cti" in refusal({"mechanism": "old.CTI"}, tmp_path)
    assert not mark.exists()
    run_driver({"mechanism": "old.CTI"}, tmp_path, NO_CELLS, "--trust-cti")
    assert mark.exists()
