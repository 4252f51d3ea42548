"""Each cell of a refined plotfile is analysed on its own level."""

import shutil

import cantera
import numpy as np
import pytest
import pyvista as pv
import yaml
from numpy.testing import assert_allclose
from scipy.interpolate import make_interp_spline
from support.gases import summary
from support.programs import ROOT, flamebrush
from support.refined import blocks_where, write_refined
from support.studies import Run, assert_same_tables, cantera_mechanism, mesh, rows_where
from vtkmodules.vtkIOXML import vtkXMLUniformGridAMRReader

CUBE = (1.0, 1.0, 1.0)
RADIUS = "sqrt((x - 0.49 m)^2 + (y - 0.52 m)^2 + (z - 0.5 m)^2)"


def ball(x, y, z):
    return {"c": (1 - np.tanh((np.sqrt((x - 0.49) ** 2 + (y - 0.52) ** 2 + (z - 0.5) ** 2) - 0.3) / 0.1)) / 2}


def sphere(folder, means=False):
    """Its surface passes through three levels, and round their edges and corners."""
    levels = blocks_where(
        lambda level, x, y, z: (x > 0.5) if level == 1 else (x > 0.625) & (y > 0.5) & (abs(z - 0.5) < 0.25),
        CUBE,
        (32, 32, 32),
        3,
    )
    return {"path": str(write_refined(folder / "plt", CUBE, (32, 32, 32), levels, ball, means))}


def waves(folder, fields, n_levels=3, name="plt"):
    """A periodic square whose finer levels reach across its ends."""

    def rule(level, x, y):
        return (abs(x - 0.5) > 0.125 * (level + 1)) & (abs(y - 0.5) < 0.375 / level)

    levels = blocks_where(rule, (1.0, 1.0), (64, 64), n_levels)
    return {
        "path": str(write_refined(folder / name, (1.0, 1.0), (64, 64), levels, fields)),
        "periodic": ["x", "y"],
    }


def vortex(x, y):
    x, y = 2 * np.pi * x, 2 * np.pi * y
    return {
        "x_velocity": np.sin(x) * np.cos(y),
        "y_velocity": -np.cos(x) * np.sin(y),
        "c": 0.5 + 0.3 * np.sin(x + 2 * y),
    }


@pytest.mark.parametrize("means", [False, True])
def test_a_sphere_across_three_levels_has_its_area_and_curvature(folder, means):
    analyses = {
        "bend": {
            "type": "summary",
            "of": [f"abs(curvature) * {RADIUS} / 2", "level"],
            "where": "0.1 < c < 0.9",
        },
        "skin": {"type": "iso_surface", "levels": 0.5},
        "coarea": {"type": "summary", "of": "norm(grad(c))"},
    }
    run = Run(folder, {"input": sphere(folder, means), "analyses": analyses}, "--strict")
    assert_allclose([run["bend"]["min"][0], run["bend"]["max"][0]], 1, atol=0.03)
    assert (run["bend"]["min"][1], run["bend"]["max"][1]) == (0, 2)
    area = 4 * np.pi * 0.3**2
    assert_allclose(run["skin"]["area"], area, rtol=0.01)
    assert_allclose(pv.read(next(run.output.glob("skin/*.*vtp"))).area, area, rtol=0.01)
    slopes = np.gradient(ball(*mesh((128, 128, 128))[1])["c"], 1 / 128)
    assert_allclose(run["coarea"]["mean"], np.linalg.norm(slopes, axis=0).mean(), rtol=3e-3)


def test_a_front_that_lies_on_the_edge_of_a_level_counts_once(folder):
    levels = blocks_where(lambda _, x, y: x > 0.5, (1.0, 1.0), (32, 16), 2)
    path = write_refined(folder / "plt", (1.0, 1.0), (32, 16), levels, lambda x, y: {"c": x + 0 * y})
    skin = {"type": "iso_surface", "levels": [0.49, 0.5, 0.505]}
    run = Run(folder, {"input": {"path": str(path)}, "analyses": {"skin": skin}})
    assert_allclose(run["skin"]["area"], 1, rtol=1e-12)


def test_an_oblique_laminar_flame_keeps_its_speed_across_levels(folder):
    gas = cantera.Solution("h2o2.yaml")
    gas.TP = 300, cantera.one_atm
    gas.set_equivalence_ratio(0.6, "H2", "O2:1, N2:3.76")
    flame = cantera.FreeFlame(gas, width=0.01)
    flame.flux_gradient_basis = "molar"
    flame.set_refine_criteria(ratio=2, slope=0.01, curve=0.02)
    flame.solve(loglevel=0, auto=True)
    middle = np.interp(900, flame.T, flame.grid)
    profiles = {"temp": flame.T, "density": flame.density, "RhoRT": 0 * flame.T + cantera.one_atm}
    profiles |= {f"Y({name})": values for name, values in zip(gas.species_names, flame.Y, strict=True)}
    splines = {name: make_interp_spline(flame.grid - middle, values, 5) for name, values in profiles.items()}

    def fields(x, y):
        return {name: spline(0.8 * (x - 6e-4) + 0.6 * (y - 6e-4)) for name, spline in splines.items()}

    lengths = (1.2e-3, 1.2e-3)
    levels = blocks_where(lambda level, x, y: y > 4e-4 * level, lengths, (48, 48), 3)
    path = write_refined(folder / "plt", lengths, (48, 48), levels, fields)
    ratio = f"rho * S_d / {flame.density[0] * flame.velocity[0]}"
    pipeline = {
        "input": {"path": str(path), "mechanism": str(cantera_mechanism("h2o2.yaml"))},
        "progress": {"of": "Y_H2O", "unburnt": 0, "burnt": float(flame.Y[gas.species_index("H2O"), -1])},
        "analyses": {"s": {"type": "summary", "of": [ratio, "level"], "where": "0.2 < c < 0.8"}},
    }
    found = Run(folder, pipeline)["s"]
    assert_allclose([found["min"][0], found["max"][0]], 1, atol=0.03)
    assert (found["min"][1], found["max"][1]) == (0, 2)


def test_stencils_reach_across_levels_and_periodic_ends(folder):
    error = "div(grad(c)) / (20 * pi^2 / (1 m)^2) + c - 0.5"
    found = Run(folder, summary("contract(strain, strain)", "div(u)", error, input=waves(folder, vortex)))[
        "s"
    ]
    assert_allclose(found["mean"][0], 2 * np.pi**2, rtol=1e-3)
    assert_allclose([found["min"][1:], found["max"][1:]], 0, atol=1e-3)


@pytest.mark.parametrize("name", ["example_plt_3d", "plt_eb_3d"])
def test_integrals_of_real_plotfiles_match_yt(data, folder, name):
    import yt

    yt.set_log_level("error")
    cells = yt.load(
        shutil.copytree(data / "pelelmex" / name, folder / name, copy_function=shutil.copyfile)
    ).all_data()
    volumes = cells["index", "cell_volume"].d * (cells["boxlib", "volFrac"].d if "eb" in name else 1)
    density = cells["boxlib", "density"].d
    found = Run(folder, summary("rho", "rho^3", input={"path": str(data / "pelelmex" / name)}))["s"]
    assert_allclose(found["integral"], [volumes @ density, volumes @ density**3], rtol=1e-12)
    assert list(found["count"]) == [np.count_nonzero(volumes)] * 2


def test_ranks_threads_and_budgets_agree(folder):
    analyses = {
        "bend": {"type": "conditional", "of": "curvature", "given": {"c": {"range": [0.1, 0.9], "bins": 7}}},
        "skin": {"type": "iso_surface", "levels": 0.5, "of": "2 * level"},
        "planes": {"type": "plane_average", "of": "(c - mean(c))^2", "along": "y"},
        "variance": {"type": "summary", "of": "bar(c^2) - bar(c)^2"},
    }
    pipeline = {"input": sphere(folder), "filter": {"widths": ["0.25 m"]}, "analyses": analyses}
    expected = Run(folder, pipeline, "--threads", 1).tables()
    for options, ranks in ((["--memory", "64MiB"], 1), (["--threads", 1], 3)):
        assert_same_tables(Run(folder, pipeline, *options, ranks=ranks).tables(), expected)


def test_filters_keep_the_subfilter_part_of_fine_cells(folder):
    """The finest level alone holds a ripple that any coarser one would average away."""

    def fields(x, y):
        is_finest = x.shape[0] > 1 and x[1, 0] - x[0, 0] < 0.005
        return {"c": 0.5 + 0 * x + (0.2 * np.sign(np.sin(256 * np.pi * y)) if is_finest else 0)}

    keys = {"input": waves(folder, fields), "filter": {"widths": ["0.25 m"]}}
    run = Run(folder, summary("level == 2", "bar(c^2) - bar(c)^2", **keys))
    assert_allclose(run["s"]["mean"][1], 0.04 * run["s"]["mean"][0], rtol=1e-3)
    assert "0.25 m run on the uniform grid of level 0" in run.stderr


def test_a_filter_takes_a_level_that_resolves_its_width(folder):
    keys = {"input": waves(folder, vortex), "filter": {"widths": ["0.05 m", "0.1 m", "0.2 m"]}}
    run = Run(folder, summary("bar(c^2) - bar(c)^2", **keys))
    widths = np.array([0.05, 0.1, 0.2])
    assert_allclose(run["s"]["mean"], 0.045 * (1 - np.exp(-20 * np.pi**2 * widths**2 / 12)), rtol=0.01)
    for width, level in zip(widths, (2, 1, 0), strict=True):
        assert f"{width} m run on the uniform grid of level {level}" in run.stderr


def test_spectra_name_their_level(folder):
    analyses = {"e": {"type": "spectrum", "of": "c", "along": "y"}}
    run = Run(folder, {"input": waves(folder, vortex), "analyses": analyses})
    assert len(run["e"]["density"]) == 33
    assert_allclose(run["e"]["density"][2] * 2 * np.pi, 0.045, rtol=0.01)
    assert ["taken on level 0" in warning["message"] for warning in run.warnings()] == [True]


def test_levels_may_change_and_a_resume_notices_a_changed_block(folder):
    def write(number, n_levels, temperature):
        waves(folder, lambda x, y: {"temp": temperature + x}, n_levels, f"plt{number}")
        header = folder / f"plt{number}/Header"
        header.write_text(header.read_text().replace("\n0.25\n", f"\n{number}\n"))

    for number, n_levels in enumerate((2, 3, 1)):
        write(number, n_levels, 300)
    pipeline = summary("T", "level", input={"path": str(folder / "plt*")})
    pipeline["analyses"]["s"]["per_snapshot"] = True
    found = Run(folder, pipeline)["s"]
    assert_allclose(rows_where(found, quantity="T")["mean"], 300.5, rtol=1e-12)
    assert list(rows_where(found, quantity="level")["max"]) == [1, 2, 0]
    write(3, 2, 300)
    assert "resuming after 3 snapshots" in (lambda run: run.stdout + run.stderr)(
        Run(folder, pipeline, "--resume")
    )
    shutil.rmtree(folder / "plt1")
    write(1, 3, 301)
    assert "has changed" in Run(folder, pipeline, "--resume", status=2).stderr


@pytest.mark.parametrize(("flat", "ranks"), [(False, 1), (True, 2)])
def test_fields_are_written_as_a_hierarchy(folder, flat, ranks):
    keys = waves(folder, vortex) if flat else sphere(folder)
    run = Run(
        folder, {"input": keys, "analyses": {"f": {"type": "fields", "of": ["c", "level"]}}}, ranks=ranks
    )
    reader = vtkXMLUniformGridAMRReader()
    reader.SetFileName(str(next(run.output.glob("f/*.vthb"))))
    reader.SetMaximumLevelsToReadByDefault(0)
    reader.Update()
    hierarchy = reader.GetOutput()
    assert hierarchy.GetNumberOfLevels() == 3
    volume = 0
    for level in range(3):
        for index in range(hierarchy.GetNumberOfBlocks(level)):
            block = pv.ImageData(hierarchy.GetDataSetAsImageData(level, index))
            if level == 2:
                x, y, z = block.cell_centers().points.T
                assert_allclose(block["c"], (vortex(x, y) if flat else ball(x, y, z))["c"], rtol=1e-12)
            assert set(block["level"]) == {level}
            n_visible = np.count_nonzero(block.cell_data.get("vtkGhostType", np.zeros(block.n_cells)) == 0)
            volume += n_visible * np.prod(block.spacing[: 2 if flat else 3])
    assert_allclose(volume, 1, rtol=1e-12)
    assert ".vthb" in (run.output / "f/f.pvd").read_text()


def test_one_level_can_still_be_chosen_and_inspect_lists_them(folder):
    keys = waves(folder, vortex)
    run = Run(folder, summary("norm(grad(c))", "level", input=keys | {"level": 1}))
    assert list(run["s"]["count"]) == [128 * 128] * 2 and run["s"]["mean"][1] == 1
    assert "interpolated from a coarser level" in run.stderr
    assert "1: stores 37.5 % of its 128x128x1 cells" in flamebrush("inspect", keys["path"]).stdout


def wrinkled_flame(x, y, z):
    x, y, z = x - 2.4e-3, 2 * np.pi * y / 2.4e-3, 2 * np.pi * z / 2.4e-3
    c = (1 + np.tanh((x + 2e-4 * np.sin(y) + 1e-4 * np.cos(y + z)) / 5e-4)) / 2
    swirl = 0.3 * np.exp(-((x / 1.5e-3) ** 2))
    u = {
        "x": 0.2 + c + swirl * np.sin(y + 2 * z),
        "y": swirl * np.cos(z + 1e3 * x),
        "z": swirl * np.sin(y - 2e3 * x),
    }
    return {"c": c} | {f"{axis}_velocity": values for axis, values in u.items()}


@pytest.mark.parametrize("name", ["burning_rate", "displacement_speed_budget", "subgrid_stress"])
def test_ready_pipelines_agree_with_the_uniform_fine_grid(folder, name):
    lengths = (4.8e-3, 2.4e-3, 2.4e-3)
    two = blocks_where(lambda _, x, y, z: (abs(x - 2.4e-3) < 8e-4) & (y < 1.6e-3), lengths, (48, 24, 24), 2)
    found = []
    for shape, levels in (((48, 24, 24), two), ((96, 48, 48), [[((0, 0, 0), (96, 48, 48))]])):
        path = write_refined(folder / str(shape[0]), lengths, shape, levels, wrinkled_flame)
        keys = {"chemistry": {"model": "one_step"}, "input": {"path": str(path), "periodic": ["y", "z"]}}
        pipeline = yaml.safe_load((ROOT / f"pipelines/{name}.yaml").read_text()) | keys
        found.append(Run(folder, pipeline, output=f"results{shape[0]}").tables())
    for table in (*found[0].values(), *found[1].values()):
        for column in ("count", "non_finite", "min", "max", "rank", "clipped", "snapshot"):
            table.pop(column, None)
    assert_same_tables(*found, 0.03)


@pytest.mark.parametrize("region", [{}, {"y": ["0.125 m", "0.875 m"]}])
def test_an_axisymmetric_sphere_across_levels(folder, region):
    levels = blocks_where(lambda level, x, y: y > 0.25 + 0.1875 * level, (0.5, 1.0), (32, 64), 3)
    path = write_refined(folder / "plt", (0.5, 1.0), (32, 64), levels, lambda x, y: ball(x + 0.49, y, 0.5))
    analyses = {
        "bend": {
            "type": "summary",
            "of": "abs(curvature) * sqrt(x^2 + (y - 0.52 m)^2) / 2",
            "where": "0.2 < c < 0.8",
        },
        "skin": {"type": "iso_surface", "levels": 0.5},
        "all": {"type": "summary", "of": "x"},
        "rings": {"type": "plane_average", "of": "y", "along": "x"},
    }
    keys = {"path": str(path), "geometry": "axisymmetric"} | ({"region": region} if region else {})
    run = Run(folder, {"input": keys, "analyses": analyses})
    assert_allclose([run["bend"]["min"], run["bend"]["max"]], 1, atol=0.01)
    assert_allclose(run["skin"]["area"], 4 * np.pi * 0.3**2, rtol=0.005)
    assert_allclose(run["rings"]["mean"], 0.5, rtol=1e-12)
    assert_allclose(
        run["all"]["integral"] / run["all"]["mean"], np.pi / 4 * (0.75 if region else 1), rtol=1e-12
    )


@pytest.mark.parametrize("seed", range(4))
def test_any_levels_give_the_exact_derivatives(folder, seed):
    """Blocks at random, on open and periodic axes, with a stencil of a stencil."""
    random = np.random.default_rng(seed)
    shape, periodic = (32, 32, 32), [axis for axis in "xyz" if random.random() < 0.5]
    tags = random.random((8, 8, 8)) < 0.12

    def rule(level, *centre):
        tagged = tags[tuple((x * n).astype(int) for x, n in zip(centre, tags.shape, strict=True))]
        return tagged & (random.random(len(tagged)) < 0.3 if level == 2 else True)

    def fields(x, y, z):
        return {"f": np.sin(2 * np.pi * (x - y)) + np.cos(2 * np.pi * z)}

    path = write_refined(folder / "plt", CUBE, shape, blocks_where(rule, CUBE, shape, 3), fields)
    error = "div(grad(f)) / (2 * pi / (1 m))^2 + f + sin(2 * pi * (x - y) / (1 m))"
    found = Run(folder, summary(error, "1 + 0 * x / (1 m)", input={"path": str(path), "periodic": periodic}))[
        "s"
    ]
    assert_allclose([found["min"][0], found["max"][0]], 0, atol=0.02)
    assert_allclose(found["integral"][1], 1, rtol=1e-12)


def test_filters_say_that_they_mirror_at_a_region(folder):
    keys = {
        "input": waves(folder, vortex) | {"region": {"x": ["0.25 m", "1 m"]}},
        "filter": {"widths": ["0.2 m"]},
    }
    assert (
        "filters mirror the data at the ends of this region" in Run(folder, summary("bar(c)", **keys)).stderr
    )
