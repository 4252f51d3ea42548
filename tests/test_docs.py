"""The manual is true: its pipelines run, its links lead somewhere, and its catalogue is the program's."""

import re

import h5py
import numpy as np
import pytest
import yaml
from support.manifolds import Tabulated, tabulate_into
from support.programs import ROOT, flamebrush, run_program
from support.studies import Run, read_table

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLES = {
    f"{page.stem}-{number}": block
    for page in PAGES
    for number, block in enumerate(
        re.findall(r"^```yaml\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL), 1
    )
    if re.search("^analyses:", block, re.MULTILINE)
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_example_runs_on_the_sample_data(tmp_path, name):
    example = EXAMPLES[name]
    sample = "hydrogen_flame.h5" if example.startswith("# hydrogen") else "planar_flame.h5"
    run = Run(tmp_path, example, "--input", ROOT / "sample_data" / sample)
    for analysis in yaml.safe_load(example)["analyses"]:
        assert (
            (run.output / f"{analysis}.csv").exists()
            or list(run.output.glob(f"{analysis}[./]*"))
            or (run.output / analysis).is_dir()
        )


def block_of(page, start):
    """The one example on a page that starts so."""
    blocks = re.findall(r"^```\w*\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.MULTILINE | re.DOTALL)
    (block,) = [block for block in blocks if block.startswith(start)]
    return block


SAMPLE = ROOT / "sample_data/planar_flame.h5"


def test_the_tutorials_included_file_takes_another_constant(folder):
    (folder / "parabola.yaml").write_text(block_of("tutorial.md", "K: 4"))
    rest = "filter: {widths: 2 delta_th}\nanalyses: {s: {type: summary, of: [parabola, parabola(K=6)]}}"
    means = Run(folder, block_of("tutorial.md", "include:") + rest, "--input", SAMPLE)["s"]["mean"]
    assert means[1] / means[0] == pytest.approx(6 / 5)


def test_the_table_and_the_chemistry_examples_burn(folder):
    table = yaml.safe_load(block_of("tables.md", "type: free_flame"))
    speed = tabulate_into(folder / "flame", **table).S_L
    assert speed == pytest.approx(0.58, rel=0.05)  # Trisjono 2016, with a similar mechanism.
    chemistry = yaml.safe_load(block_of("chemistry.md", "chemistry:"))
    del table["mixture"]["mechanism"]
    assert abs(tabulate_into(folder / "lewis", **table, **chemistry).S_L / speed - 1) < 0.2


def test_the_lookup_example_finds_a_flame_in_its_table(folder):
    definition = ROOT / "pipelines/tables/methane_fgm.yaml"
    Tabulated(definition, "methane_fgm", "--set=preheat=[]", "--set=egr=[0, 1]")
    keys = {key: yaml.safe_load(definition.read_text())[key] for key in ("mixture", "chemistry")}
    keys["mixture"]["mechanism"] = str(definition.parent / keys["mixture"]["mechanism"])
    flame = tabulate_into(folder / "flame", type="free_flame", **keys)
    run = Run(folder, block_of("tabulated-chemistry.md", "tables:"), "--input", flame.file)
    assert run["CO"]["E"] < 0.05 and run["coverage"]["mean"] == 0


def test_the_case_example_starts(folder):
    (folder / "case.yaml").write_text(block_of("solver.md", "type: planar_flame"))
    brief = ["--set=grid.cells=[96, 16, 16]", "--set=time.end=0.01 eddy_times", "--set=snapshots=true"]
    flamebrush("simulate", "case.yaml", "--output", "run", *brief)
    run = Run(folder, "analyses: {s: {type: summary, of: c}}", "--input", "run/snapshots.h5")
    assert [*run["s"]["min"], *run["s"]["max"]] == pytest.approx([0, 1], abs=0.02)


def test_the_extension_example_runs(folder):
    (folder / "study.yaml").write_text(block_of("extending.md", "analyses:") + "filter: {widths: 4 cells}")
    run_program("extended_command", "run", "study.yaml", "--input", SAMPLE, "--output", "out")
    assert 0 < read_table("out/hot.csv")["share"] < 1


def test_the_input_examples_read_their_files(folder):
    (folder / "run").mkdir()
    (folder / "wall_normal.txt").write_text("0\n1e-5\n3e-5\n")
    for step in range(16):
        with h5py.File(folder / f"run/step_{step}.h5", "w") as file:
            file["theta"], file["rho"] = np.full((4, 3, 400), 300.0 + step), np.full((4, 3, 400), 1e-3)
    analyses = "analyses: {s: {type: summary, of: [T, rho]}}"
    run = Run(folder, block_of("formats.md", "input:\n  path: run/") + analyses)
    assert run["s"]["mean"] == pytest.approx([312.5, 1])

    with open(folder / "flame.bin", "wb") as file:
        file.truncate(512 * 256 * 256 * 8 * 5)
    run = Run(folder, block_of("formats.md", "input: {path: flame.bin") + analyses, "--dry-run")
    assert "512x256x256" in run.stdout

    flamebrush("convert", SAMPLE, "OUT.h5")
    names = {"h5py": h5py}
    exec(block_of("formats.md", "T = h5py").replace('/T"', '/c"'), names)
    assert names["T"][0].mean() < 0.01 and names["T"][-1].mean() > 0.99


def test_links_lead_to_files():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text())
    ]
    assert links
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


def test_catalogue_page_is_current():
    renew = "renew it with: flamebrush list --markdown > docs/catalogue.md"
    assert (ROOT / "docs/catalogue.md").read_text() == flamebrush("list", "--markdown").stdout, renew
