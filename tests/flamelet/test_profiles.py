"""Flamelets from other programs' profiles, and from a mixture beside a pipeline's chemistry."""

import cantera as ct
import numpy as np
import pytest

HYDROGEN = "LiDryer_H2_p1_phi0_4000tu0300.dat"
METHANE = "PMF_CH4_1bar_300K_DRM_MixAvg.dat"


@pytest.fixture
def li(data):
    return data / "mechanisms" / "li2004_h2" / "mechanism.yaml"


def test_published_flames_import_with_their_stated_speed_and_thickness(load, data, li):
    hydrogen = load({"path": data / "flames_1d" / HYDROGEN, "mechanism": li})
    methane = load(
        data / "flames_1d" / METHANE, {"mechanism": data / "mechanisms" / "drm19" / "mechanism.yaml"}
    )
    for flame, speed, thickness in ((hydrogen, 0.228, 0.614e-3), (methane, 0.397, 0.403e-3)):
        assert [flame.S_L, flame.delta_th] == pytest.approx([speed, thickness], rel=2e-3)
        assert flame.p == pytest.approx(ct.one_atm, rel=1e-3)


@pytest.mark.parametrize("basis", ["mass", "mole"])
def test_a_csv_file_that_cantera_saved(load, mixture, li, tmp_path, basis):
    flame = ct.FreeFlame(mixture("li", "H2", 1, 300, 2e5, transport="mixture-averaged")[1], width=0.01)
    flame.solve(loglevel=0)
    flame.save(str(tmp_path / "flame.csv"), basis=basis)
    ours = load("flame.csv", {"mechanism": li})
    assert [ours.S_L, ours.p, ours.T_u, ours.T_b] == pytest.approx(
        [flame.velocity[0], 2e5, *flame.T[[0, -1]]], rel=1e-6
    )
    assert ours.delta_th == pytest.approx(
        np.ptp(flame.T) / np.max(np.diff(flame.T) / np.diff(flame.grid)), rel=0.03
    )


@pytest.fixture
def edited(data, li, tmp_path):
    """Makes a `flamelet:` key for the hydrogen flame after a change to its columns: x, T, u, rho, H2, ..."""

    def make(change):
        lines = (data / "flames_1d" / HYDROGEN).read_text().splitlines()
        columns = np.loadtxt(lines[2:]).T
        change(columns)
        np.savetxt(tmp_path / "edited.dat", columns.T, header="\n".join(lines[:2]), comments="")
        return {"path": "edited.dat", "mechanism": li}

    return make


def scaled(rows, factor):
    def change(columns):
        columns[rows] *= factor

    return change


@pytest.mark.parametrize("mirrored", [[0], [0, 2]], ids=["x", "x_and_u"])
def test_a_flame_with_its_burnt_gas_first_is_turned_around(load, edited, mirrored):
    usual = load(edited(scaled([], 1)))
    turned = load(edited(scaled(mirrored, -1)))
    assert [turned.S_L, turned.delta_th, turned.T_u] == pytest.approx(
        [usual.S_L, usual.delta_th, 298], rel=1e-9
    )


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        (scaled((2, slice(400, None)), 0.5), "not a freely propagating flame"),
        (scaled(2, 0), "not a freely propagating flame"),
        (scaled((3, slice(400, None)), 1.1), "an ideal gas of its composition"),
        (scaled(5, 0), "sum to 0.82"),
        (scaled((1, 5), -1), "T = -298"),
    ],
    ids=["strained", "at_rest", "density", "no_oxygen", "negative_T"],
)
def test_a_profile_that_is_no_free_flame_is_refused(load, edited, change, advice):
    assert advice in load(edited(change), status=2).messages


def test_a_profile_needs_its_own_mechanism_and_pressure(load, data, li):
    flames = data / "flames_1d"
    assert "names no mechanism" in load(flames / HYDROGEN, status=2).messages
    assert "holds the species 'CH2'" in load(flames / METHANE, {"mechanism": li}, status=2).messages
    wrong = load({"path": flames / HYDROGEN, "mechanism": li, "pressure": "2 atm"}, status=2)
    assert "Check the pressure" in wrong.messages


def test_a_mixture_takes_the_chemistry_that_it_does_not_name_from_the_pipeline(load, tabulate, mixture, li):
    keys = mixture("li", "H2", 0.8, 300)[0]
    table = tabulate(type="free_flame", mixture=keys, chemistry={"transport": "unity_lewis"})
    pipeline = {"mechanism": li, "transport": "unity_lewis"}
    assert load({"mixture": keys | {"mechanism": None}}, pipeline).S_L == table.S_L
    assert load({"mixture": keys}, pipeline).S_L == table.S_L
    assert load(table.table).delta_th == table.delta_th
    assert load({"mixture": keys}).S_L > 1.05 * table.S_L
