"""Warnings and notes: kept apart, given once, with a remedy, and first in the report."""

import json

import pytest
from support.programs import flamebrush
from support.studies import Run, mesh, write_native

AXES, (X, Y, _) = mesh((32, 24, 1), (3.2e-3, 2.4e-3, 1))


def study(folder, analysis, *arguments, **options):
    path = write_native(folder / "data.h5", AXES, [{"c": X / 3.2e-3 + 0 * Y}] * 2)
    pipeline = {"about": "A title? Its text.", "input": {"path": str(path)}, "analyses": {"a": analysis}}
    return Run(
        folder, pipeline | {"filter": {"widths": ["2 cells", "3 cells", "4 cells"]}}, *arguments, **options
    )


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_warning_is_given_once_and_fails_a_strict_run_that_keeps_its_results(tmp_path, ranks):
    run = study(tmp_path, {"type": "summary", "of": "log(bar(c) - 0.25)"}, "--strict", status=2, ranks=ranks)
    (warning,) = run.warnings()
    assert warning["place"] == "a at 2 cells, 3 cells, 4 cells"
    assert warning["message"].startswith(f"{2 * 8 * 24} non-finite values")
    assert run.stderr.count(warning["remedy"]) == 1
    assert len(run["a"]["mean"]) == 3
    page = (run.output / "report.html").read_text()
    assert page.index("</h1>") < page.index("warning: a at") < page.index("Its text.")


def test_counts_that_differ_between_widths_are_all_told(tmp_path):
    (warning,) = study(tmp_path, {"type": "summary", "of": "log(x - Delta)"}).warnings()
    assert warning["message"].startswith("96 non-finite")
    assert warning["message"].endswith("Likewise at 3 cells (144), 4 cells (192).")


def test_what_the_user_asked_for_is_a_note(tmp_path):
    run = study(tmp_path, {"type": "pdf", "of": {"c": {"range": [0.25, 1]}}}, "--strict")
    assert f"note: a: {2 * 8 * 24} samples lie outside the range" in run.stderr


def test_other_commands_take_strict(tmp_path):
    path = write_native(tmp_path / "data.h5", AXES, [{"Y_O2": 0.5 + 0 * X * Y, "Y_N2": 0.8 + 0 * X * Y}])
    assert "sum to" in flamebrush("convert", path, tmp_path / "copy.h5", "--strict", status=2).stderr
    flamebrush("inspect", path, "--strict", status=2)
    flamebrush("inspect", path)


def test_statistics_that_a_later_version_corrected_are_gathered_again(tmp_path):
    summary = {"type": "summary", "of": "c"}
    first = study(tmp_path, summary)
    manifest = first.output / ".checkpoint/manifest.json"
    facts = json.loads(manifest.read_text())
    facts["facts"] |= {"what the analyses compute": "digest 0", "the statistics": "digest 0"}
    manifest.write_text(json.dumps(facts))
    for state in manifest.parent.glob("*.state"):
        state.unlink()
    assert "has changed" in study(tmp_path, summary, "--resume", status=2).stderr
    facts["format_version"] = 1
    del facts["facts"]["the statistics"]
    manifest.write_text(json.dumps(facts))
    resumed = study(tmp_path, summary, "--resume", "--strict")
    assert "gathered again" in resumed.stderr
    assert resumed["a"]["mean"] == pytest.approx(0.5)
