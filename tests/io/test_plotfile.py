"""AMReX plotfiles, against yt and exact solutions."""

import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.datasets import convert, refusal, truncate, write_plotfile

LEVELS = [
    [((0, 0, 0), (4, 6, 4)), ((4, 0, 0), (8, 6, 4))],
    [((4, 0, 2), (12, 6, 8)), ((4, 6, 2), (8, 10, 6))],
    [((10, 2, 6), (18, 8, 12))],
]


def refined_plotfile(folder, sample, **options):
    return write_plotfile(folder, (-1, 0, 2), (3, 3, 3), (8, 6, 4), LEVELS, sample, **options)


def linear(_, x, y, z):
    return {"temp": 300 + 5 * x - 7 * y + 11 * z}


def block_mean(values, ratio=2):
    return values.reshape([n for size in values.shape for n in (size // ratio, ratio)]).mean(axis=(1, 3, 5))


@pytest.mark.parametrize(
    ("name", "variables"),
    [
        (
            "example_plt_3d",
            {"T": "temp", "p": "RhoRT", "u_z": "z_velocity", "Y_CH2(S)": "Y(CH2(S))", "mu": "viscosity"},
        ),
        ("plt_eb_3d", {"rho": "density", "fluid_fraction": "volFrac"}),
    ],
)
def test_finest_level_matches_yt(data, tmp_path, name, variables):
    import yt

    yt.set_log_level("error")
    theirs = yt.load(
        shutil.copytree(data / "pelelmex" / name, tmp_path / name, copy_function=shutil.copyfile)
    )
    ours = convert(data / "pelelmex" / name)
    assert ours.times == [float(theirs.current_time)]
    for grid in theirs.index.select_grids(theirs.max_level):
        box = tuple(
            slice(a, a + n) for a, n in zip(grid.get_global_startindex(), grid.ActiveDimensions, strict=True)
        )
        for axis in range(3):
            assert_allclose(ours.axes[axis][box[axis]][0], (grid.LeftEdge + grid.dds / 2)[axis].d, atol=1e-15)
        for variable, stored in variables.items():
            assert_array_equal(ours[variable][box], grid["boxlib", stored].d)

    # yt counts each volume once, on the finest level that has it.
    cells = theirs.all_data()
    for level in range(theirs.max_level + 1):
        flame = convert(data / "pelelmex" / name, level=level)
        mass = flame["rho"] * flame.snapshots[0].get("fluid_fraction", 1)
        their_mass = cells["boxlib", "density"].d * (cells["boxlib", "volFrac"].d if "eb" in name else 1)
        assert_allclose(
            mass.mean(), np.average(their_mass, weights=cells["index", "cell_volume"].d), rtol=1e-12
        )


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"dtype": ">f8", "ghosts": 2},
        {"dtype": "<f4", "first": -3},
        {"dtype": ">f4", "version": 2, "ghosts": 1},
    ],
)
def test_a_linear_field_is_exact_on_every_level(tmp_path, options):
    refined_plotfile(tmp_path, linear, **options)
    for level in range(3):
        flame = convert(tmp_path, level=level)
        assert flame["T"].shape == (8 << level, 6 << level, 4 << level)
        exact = linear(level, *np.meshgrid(*flame.axes, indexing="ij"))["temp"]
        assert_allclose(flame["T"], exact, rtol=1e-6 if "4" in options.get("dtype", "") else 1e-14)


def test_each_level_is_the_mean_of_the_next_whatever_lies_under_fine_data(tmp_path):
    random = np.random.default_rng(2)
    refined_plotfile(tmp_path, lambda level, x, y, z: {"temp": 100 * level + random.uniform(size=x.shape)})
    coarse, middle, fine = (convert(tmp_path, level=level)["T"] for level in range(3))
    assert_allclose(block_mean(fine), middle, rtol=1e-13)
    assert_allclose(block_mean(middle), coarse, rtol=1e-13)
    assert (middle[5:9, 1:4, 3:6] >= 200).all()
    part = convert(tmp_path, ranks=3, region={"x": ["7 cells", "20 cells"], "z": ["3 cells", "14 cells"]})
    assert_array_equal(part["T"], fine[7:20, :, 3:14])


def test_solid_cells_do_not_leak_into_the_fluid(tmp_path):
    def sample(level, x, y, z):
        return {"temp": linear(level, x, y, z)["temp"] * (y < 2), "vfrac": 1.0 * (y < 2)}

    flame = convert(refined_plotfile(tmp_path, sample))
    exact = sample(2, *np.meshgrid(*flame.axes, indexing="ij"))
    assert_array_equal(flame["fluid_fraction"], exact["vfrac"])
    assert_allclose(flame["T"], exact["temp"], rtol=1e-14)


def test_a_2d_pelec_file_with_ratio_4_comes_in_si(tmp_path):
    stored = {
        "density": 1e-3,
        "xmom": 0.25,
        "rho_E": 3,
        "rho_e": 2,
        "Temp": 300,
        "pressure": 1e6,
        "rho_H2": 1e-4,
    }
    stored |= {"rho_omega_H2": 2, "heatRelease": 50, "viscosity": 2e-4, "conductivity": 3e3, "D(H2)": 7e-4}
    si = {"rho": 1, "u_x": 2.5, "rho_E": 0.3, "rho_e": 0.2, "T": 300, "p": 1e5, "Y_H2": 0.1}
    si |= {"omega_H2": 2e3, "heat_release": 5, "mu": 2e-5, "lambda": 0.03, "molar_rho_D_H2": 7e-5}
    levels = [[((0, 0), (4, 2))], [((4, 0), (8, 4))]]
    write_plotfile(
        tmp_path,
        (0, 0),
        (4, 2),
        (4, 2),
        levels,
        lambda _, x, y: {k: v + 0 * x for k, v in stored.items()},
        ratio=4,
    )
    (tmp_path / "job_info").write_text("geometry.is_periodic(nvals = 2)  :: [0, 1]\n")
    flame = convert(tmp_path)
    assert flame["T"].shape == (16, 8, 1)
    assert {name: values.mean() for name, values in flame.snapshots[0].items()} == pytest.approx(si)
    assert_allclose(flame.axes[0], (np.arange(16) + 0.5) * 0.0025)
    assert flame.periodic == [False, True, False]


@pytest.mark.parametrize("file", ["Header", "Level_1/Cell_H", "Level_1/Cell_D_00001"])
def test_a_truncated_file_is_named(tmp_path, file):
    truncate(refined_plotfile(tmp_path, linear) / file)
    assert file in refusal(tmp_path)


def test_a_header_that_is_cut_in_its_last_line_is_named(tmp_path):
    header = refined_plotfile(tmp_path, linear) / "Header"
    header.write_text(header.read_text().rstrip().removesuffix("ll"))
    assert "Header: it refers to Level_2/Ce_H" in refusal(tmp_path, level=2)


def test_a_missing_level_is_refused(tmp_path):
    assert "levels 0 to 2" in refusal(refined_plotfile(tmp_path, linear), level=3)
