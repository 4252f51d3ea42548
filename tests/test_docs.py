"""The manual is true: its pipelines run, its links lead somewhere, and its catalogue is the program's."""

import re

import pytest
import yaml
from support.programs import ROOT, flamebrush
from support.studies import Run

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
