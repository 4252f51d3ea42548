"""A damaged OpenFOAM case, or one that is no grid, is refused by name. No code in it is run."""

import shutil

import numpy as np
import pytest
from support.datasets import convert, refusal, truncate
from support.foam_cases import Case, Style, numbered, write_dictionary

SHAPE = (6, 5, 4)
PLANES = [np.arange(n + 1.0) for n in SHAPE]
CELLS = numbered(SHAPE)
T = np.random.default_rng(2).uniform(300, 2000, SHAPE)
SLABS = [CELLS[i : i + 2].ravel("F") for i in (0, 2, 4)]
FILES = [
    "1/T",
    *(f"constant/polyMesh/{name}" for name in ("points", "faces", "owner", "neighbour", "boundary")),
]


def case(folder, **keys):
    return Case(folder, PLANES, **keys).mesh().fields("1", {"T": T}).folder


def replace(file, old, new):
    assert old in file.read_bytes()
    file.write_bytes(file.read_bytes().replace(old, new, 1))


@pytest.mark.parametrize("style", [Style(), Style(True), Style(True, arch=False), Style(gzipped=True)])
def test_a_truncated_file_is_named(tmp_path, style):
    case(tmp_path, style=style)
    for name in FILES:
        file = tmp_path / (name + ".gz" * style.gzipped)
        whole = file.read_bytes()
        for share in (0, 0.7):
            truncate(file, share)
            assert str(file) in refusal(tmp_path)
            file.write_bytes(whole)


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize(("name", "count"), [("1/T", 120), (FILES[1], 210), (FILES[3], 434)])
def test_a_huge_count_is_refused_before_it_is_allocated(tmp_path, name, count, binary):
    replace(case(tmp_path, style=Style(binary)) / name, b"\n%d\n(" % count, b"\n4000000000000\n(")
    assert "too short for a list" in (message := refusal(tmp_path))
    assert name in message


def test_the_checksum_of_a_gzipped_field_is_tested(tmp_path):
    file = case(tmp_path, style=Style(gzipped=True)) / "1/T.gz"
    damaged = bytearray(file.read_bytes())
    damaged[-6] ^= 1
    file.write_bytes(damaged)
    assert "T.gz cannot be unpacked" in refusal(tmp_path)


def test_files_of_another_mesh_are_refused(tmp_path):
    ours = case(tmp_path / "ours")
    other = case(tmp_path / "other", ranks=[np.roll(CELLS.ravel("F"), 7)])
    shutil.copy(other / FILES[3], ours / FILES[3])
    assert "Are the mesh's files of one mesh?" in refusal(ours)
    Case(other, [*PLANES[:2], PLANES[2][:-1]]).fields("1", {"T": T[..., :-1]})
    assert "1/T: it lists 90 values for 120 cells" in refusal(other)


def turned(points):
    return points @ np.array([[0.8, 0.6, 0], [-0.6, 0.8, 0], [0, 0, 1]])


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"ranks": [np.setdiff1d(CELLS, CELLS[:2, :2])]}, "a step or a hole"),
        ({"ranks": [np.setdiff1d(CELLS, CELLS[2, 2, 2])]}, "a step or a hole"),
        ({"types": {"zmin": "wedge", "zmax": "wedge"}}, "'zmin' makes it a wedge"),
        ({"move": turned}, "not all aligned"),
        ({"move": lambda points: points + np.outer(points[:, 1] == 2, [0.3, 0, 0])}, "not all aligned"),
    ],
)
def test_a_mesh_that_is_no_grid_is_refused_with_the_reason(tmp_path, keys, reason):
    assert reason in refusal(case(tmp_path, **keys))


def test_local_refinement_is_refused(tmp_path):
    Case(tmp_path / "processor0", [[0, 1], [0, 1], [0, 1]]).mesh().fields("1", {"T": T[:1, :1, :1]})
    Case(tmp_path / "processor1", [[1, 1.5, 2], [0, 0.5, 1], [0, 1]]).mesh().fields("1", {"T": T[:2, :2, :1]})
    assert "local refinement" in refusal(tmp_path)


@pytest.mark.parametrize("rank", [0, 1, 2])
def test_a_missing_rank_is_noticed_even_if_the_rest_is_a_box(tmp_path, rank):
    shutil.rmtree(case(tmp_path, ranks=SLABS) / f"processor{rank}")
    assert f"rank {rank}" in refusal(tmp_path)


def test_a_rank_that_lacks_a_field_is_named(tmp_path):
    (case(tmp_path / "plain", ranks=SLABS) / "processor2/1/T").unlink()
    assert "processor2/1/T is missing" in refusal(tmp_path / "plain")
    truncate(case(tmp_path / "collated", ranks=SLABS, groups=[0]) / "processors3/1/T", 0.9)
    assert "processors3/1/T: the file ends within block 2" in refusal(tmp_path / "collated")


def test_a_case_without_its_mesh_says_how_to_make_it(tmp_path):
    shutil.rmtree(case(tmp_path) / "constant")
    write_dictionary(tmp_path / "system/controlDict", "")
    assert "blockMesh" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('internalField #codeStream { code #{ system("touch MARK"); #}; };', "never run"),
        ('hot #calc "system(\\"touch MARK\\")"; internalField uniform $hot;', "never run"),
        ("#if 0\nhot 1;\n#else\nhot 2;\n#endif\ninternalField uniform $hot;", "never run"),
        ("internalField uniform $HOME;", "$HOME, which is not defined"),
        ('#include "T"\ninternalField uniform 1;', "nested more than 64"),
        (f"a {'b' * 9999};" + "a $a $a $a $a;" * 20 + "internalField uniform 1;", "more than 64 MiB"),
    ],
)
def test_programs_and_endless_macros_are_refused(tmp_path, text, reason):
    mark = tmp_path / "mark"
    text = "dimensions [0 0 0 1 0];\n" + text.replace("MARK", str(mark))
    write_dictionary(case(tmp_path) / "1/T", text, "volScalarField")
    assert reason in (message := refusal(tmp_path))
    assert "1/T" in message
    assert not mark.exists()


def test_code_that_the_values_do_not_need_is_passed_over(tmp_path):
    text = 'other #calc "1 + 1";\n#includeEtc "none"\ndimensions [0 0 0 1 0];\ninternalField uniform 7;\n'
    text += "boundaryField { inlet { type codedFixedValue; code #{ }; #}; } }"
    write_dictionary(case(tmp_path) / "1/T", text, "volScalarField")
    assert (convert(tmp_path)["T"] == 7).all()
