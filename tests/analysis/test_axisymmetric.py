"""Statistics over rings, what is refused there, and the files that record the geometry."""

import shutil

import h5py
import numpy as np
import pytest
import pyvista
from numpy import pi
from numpy.testing import assert_allclose
from support.datasets import refusal, write_plotfile
from support.programs import ROOT, flamebrush
from support.studies import Run, rows_where, write_native

CENTRES = (np.arange(40) + 0.5) * 5e-5
POINTS = np.arange(41) * 5e-5
RADIUS = HEIGHT = 2e-3
SUMMARY = {"type": "summary", "of": ["1", "x^2"]}


def rings(folder, sample, r=CENTRES, y=CENTRES, **keys):
    folder.mkdir(exist_ok=True)
    axes = [r, y, [0.0]]
    path = write_native(folder / "rings.h5", axes, [sample(*np.meshgrid(*axes, indexing="ij")[:2])])
    return {"path": str(path), "geometry": "axisymmetric", **keys}


def ball(r, y, radius=6e-4):
    return {"c": 0.5 + 0.5 * np.tanh((radius - np.hypot(r, y - 1e-3)) / 1.5e-4)}


def stagnation(r, y):
    return {"u_x": 100 * r, "u_y": -200 * y, "u_z": 30 * r, "rho": 1 + 0 * r} | ball(r, y)


@pytest.mark.parametrize(
    ("r", "inner", "outer"),
    [(CENTRES, 0, RADIUS), (POINTS, 0, RADIUS), (CENTRES + 1e-3, 1e-3, 3e-3), (CENTRES - 1e-5, 0, 1.99e-3)],
)
def test_cells_are_whole_rings(tmp_path, r, inner, outer):
    run = Run(tmp_path, {"input": rings(tmp_path, ball, r), "analyses": {"s": SUMMARY}}, "--strict")
    assert run["s"]["integral"][0] == pytest.approx(pi * (outer**2 - inner**2) * HEIGHT, rel=1e-12)
    assert run["s"]["mean"][1] == pytest.approx((outer**2 + inner**2) / 2, rel=1e-3)
    assert run.record()["inputs"]["geometry"] == "axisymmetric"


@pytest.mark.parametrize("offset", [0, 0.5])
def test_a_sphere_has_its_area_to_second_order_and_its_curvature(tmp_path, offset):
    analyses = {
        "surface": {"type": "iso_surface", "levels": [0.5], "of": ["curvature", "shape_factor", "x^2"]},
        "layer": {"type": "thickness", "given": {"c": {"range": [0.05, 0.95], "bins": 9}}},
        "cells": {"type": "summary", "of": "curvature * sqrt(x^2 + (y - 1 mm)^2)", "where": "0.1 < c < 0.9"},
    }
    misses = []
    for n in 40, 160:
        line = (np.arange(n) + offset) * RADIUS / n
        run = Run(tmp_path, {"input": rings(tmp_path, ball, line, line), "analyses": analyses}, output=str(n))
        misses.append(abs(run["surface"]["area"][0] / (4 * pi * 6e-4**2) - 1))
        assert_allclose(run["surface"]["mean"], [-2 / 6e-4, 1, 2 / 3 * 6e-4**2], 0.02)
        radii = 6e-4 - 1.5e-4 * np.arctanh(2 * run["layer"]["given_1"] - 1)
        assert_allclose(run["layer"]["area"], 4 * pi * radii**2, 0.02)
        assert_allclose([run["cells"]["min"], run["cells"]["max"]], -2, 0.01)
    assert misses[1] < misses[0] / 10 < 1e-3


def test_a_radial_line_is_a_cylinder_of_one_metre(tmp_path):
    keys = rings(tmp_path, lambda r, y: ball(r, 1e-3 + y), y=[0.0])
    analyses = {"surface": {"type": "iso_surface", "levels": [0.5], "of": "curvature"}}
    surface = Run(tmp_path, {"input": keys, "analyses": analyses}, "--strict")["surface"]
    assert_allclose([surface["area"][0], surface["mean"][0]], [2 * pi * 6e-4, -1 / 6e-4], 3e-3)


@pytest.mark.parametrize("where", ["1", "x < 1 mm"])
def test_a_cone_burns_by_its_area_over_the_disc(tmp_path, where):
    def cone(r, y):
        distance = (y - 6e-4 - 0.4 * r) / np.hypot(1, 0.4) / 1e-4
        return {"c": 0.5 + 0.5 * np.tanh(distance), "omega_c": 0.3 * 0.5e4 / np.cosh(distance) ** 2}

    analyses = {
        "rate": {"type": "burning_rate", "along": "y", "where": where},
        "discs": {"type": "plane_average", "along": "y", "of": "x"},
    }
    pipeline = {"input": rings(tmp_path, cone), "define": {"rho_u": 1, "S_L": 0.3}, "analyses": analyses}
    run = Run(tmp_path, pipeline)
    assert run["rate"]["area_ratio"] == pytest.approx(np.hypot(1, 0.4), rel=1e-3)
    assert run["rate"]["consumption_speed"] == pytest.approx(0.3 * np.hypot(1, 0.4), rel=1e-3)
    assert_allclose(run["discs"]["mean"], 2 / 3 * RADIUS, 1e-3)


def test_a_swirl_is_no_sign_of_a_slice_and_the_hoop_strain_is_scored(tmp_path):
    analyses = {
        "s": {"type": "summary", "of": ["contract(strain, strain)", "div(u)"]},
        "score": {
            "type": "compare",
            "exact": "strain",
            "models": {"planar": "strain - strain_zz * outer(identity_z, identity_z)"},
        },
    }
    run = Run(tmp_path, {"input": rings(tmp_path, stagnation), "analyses": analyses}, "--strict")
    assert_allclose(run["s"]["mean"], [6e4, 0], atol=1e-6)
    assert run["score"]["E"][0] == pytest.approx(100 / (100 + 200 + 100))
    assert "taken as zero" not in run.stderr


def test_data_with_its_axis_along_x_is_warned_of_and_can_be_turned(tmp_path):
    def jet(axial, r):
        return {"u_x": np.exp(-((r / 5e-4) ** 2)) + 0 * axial, "u_y": 10 * r}

    keys = rings(tmp_path, jet)
    analyses = {"s": {"type": "summary", "of": "div(u)"}}
    (warning,) = Run(tmp_path, {"input": keys, "analyses": analyses}).warnings()
    assert "does not vanish on the axis" in warning["message"]
    keys |= {"axis_order": "zxy", "names": {"u_x": "u_y", "u_y": "u_x"}}
    assert Run(tmp_path, {"input": keys, "analyses": analyses}, "--strict")["s"]["mean"] == pytest.approx(20)


@pytest.mark.parametrize(
    ("analysis", "keys", "words"),
    [
        ({"type": "spectrum", "of": "u", "along": "y"}, {}, "`spectrum` has no meaning"),
        ({"type": "two_point", "of": "c", "along": "y"}, {}, "`two_point` has no meaning"),
        ({"type": "turbulence", "along": "y"}, {}, "`turbulence` has no meaning"),
        ({"type": "burning_rate", "along": "x"}, {}, "no one cross-section"),
        ({"type": "summary", "of": "tilde(c)"}, {"filter": {"widths": "4 cells"}}, "cannot be filtered"),
    ],
)
def test_what_has_no_meaning_is_refused(tmp_path, analysis, keys, words):
    pipeline = {"input": rings(tmp_path, stagnation), "analyses": {"a": analysis}, **keys}
    message = Run(tmp_path, pipeline, status=2).stderr
    assert words in message
    assert "axisymmetric" in message


def test_a_grid_that_is_not_one_of_rings_is_refused(tmp_path):
    keys = rings(tmp_path, ball, np.concatenate([-CENTRES[::-1], CENTRES]))
    path = keys.pop("path")
    assert "keep one half" in refusal(path, **keys)
    assert "cannot be periodic" in refusal(path, periodic=["x"], **keys)
    assert "one point along z" in refusal(path, axis_order="yzx", **keys)
    assert "'spherical' is not supported" in refusal(path, geometry="spherical")
    keys |= {"path": path, "region": {"x": ["0 m", "2 mm"]}}
    half = Run(tmp_path, {"input": keys, "analyses": {"s": SUMMARY}})
    assert half["s"]["integral"][0] == pytest.approx(pi * RADIUS**2 * HEIGHT, rel=1e-12)


def test_a_plotfile_states_its_own_coordinates(tmp_path):
    def plotfile(name, system):
        def sample(_, r, y):
            return {"temp": 300 + r * r, "x_velocity": r, "y_velocity": -2 * y}

        boxes = [[((0, 0), (4, 8)), ((4, 0), (8, 8))]]
        return write_plotfile(tmp_path / name, (0, 0), (0.02, 0.03), (8, 8), boxes, sample, system=system)

    analyses = {"s": {"type": "summary", "of": ["laplacian(T)", "div(u)"]}}
    found = Run(tmp_path, {"input": {"path": str(plotfile("plt1", 1))}, "analyses": analyses})["s"]
    assert_allclose(found["integral"], [4 * pi * 0.02**2 * 0.03, 0], 1e-6, 1e-15)
    assert "axisymmetric" in flamebrush("inspect", tmp_path / "plt1").stdout
    assert "are spherical" in refusal(plotfile("sphere", 2))
    plotfile("plt2", 0)
    assert "is planar, but the first snapshot is axisymmetric" in refusal(tmp_path / "plt*")


@pytest.mark.parametrize(("r", "ranks"), [(CENTRES, 2), (POINTS, 1)])
def test_every_file_keeps_the_geometry(tmp_path, r, ranks):
    keys = rings(tmp_path, stagnation, r)
    statistics = {"s": {"type": "summary", "of": ["c", "strain_zz", "laplacian(c)^2"]}}
    outputs = {kind: {"type": "fields", "of": ["c", "u"], "format": kind} for kind in ("vtk", "hdf5")}
    first = Run(tmp_path, {"input": keys, "analyses": statistics | outputs}, ranks=ranks)
    flamebrush("convert", keys["path"], tmp_path / "copy.h5", "--set", "input.geometry=axisymmetric")
    with h5py.File(tmp_path / "copy.h5") as file:
        assert file.attrs["version"] == 2
    (series,) = first.output.glob("vtk/*.pvd")
    assert pyvista.read(series)[0].cell_data["axisymmetric"].min() == 1
    for path in tmp_path / "copy.h5", tmp_path / "copy.xdmf", series, next(first.output.glob("hdf5/*.h5")):
        again = Run(
            tmp_path, {"input": {"path": str(path)}, "analyses": statistics}, "--strict", output="again"
        )
        assert_allclose(again["s"]["integral"], first["s"]["integral"], 1e-10)


def test_version_2_of_the_native_format_stays_readable_and_a_resume_notices_another_geometry(tmp_path):
    """Four rings up to 4 mm, and 3 mm long."""
    path = shutil.copy(ROOT / "tests/formats/native_v2.h5", tmp_path)
    pipeline = {"input": {"path": path}, "analyses": {"s": {"type": "summary", "of": "T"}}}
    found = rows_where(Run(tmp_path, pipeline)["s"], quantity="T")
    assert found["integral"] == pytest.approx(300 * pi * 4e-3**2 * 3e-3)
    with h5py.File(path, "r+") as file:
        del file["grid"].attrs["geometry"]
    assert "axisymmetric" in Run(tmp_path, pipeline, "--resume", status=2).stderr
    flamebrush("convert", path, tmp_path / "planar.h5")
    with h5py.File(tmp_path / "planar.h5") as file:
        assert file.attrs["version"] == 1
