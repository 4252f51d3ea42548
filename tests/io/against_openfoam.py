"""Cases that OpenFOAM itself writes in each form give the same statistics, and those of its own cell centres.

Needs Debian's openfoam and openfoam-examples, so only `make check-openfoam` collects this file."""

import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.datasets import convert, refusal
from support.studies import Run, assert_same_tables

EXAMPLES = "/usr/share/doc/openfoam-examples/examples"
HEADER = "FoamFile { version 2.0; format ascii; class dictionary; object dictionary; }\n"
# Two graded blocks, of which the second is turned. Periodic in z.
BLOCKS = """scale 0.001;
vertices ((0 -10 0) (8 -10 0) (20 -10 0) (0 10 0) (8 10 0) (20 10 0)
          (0 -10 2) (8 -10 2) (20 -10 2) (0 10 2) (8 10 2) (20 10 2));
blocks (hex (0 1 4 3 6 7 10 9) (12 16 4) simpleGrading (0.5 1 1)
        hex (2 5 4 1 8 11 10 7) (16 14 4) simpleGrading (1 0.3 1));
boundary (fuel { type patch; faces ((0 6 9 3)); }  air { type patch; faces ((2 5 11 8)); }
          outlet { type patch; faces ((0 1 7 6) (1 2 8 7) (3 9 10 4) (4 10 11 5)); }
          frontAndBack { type cyclic; neighbourPatch back; faces ((0 3 4 1) (1 4 5 2)); }
          back { type cyclic; neighbourPatch frontAndBack; faces ((6 7 10 9) (7 8 11 10)); });"""
QUANTITIES = ["T", "u_x", "Y_CH4 * x * (y + 1 m) * (z + 1 mm)", "norm(grad(Y_O2))", "Cx"]


def foam(case, *command, **variables):
    environment = os.environ | {"WM_PROJECT_DIR": "/usr/share/openfoam", "PWD": str(case), **variables}
    done = subprocess.run(command, cwd=case, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


def control(case, **entries):
    file = case / "system/controlDict"
    for key, value in entries.items():
        file.write_text(re.sub(rf"(?m)^{key}\s.*", f"{key} {value};", file.read_text()))


def example(name, case):
    shutil.copytree(f"{EXAMPLES}/{name}", case)
    subprocess.run(["gunzip", "-rq", case], check=False)
    return case


def statistics(case):
    summary = {"type": "summary", "of": QUANTITIES}
    return Run(case.parent, {"input": {"path": str(case)}, "analyses": {"all": summary}})


@pytest.fixture(scope="module", params=["flat", "graded blocks"])
def original(request, tmp_path_factory):
    case = example(
        "combustion/reactingFoam/laminar/counterFlowFlame2D", tmp_path_factory.mktemp("foam") / "case"
    )
    control(case, endTime=0.002, writeInterval=0.001, writePrecision=17)
    parts = "2 2 1"
    if request.param == "graded blocks":
        (case / "system/blockMeshDict").write_text(HEADER + BLOCKS)
        for file in (case / "0").iterdir():
            file.write_text(
                re.sub(r"frontAndBack\s*\{[^}]*", '"frontAndBack|back" { type cyclic; ', file.read_text())
            )
        parts = "2 1 2"
    text = f"numberOfSubdomains 4; method simple; simpleCoeffs {{ n ({parts}); }}"
    (case / "system/decomposeParDict").write_text(HEADER + text)
    foam(case, "blockMesh")
    foam(case, "reactingFoam")
    for function in ("writeCellCentres", "writeCellVolumes"):
        foam(case, "postProcess", "-func", function, "-noZero")
    return case, statistics(case).tables(), convert(case).periodic


def rewrite(case, **entries):
    control(case, **entries)
    foam(case, "foamFormatConvert")


def decompose(case, *options, **variables):
    foam(case, "decomposePar", "-time", "0:", *options, **variables)
    for name in ("constant/polyMesh", "0", "0.001", "0.002"):
        shutil.rmtree(case / name)


def renumber(case):
    for time in ("0.001", "0.002"):
        copy = shutil.copytree(case, case.with_name(time))
        foam(copy, "renumberMesh", "-overwrite", "-time", time)
        shutil.copytree(copy / time, case / time, dirs_exist_ok=True)
    shutil.copytree(copy / "constant", case / "constant", dirs_exist_ok=True)


COLLATED = ("-fileHandler", "collated")
FORMS = {
    "binary": lambda case: rewrite(case, writeFormat="binary"),
    "gzipped": lambda case: rewrite(case, writeCompression="on"),
    "decomposed": decompose,
    "decomposed binary": lambda case: (control(case, writeFormat="binary"), decompose(case)),
    "collated": lambda case: decompose(case, *COLLATED),
    "groups": lambda case: (
        control(case, writeFormat="binary"),
        decompose(case, *COLLATED, FOAM_IORANKS="(0 2)"),
    ),
    "renumbered": renumber,
    "renumbered and decomposed": lambda case: (renumber(case), decompose(case)),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_statistics(original, tmp_path, form):
    case = shutil.copytree(original[0], tmp_path / "case")
    FORMS[form](case)
    assert_same_tables(statistics(case).tables(), original[1])
    read = convert(case)
    assert read.periodic == original[2] == [False, False, len(read.axes[2]) > 1]
    assert "scrambled" not in read.messages


def test_cells_lie_at_openfoams_centres_and_have_its_volumes(original):
    read = convert(original[0])
    for name, centres in zip("xyz", np.meshgrid(*read.axes, indexing="ij"), strict=True):
        assert_allclose(read[f"C_{name}"], centres, 0, 1e-14)
    mean = np.mean([np.average(fields["T"], weights=fields["V"]) for fields in read.snapshots])
    assert_allclose(original[1]["all"]["mean"][0], mean, 1e-12)


def test_a_time_that_renumbering_left_behind_brings_a_warning(original, tmp_path):
    case = shutil.copytree(original[0], tmp_path / "case")
    foam(case, "renumberMesh", "-overwrite", "-latestTime")
    assert "scrambled" in convert(case / "0.001").messages
    assert "scrambled" not in convert(case / "0.002").messages


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("incompressible/icoFoam/cavity/cavityClipped", "a step or a hole"),
        ("incompressible/simpleFoam/pitzDaily", "not all aligned"),
        ("combustion/reactingFoam/RAS/SandiaD_LTS", "wedge"),
        ("incompressible/icoFoam/cavity/cavity", "local refinement"),
    ],
)
def test_other_meshes_are_refused(tmp_path, name, reason):
    case = example(name, tmp_path / "case")
    if not (case / "0").exists():
        (case / "0.orig").rename(case / "0")
    foam(case, "blockMesh")
    if reason == "local refinement":
        box = "name some; type cellSet; action new; source boxToCell; box (0 0 0) (0.03 0.03 1);"
        file = case / "system/topoSetDict"
        file.write_text(HEADER + f"actions ({{ {box} }});")
        foam(case, "topoSet")
        foam(case, "refineHexMesh", "some", "-overwrite")
    assert reason in refusal(case)
