"""Budgets, surfaces, thicknesses, burning rates and spectra, on manufactured fields."""

from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
import pyvista
import yaml
from scipy.integrate import quad
from support.programs import ROOT, flamebrush
from support.studies import Run, assert_same_tables, mesh, rows_where, write_native
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLPPolyDataReader

LENGTHS = (2.4e-3, 3e-3, 3e-3)
STEP = 1e-6
RHO_U, RHO_D = 1e5 * 0.029 / (8.31446261815324 * 300), 1.82e-5 / 0.3
BUDGETS = ["gradient", "surface_gradient", "volume_gradient", "log_gradient", "displacement_speed", "area"]
BINS = {"c": {"range": [0.1, 0.9], "bins": 4}}
K = 2 * np.pi / LENGTHS[1]


def density(c):
    return RHO_U / (1 + 4.6 * c)


def rate(c):
    return density(c) * (1 - c) ** 1.6 / 5e-10 * np.exp(-9 * 5.6 / (1 + 4.6 * c))


def front(y, z, t):
    """The wrinkles of a front, its slopes along y and z, and its thickness."""
    height = 1.5e-4 * (1 + 900 * t)
    wrinkles = height * (np.sin(K * y - 500 * t) + np.cos(K * z))
    return wrinkles, height * K * np.cos(K * y - 500 * t), -height * K * np.sin(K * z), 4e-4 * (1 + 300 * t)


def flame(points, t):
    """Any c solves the one-step flame's equation once the velocity along the normal is chosen to suit."""
    x, y, z = points

    def phase(time):
        wrinkles, _, _, width = front(y, z, time)
        return (x - 1.2e-3 - wrinkles) / width

    wrinkles, along_y, along_z, width = front(y, z, t)
    c = (1 + np.tanh(phase(t))) / 2
    slope = 2 * c * (1 - c) / width
    direction, square = (1, -along_y, -along_z), 1 + along_y**2 + along_z**2
    laplacian = slope * (2 * (1 - 2 * c) / width * square + K**2 * wrinkles)
    change = slope * width * phase(t + 1e-30j).imag / 1e-30
    stirring = (0.2 * np.sin(K * z), 0.3 * np.cos(K * x + K * y), 0.2 * np.sin(K * y))
    missing = ((RHO_D * laplacian + rate(c)) / density(c) - change) / slope - sum(
        map(np.multiply, stirring, direction)
    )
    velocity = {
        f"u_{a}": u + missing * part / square for a, u, part in zip("xyz", stirring, direction, strict=True)
    }
    return {"c": c, **velocity}, change


def write_flame(path, shape, n_snapshots, with_rate=False):
    axes, points = mesh(shape, LENGTHS)
    states = [flame(points, i * STEP) for i in range(n_snapshots)]
    snapshots = [fields | ({"ddt_c": change} if with_rate else {}) for fields, change in states]
    write_native(path, axes, snapshots, "yz", STEP)
    return {"input": {"path": str(path)}, "chemistry": {"model": "one_step"}}


def budgets(**keys):
    return {name: {"type": "budget", "of": f"budget_{name}", "given": BINS, **keys} for name in BUDGETS}


def ready(name):
    return yaml.safe_load((ROOT / f"pipelines/{name}.yaml").read_text())


@pytest.fixture(scope="module")
def fine(tmp_path_factory):
    return write_flame(tmp_path_factory.mktemp("fine") / "flame.h5", (96, 32, 32), 1, with_rate=True)


@pytest.fixture(scope="module")
def series(tmp_path_factory):
    return write_flame(tmp_path_factory.mktemp("series") / "flame.h5", (64, 20, 20), 3)


def exact_averages(t):
    """By bin, the averages whose time derivatives are the budgets' left sides."""
    y = (np.arange(64) + 0.5) * LENGTHS[1] / 64
    wrinkles, along_y, along_z, width = front(y[:, None], y, t)
    tilt = np.sqrt(1 + along_y**2 + along_z**2)
    c = 0.1 + 0.8 * (np.arange(80) + 0.5).reshape(4, 20, 1, 1) / 80
    gradient = 2 * c * (1 - c) / width * tilt
    speed = (
        RHO_D * (2 * (1 - 2 * c) / width * tilt + K**2 * wrinkles / tilt) + rate(c) / gradient
    ) / density(c)

    def on_surface(values):
        return (values * tilt).mean((1, 2, 3)) / tilt.mean()

    return {
        "surface_gradient": on_surface(gradient),
        "volume_gradient": -np.log(on_surface(1 / gradient)),
        "log_gradient": on_surface(np.log(gradient)),
        "displacement_speed": on_surface(speed),
        "area": np.full(4, np.log(tilt.mean())),
    }


def imbalance(table):
    """The largest residual, as a share of the largest term of its bin."""
    means = table["mean"].reshape(-1, 4)
    np.testing.assert_allclose(means[:-3].sum(0), means[-3], atol=1e-9 * np.abs(means).max())
    return np.max(np.abs(means[-1]) / np.abs(means[:-3]).max(0))


def test_each_budget_closes_and_its_left_side_is_the_change_of_its_average(fine, tmp_path):
    run = Run(tmp_path, fine | {"analyses": budgets()})
    assert max(imbalance(run[name]) for name in BUDGETS) < 1e-3
    after, before = exact_averages(STEP), exact_averages(-STEP)
    for name in after:
        expected = (after[name] - before[name]) / (2 * STEP)
        left = rows_where(run[name], term="left")["mean"]
        np.testing.assert_allclose(left, expected, atol=0.03 * np.abs(expected).max(), err_msg=name)


def test_budgets_close_with_neighbouring_snapshots(series, tmp_path):
    run = Run(tmp_path, series | {"analyses": budgets(per_snapshot=True)})
    assert "neighbouring snapshots" in run.stderr and "unreliable" not in run.stderr
    for name in BUDGETS:
        for time in (0, STEP, 2 * STEP):
            assert imbalance(rows_where(run[name], time=time)) < 1e-2, name


@pytest.mark.parametrize(("shift", "warned"), [(0.2, False), (1, True)])
def test_snapshots_too_far_apart_for_a_time_derivative_get_a_warning(tmp_path, shift, warned):
    axes, (x, _, _) = mesh((8, 40, 1), (8, 40, 1))
    y = axes[1][None, :, None]
    snapshots = [{"c": np.tanh((y - 20) / 4 - i * shift) + 0 * x, "T": 300.0 + 200 * i} for i in range(3)]
    path = write_native(tmp_path / "moving.h5", axes, snapshots)
    run = Run(tmp_path, "analyses: {a: {type: summary, of: [ddt(c), ddt(T)]}}", "--input", path)
    assert run.stderr.count("changes by over a quarter of its range") == warned


def test_a_lone_snapshot_leaves_the_left_side_empty(tmp_path):
    run = Run(tmp_path, write_flame(tmp_path / "one.h5", (32, 8, 8), 1) | {"analyses": budgets()})
    assert "time derivative are empty" in run.stderr
    assert "non-finite" not in run.stderr
    for name in BUDGETS:
        np.testing.assert_array_equal(
            np.isnan(run[name]["mean"]), np.isin(run[name]["term"], ["left", "residual"])
        )


def test_a_budget_of_ones_own_matches_numpy(series, tmp_path):
    terms = {"first": "u_y", "second": "-c * u_z", "product": "bin_mean(c) * bin_mean(u_x, c)"}
    budget = {"type": "budget", "terms": terms, "left": "u_x", "weight": "mass", "where": "y < 0.0015"}
    table = Run(tmp_path, series | {"analyses": {"own": budget | {"per_snapshot": True}}})["own"]
    fields = flame(mesh((64, 20, 20), LENGTHS)[1], 0)[0]
    c, u, v, w = (values[:, :10] for values in fields.values())
    product = c.mean() * np.average(u, weights=c)
    means = [np.average(values, weights=density(c)) for values in (v, -c * w, u)]
    total = means[0] + means[1] + product
    np.testing.assert_allclose(table["mean"][:6], [*means[:2], product, total, means[2], means[2] - total])
    sizes = np.abs([*means[:2], product])
    np.testing.assert_allclose(table["importance"][:3], sizes / sizes.sum())


def test_resuming_notices_a_change_in_a_neighbouring_snapshot(tmp_path):
    axes, (x, _, _) = mesh((8, 1, 1))
    for index in range(3):
        with h5py.File(write_native(tmp_path / f"part{index}.h5", axes, [{"c": x * index**2}]), "r+") as file:
            file["snapshots/000000"].attrs["time"] = [0.0, 1.0, 4.0][index]
    analyses = {"out": {"type": "summary", "of": "ddt(c) / x", "per_snapshot": True}}
    pipeline = {"input": {"path": "part*.h5"}, "analyses": analyses}
    np.testing.assert_allclose(Run(tmp_path, pipeline)["out"]["mean"], 1)
    write_native(tmp_path / "part2.h5", axes, [{"c": x}])
    assert "needs different times" in Run(tmp_path, pipeline, output="again", status=2).stderr
    with h5py.File(tmp_path / "part2.h5", "r+") as file:
        file["snapshots/000000"].attrs["time"] = 4.0
    assert "has changed" in Run(tmp_path, pipeline, "--resume", status=2).stderr


def test_thicknesses_and_burning_rate_are_those_of_the_exact_front(fine, tmp_path):
    bins = {"c": {"range": [0.05, 0.95], "bins": 9}}
    analyses = {
        "thickness": {"type": "thickness", "given": BINS},
        "layers": {"type": "layers", "of": "c * (1 - c)", "given": bins, "along": "x"},
        "burning": {"type": "burning_rate", "along": "x"},
    }
    run = Run(tmp_path, fine | {"analyses": analyses})
    exact, found = exact_averages(0), run["thickness"]
    np.testing.assert_allclose(found["surface"], 1 / exact["surface_gradient"], rtol=0.01)
    np.testing.assert_allclose(found["geometric"], np.exp(-exact["log_gradient"]), rtol=0.01)
    np.testing.assert_allclose(found["volume"], np.exp(-exact["volume_gradient"]), rtol=0.01)
    assert (found["surface"] < found["geometric"]).all()
    assert (found["geometric"] < found["volume"]).all()
    wrinkling = np.exp(exact["area"][0])
    np.testing.assert_allclose(found["area"], wrinkling * 9e-6, rtol=0.02)

    layers = run["layers"]
    level = 0.1 * layers["peak"][0]
    assert (layers["peak"][0], layers["peak_at"][0]) == pytest.approx((0.25, 0.5), rel=0.005)
    assert layers["layer"][0] == pytest.approx(8e-4 * np.arccosh(0.5 / np.sqrt(level)) / wrinkling, rel=0.02)
    c = flame(mesh((4800, 16, 16), LENGTHS)[1], 0)[0]["c"]
    assert layers["brush"][0] == pytest.approx(
        2.4e-3 * np.mean((c * (1 - c)).mean((1, 2)) > level), rel=0.002
    )

    speed = quad(lambda phase: rate((1 + np.tanh(phase)) / 2), -9, 9)[0] * 4e-4 / RHO_U
    found = [run["burning"][name][0] for name in ("consumption_speed", "area_ratio", "I_0")]
    np.testing.assert_allclose(found, [speed, wrinkling, speed / 0.173536 / wrinkling], rtol=0.01)


@pytest.mark.parametrize("ranks", [1, 3])
def test_surfaces_open_in_vtk_with_their_area_and_values(series, ranks, tmp_path):
    analyses = {
        "cut": {"type": "iso_surface", "levels": [0.3, 0.6, 2], "of": ["x", "u"], "per_snapshot": True}
    }
    run = Run(tmp_path, series | {"analyses": analyses}, ranks=ranks)
    reader = vtkXMLPolyDataReader() if ranks == 1 else vtkXMLPPolyDataReader()
    first = ElementTree.parse(run.output / "cut/cut.pvd").find(".//DataSet").get("file")
    reader.SetFileName(str(run.output / "cut" / first))
    reader.Update()
    surface = pyvista.wrap(reader.GetOutput())
    table = rows_where(run["cut"], quantity="x", time=0)
    assert surface.area == pytest.approx(table["area"].sum(), rel=1e-9)
    np.testing.assert_allclose(
        table["area"], np.exp(exact_averages(0)["area"][0]) * np.array([9e-6, 9e-6, 0]), rtol=2e-3
    )
    np.testing.assert_allclose(surface["x"], surface.points[:, 0])
    assert set(surface["level"]) == {0.3, 0.6}


def test_spectra_and_scales_of_a_taylor_green_vortex(tmp_path):
    axes, (x, y, z) = mesh((64, 64, 8), [2 * np.pi] * 3)
    fields = {
        "u_x": 5 + 3 * np.sin(2 * x) * np.cos(2 * y),
        "u_y": -3 * np.cos(2 * x) * np.sin(2 * y),
        "u_z": 0 * z,
    }
    path = write_native(tmp_path / "vortex.h5", axes, [fields | {"rho": 2, "mu": 0.02}] * 2, "xyz")
    analyses = {
        "shells": {"type": "spectrum", "of": "u"},
        "line": {"type": "spectrum", "of": "u_x", "along": "y"},
        "pairs": {"type": "two_point", "of": "u_x", "along": "x"},
        "part": {
            "type": "two_point",
            "of": "x + u_y",
            "along": "y",
            "region": {"x": [0, "1 m"]},
            "plane_mean": "x",
        },
        "scales": {"type": "turbulence", "along": ["x", "y"]},
    }
    run = Run(
        tmp_path,
        {"input": {"path": str(path)}, "define": {"S_L": 0.5, "delta_th": 0.1}, "analyses": analyses},
    )
    np.testing.assert_allclose(
        run["shells"]["energy"], 2.25 * (run["shells"]["wavenumber"].round() == 3), atol=1e-12
    )
    np.testing.assert_allclose(
        run["line"]["density"], 2.25 * (run["line"]["wavenumber"].round() == 2), atol=1e-12
    )
    for name in ("pairs", "part"):
        np.testing.assert_allclose(run[name]["correlation"], np.cos(2 * run[name]["separation"]), atol=1e-12)
    assert run["pairs.lengths"]["integral_length"][0] == pytest.approx(0.5, rel=0.005)
    u, epsilon = 3 / 2, 0.01 * 36  # The flow is 2D, so it has two components.
    exact = {"u_prime": u, "L_11": 0.5, "epsilon": epsilon, "eta": (1e-6 / epsilon) ** 0.25, "Re": u * 50}
    exact |= {"Da": 2.5 / u, "Ka": (2 * u) ** 1.5 * 0.2**0.5}
    np.testing.assert_allclose([run["scales"][name][0] for name in exact], list(exact.values()), rtol=0.005)


@pytest.fixture(scope="module")
def everything(series):
    """The ready pipelines for a single-step flame, as one."""
    names = [
        "displacement_speed",
        "flame_speed_response",
        "flame_thickness",
        "burning_rate",
        "gradient_budgets",
    ]
    pipeline = series | {"define": {}, "analyses": {}}
    for name in [*names, "displacement_speed_budget", "alignment", "turbulence"]:
        pipeline["define"] |= ready(name).get("define", {})
        pipeline["analyses"] |= {f"{name}_{key}": keys for key, keys in ready(name)["analyses"].items()}
    return pipeline


def test_ready_pipelines_give_the_same_on_three_ranks_and_in_little_memory(everything, tmp_path):
    plain = Run(tmp_path, everything)
    assert "non-finite" not in plain.stderr
    assert plain["burning_rate_history"]["area_ratio"].tolist() == sorted(
        plain["burning_rate_history"]["area_ratio"]
    )
    plan = flamebrush("run", plain.file, "--dry-run", "--memory", "8MiB").stdout
    assert "in memory" not in plan.split("round 2")[0]
    for other in (
        Run(tmp_path, everything, output="ranks", ranks=3),
        Run(tmp_path, everything, "--memory", "8MiB", output="small"),
    ):
        found, expected = other.tables(), plain.tables()
        for tables in (found, expected):  # That of the curvature cancels to rounding.
            del tables["flame_speed_response_overall"]["integral"]
        assert_same_tables(found, expected, 1e-8)


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        ({"type": "budget"}, "needs `terms`"),
        ({"type": "budget", "of": "budget_aera"}, "budget_area"),
        ({"type": "budget", "terms": {"sum": "c"}}, "Rename the term"),
        ({"type": "budget", "terms": ["c * bin_mean(c)"]}, "mixes bin_mean"),
        ({"type": "iso_surface", "levels": []}, "at least one level"),
        ({"type": "burning_rate"}, "either `along`"),
        ({"type": "layers", "of": "c", "given": "c", "along": "x", "threshold": 2}, "share of the peak"),
        ({"type": "two_point", "of": "c", "along": "x", "region": {"x": [0, "30 um"]}}, "has only one"),
    ],
)
def test_bad_keys_are_refused(series, analysis, message, tmp_path):
    assert message in Run(tmp_path, series | {"analyses": {"out": analysis}}, status=2).stderr
