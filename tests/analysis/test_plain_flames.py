"""Flat flames, channels, planes and repeated flows give their exact results, or a warning."""

import h5py
import numpy as np
import pytest
from scipy.integrate import quad
from support.studies import Run, assert_same_tables, mesh, write_native

DELTA = 0.1
FLAME = {"omega_c": f"0.4 * 4 * c * (1 - c) / {DELTA}", "rho_u": 1, "S_L": 0.4}


def front(distance):
    return (1 + np.tanh(2 * distance / DELTA)) / 2


def run_on(folder, axes, snapshots, analyses, periodic="", ranks=1, **pipeline):
    path = write_native(folder / "fields.h5", axes, snapshots, periodic)
    return Run(folder, {"input": {"path": str(path)}, "analyses": analyses, **pipeline}, ranks=ranks)


def warned(run):
    """The warnings, by analysis."""
    lines = [line.split(": ", 2) for line in run.stderr.splitlines() if line.startswith("warning")]
    return {line[1].split()[0]: line[-1] for line in lines}


@pytest.mark.parametrize("stretch", [0, 0.5])
def test_a_flat_flame_has_its_area_in_every_bin_of_every_snapshot(tmp_path, stretch):
    even = np.linspace(-0.5, 0.5, 81)
    x = even * (1 - stretch + 4 * stretch * even**2)
    snapshots = [{"c": front(x - shift)[:, None, None]} for shift in (0, 0.004, 0.031)]
    bins = {"c": {"range": [0.1, 0.9], "bins": 40}}
    analyses = {
        "all": {"type": "thickness", "given": bins, "where": "c > 0.1 and c < 0.9"},
        "each": {"type": "thickness", "given": bins, "per_snapshot": True},
        "log": {"type": "thickness", "given": {"c": {"range": [0.01, 0.9], "scale": "log"}}},
        "layers": {"type": "layers", "of": "c * (1 - c)", "given": "c", "along": "x"},
    }
    run = run_on(tmp_path, [x, [0], [0]], snapshots, analyses)
    for name in ("all", "each", "log"):
        np.testing.assert_allclose(run[name]["area"], 1, rtol=1e-6)
    assert run["layers"]["layer"] == pytest.approx([DELTA * np.arccosh(10**0.5)], rel=0.01)
    assert not warned(run)


def test_a_wrinkled_flame_has_the_length_of_its_curve(tmp_path):
    axes, (x, y, _) = mesh((80, 24, 1), (1, 0.4, 1))
    k = 2 * np.pi / 0.4
    snapshots = [{"c": front(x - 0.5 - 0.05 * np.sin(k * y))}]
    analyses = {
        "area": {"type": "thickness", "given": {"c": {"range": [0.1, 0.9]}}},
        "layers": {"type": "layers", "of": "c * (1 - c)", "given": "c", "along": "x"},
        "across": {"type": "layers", "of": "c * (1 - c)", "given": "c", "along": "y"},
    }
    run = run_on(tmp_path, axes, snapshots, analyses, "y")
    length = quad(lambda y: np.hypot(1, 0.05 * k * np.cos(k * y)), 0, 0.4)[0]
    np.testing.assert_allclose(run["area"]["area"], length, rtol=0.02)
    assert run["layers"]["layer"] == pytest.approx([DELTA * np.arccosh(10**0.5) * 0.4 / length], rel=0.02)
    assert list(warned(run)) == ["across"]
    assert_same_tables(run_on(tmp_path, axes, snapshots, analyses, "y", ranks=2).tables(), run.tables(), 1e-9)


@pytest.mark.parametrize("walls", [False, True])
def test_a_flat_flame_burns_at_its_own_speed_in_any_part_of_a_channel(tmp_path, walls):
    axes, (x, y, z) = mesh((80, 10, 6))
    fields = {"c": front(x - 0.6)}
    if walls:  # The channel narrows ahead of the flame, and again within it.
        fields["fluid_fraction"] = 1.0 * (y > 0.2 * (x > 0.2) + 0.1 * (x > 0.6)) + 0 * z
    rate = {"type": "burning_rate", "along": "x"}
    analyses = {
        "whole": rate,
        "corner": rate | {"where": "z < 0.5 and c > 1e-6 and y + z < 1"},
        "half_of_c": rate | {"where": "c < 0.5"},
        "periodic": rate | {"along": "z"},
        "sideways": rate | {"along": "y", "where": "c < 0.5"},
    }
    run = run_on(tmp_path, axes, [fields] * 2, analyses, "z", define=FLAME)
    for name in ("whole", "corner"):
        found = [run[name][column][0] for column in ("consumption_speed", "area_ratio", "I_0")]
        assert found == pytest.approx([0.4, 1, 1], rel=2e-3)
    assert {"half_of_c", "periodic", "sideways"} == set(warned(run)) & set(analyses)


def test_written_cuts_remember_their_flow_and_ragged_strides_are_flagged(tmp_path):
    axes, (x, _, z) = mesh((24, 12, 12))
    fields = {"type": "fields", "of": "c", "format": "hdf5"}
    analyses = {
        "plane": fields | {"slice": {"z": "middle"}},
        "line": fields | {"slice": {"x": "middle"}, "region": {"y": ["2 cells", "3 cells"]}},
        "tiled": fields | {"coarsen": 4},
        "ragged": fields | {"coarsen": 5},
    }
    run = run_on(tmp_path, axes, [{"c": x * z}], analyses, "y")
    for name, expected in {"plane": 3, "line": 3, "tiled": None}.items():
        with h5py.File(next((run.output / name).glob("*.h5"))) as file:
            assert file["grid"].attrs.get("flow_dimensions") == expected
    assert list(warned(run)) == ["ragged"]
    assert f"{25 * 15 * 15 / (24 * 12 * 12):.3g} times the volume and is not periodic" in run.stderr
    assert "every axis: 2, 3, 4, 6." in run.stderr


@pytest.mark.parametrize(("kind", "pattern"), [("vtk", "*.pvd"), ("hdf5", "*.h5")])
def test_a_written_plane_is_read_back_as_a_cut(tmp_path, kind, pattern):
    axes, (x, _, z) = mesh((12, 8, 8))
    plane = {"type": "fields", "of": "c", "slice": {"z": "middle"}, "format": kind}
    file = next((run_on(tmp_path, axes, [{"c": x * z}], {"plane": plane}).output / "plane").glob(pattern))
    again = Run(
        tmp_path / "again", {"input": {"path": str(file)}, "analyses": {"s": {"type": "summary", "of": "G"}}}
    )
    assert "a plane of a 3D flow" in again.warnings()[0]["message"]


def test_the_estimator_objects_to_a_model_that_knows_more_than_the_parameters(tmp_path):
    a, b = np.random.default_rng(1).uniform(size=(2, 20, 20, 20))
    estimator = {"type": "optimal_estimator", "of": "a + b", "given": "a"}
    analyses = {
        "more": estimator | {"models": ["a + 0.9 * b"]},
        "fair": estimator | {"models": ["a + 0.5"]},
        "coarse": estimator | {"of": "sin(40 * a)", "given": {"a": {"bins": 4}}, "models": ["sin(40 * a)"]},
    }
    found = warned(run_on(tmp_path, mesh(a.shape)[0], [{"a": a, "b": b}], analyses))
    assert list(found) == ["more", "coarse"]
    assert "reads more" in found["more"] and "overestimated" in found["coarse"]


def test_the_estimator_objects_to_a_component_across_a_plane(tmp_path):
    c, u, v, w = np.random.default_rng(2).uniform(size=(4, 40, 1, 40))
    analyses = {
        name: {"type": "optimal_estimator", "of": of, "given": {"tilde(c)": {"bins": 2}}}
        for name, of in {"across": "flux_sgs_y", "within": "flux_sgs_z", "named": "bar(c) * own_y"}.items()
    }
    fields = {"c": c, "rho": 1, "u_x": u, "u_y": v, "u_z": w}
    keys = {"filter": {"widths": "4 cells"}, "define": {"own_y": 2}}
    run = run_on(tmp_path, mesh(c.shape)[0], [fields], analyses, "xz", **keys)
    assert [line.split()[1] for line in run.stderr.splitlines() if "is a component" in line] == ["across"]


@pytest.mark.parametrize(("n_copies", "keys"), [(4, {}), (2, {"along": "x"}), (12, {})])
def test_a_repeated_plane_has_the_scales_of_the_plane(tmp_path, n_copies, keys):
    axes, (x, _, z) = mesh((32, n_copies, 32))
    x, z = 4 * np.pi * x, 4 * np.pi * z
    fields = {"u_x": np.sin(x) * np.cos(z), "u_y": 0, "u_z": -np.cos(x) * np.sin(z), "rho": 1, "mu": 1e-5}
    run = run_on(tmp_path, axes, [fields], {"scales": {"type": "turbulence", **keys}}, "xyz")
    assert run["scales"]["L_11"] == pytest.approx([1 / (4 * np.pi)], rel=0.02)
    if n_copies > 8:
        assert "u_y does not fluctuate" in warned(run)["scales"]
    else:
        assert run["scales"]["u_prime"] == pytest.approx([0.5]) and not warned(run)


def test_a_level_that_cuts_nothing_is_warned_of(tmp_path):
    axes, (x, _, _) = mesh((12, 4, 4))
    surface = {"type": "iso_surface", "levels": [0.3, 0.7], "write": False}
    assert "no surface of c = 0.7," in warned(run_on(tmp_path, axes, [{"c": 0.6 * x}], {"s": surface}))["s"]


def test_files_without_times_get_them_from_the_time_step(tmp_path):
    x = mesh((40, 1, 1), (4e-3, 1, 1))[0][0]
    for index in range(4):
        (0.2 + 100 * (x + 0.6 * index * 2e-6)).tofile(tmp_path / f"c{index}.bin")
    keys = {"path": "c*.bin", "shape": [40], "precision": "float64", "variables": ["c"], "axis_order": "xyz"}
    keys |= {"grid": {"spacing": 1e-4}, "time_step": "2 us", "snapshots": {"first": 1}}
    run = Run(tmp_path, {"input": keys, "analyses": {"s": {"type": "summary", "of": ["ddt(c) / G", "t"]}}})
    np.testing.assert_allclose(run["s"]["mean"], [0.6, 4e-6])


def test_twin_flames_on_an_open_axis_are_warned_of(tmp_path):
    axes, (x, _, _) = mesh((120, 4, 1), (12e-3, 4e-4, 1))
    c = (1 + np.tanh((3e-3 - abs(x - 6e-3)) / 5e-4)) / 2
    rate = {"type": "burning_rate", "along": "x"}
    pipeline = {
        "input": {"path": str(write_native(tmp_path / "twin.h5", axes, [{"c": c}]))},
        "chemistry": {"model": "one_step"},
    }
    run = Run(tmp_path, pipeline | {"analyses": {"both": rate, "one": rate | {"where": "x < 6 mm"}}})
    assert list(warned(run)) == ["both"]
    assert run["one"]["area_ratio"] == pytest.approx(1, 1e-3)
