"""The keys under `input:` that serve every format."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.datasets import convert, refusal, write_blastnet

AXES = [np.arange(7) / 1024, np.arange(5) / 512, np.arange(4) ** 2 / 1024]
A, B = np.random.default_rng(4).uniform(1, 2, (2, 7, 5, 4)).astype("f4").astype("f8")


@pytest.fixture(scope="module")
def series(tmp_path_factory):
    folder = tmp_path_factory.mktemp("données 1")
    write_blastnet(folder, AXES, [{"T_K": A, "heat": B, "RHO": A} for _ in range(5)])
    return folder


def test_names_and_units(series):
    flame = convert(series, names={"HEAT": "T", "T_K": "wall"}, units={"RHO": "g/cm^3", "wall": "bar"})
    assert_array_equal(flame["T"], B)
    assert_allclose([flame["rho"], flame["wall"]], [1e3 * A, 1e5 * A])
    assert flame.units == {"T": "K", "rho": "kg/m^3", "wall": "Pa"}
    flame = convert(series, units="cgs")
    assert_allclose(flame["rho"], 1e3 * A)
    assert_array_equal(flame.axes[2], AXES[2])  # Z_m.dat states its unit.


def test_axis_order_moves_the_grid_with_the_fields(series):
    flame = convert(series, axis_order="yzx")
    assert_array_equal(flame["T"], A.transpose(2, 0, 1))
    assert_array_equal(flame.axes[0], AXES[2])


def test_grid(series, tmp_path):
    (tmp_path / "y.txt").write_text("# mm\n0 1\n3.0D0\n6 10\n")
    flame = convert(
        series, grid={"unit": "mm", "spacing": ["20 um"], "origin": [1, 0, 5], "y": str(tmp_path / "y.txt")}
    )
    assert_allclose(flame.axes[0], 1e-3 + 2e-5 * np.arange(7))
    assert_allclose(flame.axes[1], [0, 1e-3, 3e-3, 6e-3, 1e-2])
    assert_allclose(flame.axes[2], 5e-3 + AXES[2] / 1000)


def test_region_and_periodicity(series):
    flame = convert(
        series, periodic=["x", "Y"], region={"x": ["1.5 mm", f"{5 / 1024} m"], "z": [0, "3 cells"]}
    )
    assert_array_equal(flame["T"], A[2:6, :, :3])
    assert_array_equal(flame.axes[0], AXES[0][2:6])
    assert flame.periodic == [False, True, False]


@pytest.mark.parametrize(
    ("snapshots", "chosen"),
    [({"first": 1, "step": 2}, [1, 3]), ({"last": "id001"}, [0, 1]), ([-1, 2], [4, 2])],
)
def test_snapshots(series, snapshots, chosen):
    assert convert(series, snapshots=snapshots).times == [index / 8 for index in chosen]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"perodic": ["x"]}, "Did you mean 'periodic'?"),
        ({"periodic": ["z"]}, "z is stretched"),
        ({"level": 1}, "does not apply to the format blastnet"),
        ({"names": {"haet": "T"}}, "Did you mean 'heat'?"),
        ({"names": {"T_K": "p"}}, "is in K, but p needs Pa"),
        ({"units": {"T": "m"}}, "cannot be converted to K"),
        ({"axis_order": "xxz"}, "each once"),
        ({"grid": {"x": [0, 1]}}, "has 7 points"),
        ({"region": {"x": [0, 4]}}, "needs a unit"),
        ({"region": {"x": ["1 m", "2 m"]}}, "holds no point"),
        ({"snapshots": {"first": 5}}, "from -5 to 4"),
    ],
)
def test_mistakes_are_explained(series, keys, message):
    assert message in refusal(series, **keys)


def test_a_repeated_end_plane_is_left_out_but_a_mirrored_one_is_kept(tmp_path):
    repeated = np.concatenate([A[:6], A[:1]])
    write_blastnet(tmp_path, AXES, [{"T_K": repeated + repeated[:, ::-1]}])
    flame = convert(tmp_path, periodic=["x", "y"])
    assert flame["T"].shape == (6, 5, 4)
    assert flame.periodic == [True, True, False]
    assert "last plane along x repeats" in flame.messages


def test_patterns_give_a_series_in_natural_order(tmp_path):
    steps = ["0.25", "0.5", "2", "10"]
    for step in steps:
        for name in ("T", "Y_H2"):
            np.save(tmp_path / f"{name}_{step}.npy", A + float(step) + len(name))
    keys = {"axis_order": "xyz", "grid": {"spacing": 1}}
    flame = convert(tmp_path / "{variable}_*.npy", **keys)
    assert_array_equal([s["Y_H2"] for s in flame.snapshots], [A + float(step) + 4 for step in steps])
    flame = convert(tmp_path / "T_*.npy", variables="T", **keys)
    assert_array_equal([s["T"] for s in flame.snapshots], [A + float(step) + 1 for step in steps])
    np.save(tmp_path / "T_11.npy", A[1:])
    assert "T_11.npy is on another grid" in refusal(tmp_path / "T_*.npy", variables="T", **keys)
    assert "nothing matches" in refusal(tmp_path / "*.h5")


@pytest.mark.parametrize(
    ("faces", "first", "extra"), [("lower", -0.5, 0), ("upper", 0.5, 0), ("both", -0.5, 1)]
)
def test_staggered_velocity_moves_to_the_centres(tmp_path, faces, first, extra):
    u = np.cos(2 * np.pi * (np.arange(7 + extra) + first) / 7)[:, None, None] * A[:1]
    v = (np.arange(5 + extra) + first)[None, :, None] * A[:, :1]
    (tmp_path / "a.bin").write_bytes(u.tobytes("F") + v.tobytes("F") + B.tobytes("F"))
    keys = {"shape": A.shape, "precision": "double", "axis_order": "zyx", "grid": {"spacing": 1}}
    flame = convert(tmp_path / "a.bin", variables=["u", "v", "T"], staggered=faces, periodic=["x"], **keys)
    assert_allclose(
        flame["u_x"], np.cos(np.pi / 7) * np.cos(2 * np.pi * np.arange(7) / 7)[:, None, None] * A[:1]
    )
    assert_allclose(flame["u_y"], np.arange(5)[None, :, None] * A[:, :1], atol=1e-14)
    assert_array_equal(flame["T"], B)
