"""PeleLMeX's mapped meshes and PeleC's diffusivities."""

import cantera
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.datasets import convert, refusal, truncate, write_plotfile
from support.gases import H2O2, flame
from support.programs import flamebrush
from support.studies import Run, evaluate

LOWER, UPPER, SHAPE = np.array([0, -4e-3, 1e-3]), np.array([2e-3, 4e-3, 4e-3]), np.array([4, 16, 8])
LEVELS = [[((0, 0, 0), (4, 8, 8)), ((0, 8, 0), (4, 16, 8))], [((2, 4, 4), (6, 12, 12))]]
FORMAT = "((8, (64 11 52 0 1 12 0 1023)),(8, (8 7 6 5 4 3 2 1)))"


def stretch(x, y, z):
    """Scaled along x, refined at both ends of y, and growing along z."""
    return [3 * x, 4e-3 * np.tanh(y / 4e-3) / np.tanh(1), 1e-3 * np.exp((z - 1e-3) / 3e-3)]


def mapped_plotfile(folder, mapping=stretch, levels=LEVELS[:1]):
    """As writePlotfileWithMapping in PeleLMeX_Plot.cpp. The cells hold their means of a linear field."""

    def sample(level, *centres):
        half = (UPPER - LOWER) / SHAPE / 2 ** (level + 1)
        below, above = (mapping(*(c + s * h for c, h in zip(centres, half, strict=True))) for s in (-1, 1))
        return {"temp": 900 + sum(1e4 * (i + 1) * (below[i] + above[i]) / 2 for i in range(3))}

    write_plotfile(folder, LOWER, UPPER, SHAPE, levels, sample)
    for level, boxes in enumerate(levels):
        spacing = (UPPER - LOWER) / SHAPE / 2**level
        listed, places = [], []
        with (folder / f"Level_{level}/Nu_nd_D_00000").open("wb") as file:
            for begin, end in boxes:
                listed.append(f"({begin} {end} (1,1,1))".replace(", ", ","))
                places.append(f"FabOnDisk: Nu_nd_D_00000 {file.tell()}")
                lines = [LOWER[i] + np.arange(begin[i], end[i] + 1) * spacing[i] for i in range(3)]
                nodes = np.meshgrid(*lines, indexing="ij")
                file.write(f"FAB {FORMAT}{listed[-1]} 3\n".encode())
                for moved, node in zip(mapping(*nodes), nodes, strict=True):
                    file.write((moved - node).tobytes("F"))
        header = [1, 1, 3, 0, f"({len(boxes)} 0", *listed, ")", len(boxes), *places, ""]
        (folder / f"Level_{level}/Nu_nd_H").write_text("\n".join(map(str, header)))
    with (folder / "Header").open("a") as file:
        file.write("1\n3\nnu_x\nnu_y\nnu_z\n" + "".join(f"Level_{i}/Nu_nd\n" for i in range(len(levels))))
    return folder


def test_a_mapped_mesh_has_its_true_volume_and_gradients(tmp_path):
    path = mapped_plotfile(tmp_path / "plt")
    (path / "job_info").write_text("geometry.is_periodic = 1 1 0\ngeometry.mesh_mapping = TanhStretchMap\n")
    analyses = {"s": {"type": "summary", "of": ["T", "grad(T)"]}}
    keys = {"path": str(path), "periodic": []}
    found = Run(tmp_path, {"input": keys, "analyses": analyses}, "--strict")["s"]
    mean = 900 + 1e4 * 3e-3 + 3e4 * 1e-3 * (1 + np.e) / 2
    assert found["integral"][0] == pytest.approx(mean * 6e-3 * 8e-3 * 1e-3 * (np.e - 1), rel=1e-12)
    assert_allclose([found["min"][1:], found["max"][1:]], [[1e4, 2e4, 3e4]] * 2, 1e-9)
    assert convert(path).periodic == [True, False, False]


def test_a_finer_level_continues_the_mapping_beyond_its_boxes(tmp_path):
    found = convert(mapped_plotfile(tmp_path, levels=LEVELS), level=1).axes
    faces = stretch(*(np.linspace(*ends, 2 * n + 1) for *ends, n in zip(LOWER, UPPER, SHAPE, strict=True)))
    for points, exact in zip(found, faces, strict=True):
        assert_allclose(points, (exact[1:] + exact[:-1]) / 2, 0, 1e-3 * np.diff(exact).min())


@pytest.mark.parametrize(
    ("mapping", "words"),
    [
        (lambda x, y, z: [x, y, z + 0.1 * x * (2e-3 - x) / 2e-3], "curvilinear: z varies"),
        (lambda x, y, z: [x, -y, z], "folds cells over"),
        (lambda x, y, z: [x, y + np.nan, z], "not finite"),
    ],
)
def test_a_mapping_that_is_not_rectilinear_is_refused(tmp_path, mapping, words):
    assert words in refusal(mapped_plotfile(tmp_path, mapping))


def test_a_lost_mapping_is_noticed(tmp_path):
    path = mapped_plotfile(tmp_path)
    truncate(path / "Level_0/Nu_nd_D_00000", 0.9)
    assert "Nu_nd_D_00000" in refusal(path)
    (path / "Header").write_text((path / "Header").read_text().split("1\n3\nnu_x")[0])
    assert "does not list the mesh's mapping" in refusal(path)
    (path / "Level_0/Nu_nd_H").unlink()
    (path / "job_info").write_text("geometry.mesh_mapping = TanhStretchMap\n")
    assert "warning: job_info names a mesh mapping" in convert(path).messages


def test_pelecs_diffusivities_are_those_of_mole_fractions(tmp_path):
    """They are twice Cantera's, so that the mechanism cannot stand in for them."""
    fields = flame(np.linspace(0, 1, 16)[:, None] + np.zeros(2), phi=1.3)
    gas = cantera.Solution("h2o2.yaml")
    states = cantera.SolutionArray(gas, (16, 2))
    states.TPY = fields["T"], fields["p"], np.stack([fields[f"Y_{k}"] for k in gas.species_names], -1)
    exact = dict(zip(gas.species_names, np.moveaxis(2 * states.mix_diff_coeffs, -1, 0), strict=True))
    stored = {"density": fields["rho"] / 1e3, "Temp": fields["T"], "pressure": 10 * fields["p"]}
    for name, weight in zip(gas.species_names, gas.molecular_weights, strict=True):
        stored[f"Y({name})"] = fields[f"Y_{name}"]
        stored[f"D({name})"] = 10 * fields["rho"] * exact[name] * weight / states.mean_molecular_weight
    path = write_plotfile(
        tmp_path / "plt", (0, 0), (0.16, 0.02), (16, 2), [[((0, 0), (16, 2))]], lambda *_: stored
    )
    flamebrush("convert", path, tmp_path / "copy.h5")
    for source in path, tmp_path / "copy.h5":
        found = evaluate(tmp_path, {"input": {"path": str(source), **H2O2}}, ["D_H2", "D_O2", "D_OH"])
        for name, values in found.items():
            assert_allclose(values[..., 0], exact[name[2:]], 1e-9)
