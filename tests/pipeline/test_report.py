"""The report's figures show the tables' numbers, and users' text stays text."""

import base64
import csv
import io
import os
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.image import imread
from support.studies import Run, mesh, rows_where, write_native

SVG = "{http://www.w3.org/2000/svg}"
BLUE, RED = "rgb(0,114,178)", "rgb(213,94,0)"


def points_of(path):
    return np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", path.get("d") or path.get("points")), float)


class Figure:
    """Reads a figure as a person would: by its ticks."""

    def __init__(self, file):
        self.root = ElementTree.parse(file).getroot()
        self.texts = ["".join(text.itertext()) for text in self.root.iter(f"{SVG}text")]
        ticks = {"x": [], "y": [], "colour": []}
        for group in self.root.iter(f"{SVG}g"):
            mark, label = group.find(f"{SVG}path"), group.find(f"{SVG}g/{SVG}text")
            if mark is None or label is None or "PDF" in "".join(label.itertext()):
                continue
            (x0, y0), (x1, _) = points_of(mark)[-2:]
            parts = [part.replace("−", "-") for part in label.itertext()]
            value = float(parts[0]) if len(parts) == 1 else 10 ** float(parts[1])
            ticks["x" if x0 == x1 else "y" if x1 < x0 else "colour"].append((x0 if x0 == x1 else y0, value))
        self.ticks = {name: np.array(found).T for name, found in ticks.items()}

    def value(self, axis, position, log=False):
        places, values = self.ticks[axis]
        fitted = np.polyval(np.polyfit(places, np.log(values) if log else values, 1), position)
        return np.exp(fitted) if log else fitted

    def curve(self, colour, n_points, log=False):
        """The legend's sample comes before the curve."""
        paths = [p for p in self.root.iter(f"{SVG}path") if p.get("stroke", "").replace(" ", "") == colour]
        x, y = np.concatenate([points_of(path) for path in paths])[-n_points:].T
        return self.value("x", x, log), self.value("y", y, log)

    def image(self):
        """The colours as [x, y], as shares of the way along viridis; NaN where nothing is drawn."""
        link = next(self.root.iter(f"{SVG}image")).get("{http://www.w3.org/1999/xlink}href")
        pixels = imread(io.BytesIO(base64.b64decode(link.split(",")[1])))[::-1].swapaxes(0, 1)
        distances = np.linalg.norm(pixels[..., None, :3] - colormaps["viridis"].colors, axis=-1)
        return np.where(distances.min(-1) < 0.1, distances.argmin(-1) / 255, np.nan)

    def image_limits(self, log=False):
        x, y, width, height = (
            float(next(self.root.iter(f"{SVG}image")).get(name)) for name in ("x", "y", "width", "height")
        )
        return self.value("x", [x, x + width], log), self.value("y", [y + height, y], log)


class Page(HTMLParser):
    def __init__(self, run):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed((run.output / "report.html").read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


AXES, (X, Y, Z) = mesh((40, 24, 6), (4e-3, 2.4e-3, 6e-4))
SNAPSHOTS = [
    {"T": 300 + 4e5 * X + 1e5 * Y + 5e4 * Z + 100 * i, "p": 1e5 * (1 + 500 * Y) ** 2} for i in range(3)
]


@pytest.fixture(scope="module")
def dataset(tmp_path_factory):
    return {"path": str(write_native(tmp_path_factory.mktemp("report") / "a.h5", AXES, SNAPSHOTS))}


@pytest.fixture(scope="module")
def run(dataset, tmp_path_factory):
    logarithmic = {"T": {"scale": "log", "range": [100, 1e4]}}
    analyses = {
        "given": {
            "type": "conditional",
            "of": ["p", "bar(p)"],
            "given": {"T": {"range": [0, 2000], "bins": 20}},
        },
        "history": {"type": "summary", "of": "T", "per_snapshot": True},
        "density": {"type": "pdf", "of": logarithmic},
        "joint": {
            "type": "joint_pdf",
            "of": logarithmic | {"p": {"scale": "log", "range": [1e4, 1e6], "bins": 8}},
        },
        "planes": {"type": "plane_average", "of": "T", "along": "x"},
        "picture": {"type": "fields", "of": "T"},
    }
    pipeline = {"input": dataset, "filter": {"widths": ["0.4 mm", "0.8 mm"]}, "analyses": analyses}
    return Run(tmp_path_factory.mktemp("figures"), pipeline)


def test_conditional_means_have_a_curve_and_a_band_for_each_width(run):
    figure = Figure(run.output / "given.bar_p.svg")
    assert {"T [K]", "⟨p\u0304 | T⟩ [10⁶ Pa]", "Δ = 0.4 mm", "Δ = 0.8 mm"} <= set(figure.texts)
    for colour, width in zip((BLUE, RED), np.unique(run["given"]["width"])[1:], strict=True):
        table = rows_where(run["given"], width=width)
        filled = table["count"] > 0
        x, y = figure.curve(colour, filled.sum())
        np.testing.assert_allclose(x, table["given_1"][filled], 1e-3)
        np.testing.assert_allclose(y * 1e6, table["mean"][filled], 1e-3)
    band = figure.value("y", points_of(list(figure.root.iter(f"{SVG}polygon"))[-1])[:, 1])
    assert band.max() * 1e6 == pytest.approx(np.nanmax(table["mean"] + table["std"]), 1e-3)


def test_a_band_holds_no_value_beyond_the_data(dataset, tmp_path):
    analysis = {"type": "plane_average", "of": "y > 0.002", "along": "x"}
    [file] = Run(tmp_path, {"input": dataset, "analyses": {"a": analysis}}).output.glob("*.svg")
    figure = Figure(file)
    band = figure.value("y", points_of(list(figure.root.iter(f"{SVG}polygon"))[-1])[:, 1])
    np.testing.assert_allclose([band.min(), band.max()], [0, (1 + 5**0.5) / 6], atol=2e-3)


def test_snapshots_make_a_time_series(run):
    figure = Figure(run.output / "history.T.svg")
    assert "t [ms]" in figure.texts
    np.testing.assert_allclose(figure.curve(BLUE, 3), [[0, 1, 2], [1235, 1335, 1435]], 1e-3, 1e-3)


def test_plane_averages_are_in_millimetres(run):
    figure = Figure(run.output / "planes.T.svg")
    assert "x [mm]" in figure.texts
    np.testing.assert_allclose(figure.curve(BLUE, 40), [1e3 * AXES[0], 535 + 4e5 * AXES[0]], 1e-3, 1e-3)


def test_logarithmic_bins_get_logarithmic_axes(run):
    table = run["density"]
    filled = table["pdf"] > 0
    curve = Figure(run.output / "density.T.svg").curve(BLUE, filled.sum(), log=True)
    np.testing.assert_allclose(curve, [table["value"][filled], table["pdf"][filled]], 2e-3)


def test_a_joint_pdf_has_a_pixel_for_each_bin(run):
    figure = Figure(run.output / "joint.T_p.svg")
    with np.errstate(divide="ignore"):
        logs = np.log(run["joint"]["pdf"]).reshape(50, 8)
    logs[np.isinf(logs)] = np.nan
    np.testing.assert_allclose(
        figure.image(), (logs - np.nanmin(logs)) / (np.nanmax(logs) - np.nanmin(logs)), 0, 0.02
    )
    np.testing.assert_allclose(figure.image_limits(log=True), [[100, 1e4], [1e4, 1e6]], 2e-3)


def test_a_slice_is_the_middle_plane_of_the_last_snapshot(run):
    figure = Figure(run.output / "picture.T.svg")
    plane = SNAPSHOTS[-1]["T"][:, :, 3]
    np.testing.assert_allclose(figure.image(), (plane - plane.min()) / np.ptp(plane), 0, 0.02)
    np.testing.assert_allclose(figure.image_limits(), [[0, 4], [0, 2.4]], 0, 0.01)
    bar = [points_of(path) for path in figure.root.iter(f"{SVG}path") if path.get("d").strip().endswith("Z")]
    ends = max(bar, key=lambda corners: corners[:, 0].min())[:, 1]
    limits = figure.value("colour", [ends.max(), ends.min()])
    np.testing.assert_allclose(limits, [plane.min(), plane.max()], 1e-3)
    assert "T, z = 0.35 mm, t = 2 ms" in Page(run).text


def test_a_slice_is_the_same_on_three_ranks(run, dataset, tmp_path):
    pipeline = {"input": dataset, "analyses": {"picture": {"type": "fields", "of": "T"}}}
    other = Run(tmp_path, pipeline, ranks=3)
    np.testing.assert_array_equal(*(Figure(one.output / "picture.T.svg").image() for one in (run, other)))


def test_a_long_stretched_axis_is_resampled(tmp_path):
    x = np.linspace(0.01, 0.02, 3000) ** 2
    path = write_native(tmp_path / "a.h5", [x, [0, 1e-4], [0]], [{"T": x[:, None, None]}])
    run = Run(tmp_path, {"input": {"path": str(path)}, "analyses": {"a": {"type": "fields", "of": "T"}}})
    np.testing.assert_allclose(Figure(run.output / "a.T.svg").image()[:, 0], np.linspace(0, 1, 1000), 0, 0.02)


def test_the_page_holds_every_figure_and_loads_nothing(run):
    page = Page(run)
    assert page.tags.count("svg") == len(list(run.output.glob("*.svg"))) == 7
    assert not {"script", "link", "img", "iframe"} & set(page.tags)
    for link in (value for name, value in page.attributes if name.endswith(("href", "src"))):
        assert link.startswith(("#", "data:")) or (run.output / link).is_file()
    for line in run.stderr.splitlines():
        assert line in page.text or not line.startswith(("note", "warning"))
    assert "40 points over 4 mm" in page.text


@pytest.mark.parametrize("name", ["<b>a&amp;]]>", "`touch x`'\n_{a}^\\@|", "=1+1", "@A1,;\tü"])
def test_markup_in_names_stays_text(tmp_path, name):
    path = write_native(tmp_path / "<i>.h5", AXES, [{"stored": X + Y}], periodic="z")
    field = f'field("{name}")'
    analyses = {
        "<u>=a": {"type": "conditional", "of": field, "given": "x"},
        "vtk": {"type": "fields", "of": field},
        "hdf5": {"type": "fields", "of": field, "format": "hdf5"},
        "scores": {"type": "compare", "exact": "x", "models": {name: "y", "other": "z"}},
    }
    source = {"path": str(path), "names": {"stored": name}}
    run = Run(tmp_path, {"about": "</title><script>", "input": source, "analyses": analyses})
    assert "warning" not in run.stderr
    page = Page(run)
    assert not {"b", "i", "u", "script"} & set(page.tags)
    assert all(text in page.text for text in (name, "<u>=a", "<i>.h5", "</title><script>"))
    [figure] = run.output.glob("<u>=a.*.svg")
    assert any(field in text for text in Figure(figure).texts)
    assert not list(tmp_path.rglob("x"))

    [xdmf] = run.output.glob("hdf5/hdf5.xdmf")
    assert [item.get("Name") for item in ElementTree.parse(xdmf).iter("Attribute")] == [field]
    [vtk] = run.output.glob("vtk/*.vti")
    head = vtk.read_bytes().split(b"<AppendedData")[0] + b"</VTKFile>"
    assert field in [array.get("Name") for array in ElementTree.fromstring(head).iter("DataArray")]
    with open(run.output / "scores.csv", newline="") as stream:
        assert [row[1] for row in csv.reader(stream)][1] == ("'" + name if name[0] in "=@" else name)


def test_fields_without_range_or_values_do_no_harm(dataset, tmp_path):
    odd = ["0 * T", "1 + 1e-14 * T", "sqrt(-T)", "1e300 * T", "1e-305 * T", "1 / (0 * T)"]
    analyses = {
        "a": {"type": "fields", "of": odd},
        "b": {"type": "conditional", "of": odd, "given": "T"},
        "c": {"type": "pdf", "of": odd[:3]},
        "d": {"type": "joint_pdf", "of": odd[:2]},
    }
    run = Run(tmp_path, {"input": dataset, "analyses": analyses})
    assert "report" not in run.stderr.replace(dataset["path"], "")
    assert np.allclose(Figure(run.output / "b.0_T.svg").curve(BLUE, 50)[1], 0, 0, 1e-3)


@pytest.mark.parametrize("program", [None, "#!/bin/sh\necho '<svg' > 0.svg; echo broken; exit 1"])
def test_tables_and_page_survive_without_gnuplot(dataset, tmp_path, program):
    pipeline = {"input": dataset, "analyses": {"a": {"type": "pdf", "of": "T"}}}
    assert (Run(tmp_path, pipeline).output / "a.T.svg").exists()
    (tmp_path / "results/a.mine.svg").write_text("kept")
    if program:
        (tmp_path / "gnuplot").write_text(program)
        (tmp_path / "gnuplot").chmod(0o755)
    run = Run(tmp_path, pipeline, env=os.environ | {"PATH": str(tmp_path)})
    assert run["a"]["probability"].sum() == pytest.approx(1)
    assert "the report lacks figures" in run.stderr
    assert "the report lacks figures" in Page(run).text
    assert [file.name for file in run.output.glob("*.svg")] == ["a.mine.svg"]


def test_errors_are_drawn_against_the_width_and_the_laminar_curve_is_dashed(tmp_path):
    path = write_native(tmp_path / "a.h5", AXES, [{"c": (1 + np.tanh((X - 2e-3) / 4e-4)) / 2}])
    analyses = {
        "rate": {"type": "compare", "exact": "bar(omega_c)", "models": {"wsr": "resolved(omega_c)"}},
        "slope": {"type": "conditional", "of": ["G", "laminar(G)"], "given": {"c": {"bins": 4}}},
    }
    widths = {"widths": ["0.4 mm", "0.6 mm", "1 mm"]}
    settings = {"input": {"path": str(path)}, "chemistry": {"model": "one_step"}, "filter": widths}
    run = Run(tmp_path, settings | {"analyses": analyses})
    x, y = Figure(run.output / "rate.E.svg").curve(BLUE, 3)
    np.testing.assert_allclose([x, y], [[0.4, 0.6, 1], run["rate"]["E"]], 2e-3)
    [file] = run.output.glob("slope.*.svg")
    figure = Figure(file)
    dashed = [points_of(line) for line in figure.root.iter(f"{SVG}path") if line.get("stroke-dasharray")]
    laminar = rows_where(run["slope"], quantity="laminar(G)")["mean"]
    np.testing.assert_allclose(figure.value("y", dashed[-1][-4:, 1]), laminar, 2e-3)
