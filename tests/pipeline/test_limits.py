"""Input beyond the limits in docs/limits.md is refused before any large allocation or long work."""

import json
import resource

import numpy as np
import pytest
from support.programs import SANITIZED, flamebrush
from support.studies import Run, assert_same_tables, mesh, write_blastnet, write_native


def confine():
    """A refusal that came only after the work would be killed."""
    if SANITIZED:
        return
    resource.setrlimit(resource.RLIMIT_DATA, (1 << 29, 1 << 29))
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


@pytest.fixture(scope="module")
def head(tmp_path_factory):
    axes, (x, y, _) = mesh((6, 5, 1))
    path = write_native(tmp_path_factory.mktemp("limits") / "é data.h5", axes, [{"a": x, "b": y}])
    return f"input:\n  path: {path}\n"


def summary(of):
    return f"analyses:\n  s:\n    type: summary\n    of: {of}\n"


def binned(given):
    return f"analyses: {{s: {{type: conditional, of: a, given: {given}}}}}"


ALIASES = "about:\n  - &a0 [1, 1]\n" + "".join(f"  - &a{i + 1} [*a{i}, *a{i}, *a{i}]\n" for i in range(40))
CHAIN = "define:\n" + "".join(f"  f{i}: f{i + 1} + 1\n" for i in range(3000)) + "  f3000: a\n"
DOUBLING = "define:\n" + "".join(f"  f{i}(v): f{i + 1}(f{i + 1}(v))\n" for i in range(40)) + "  f40(v): v\n"
BEYOND = {
    "brackets": (summary("(" * 40_000 + "a" + ")" * 40_000), "nested over 256 deep"),
    "signs": (summary("a" + "-" * 40_000 + "a"), "nested over 256 deep"),
    "terms": (summary("a" + "+a" * 40_000), "nested over 256 deep"),
    "length": (summary("a" * 100_001), "over 100000 characters"),
    "chain of definitions": (CHAIN + summary("f0"), "nested too deeply"),
    "doubling definitions": (DOUBLING + summary("f0(a)"), "error"),
    "aliases": (ALIASES + summary("a"), "aliases expand to more than 100000 values"),
    "own alias": ("about: &a [*a]\n" + summary("a"), "nested more than 64 deep"),
    "nesting": ("about: " + "[" * 100_000 + "]" * 100_000 + "\n" + summary("a"), "study.yaml:3"),
    "bins": (binned("{a: {bins: 1000001}}"), "1000000"),
    "joint bins": (binned("{a: {bins: 1000000}, b: {bins: 1000000}}"), "over 1000000 bins in all"),
}


@pytest.mark.parametrize("case", BEYOND)
def test_a_pipeline_beyond_a_limit_is_refused(head, tmp_path, case):
    text, message = BEYOND[case]
    run = Run(tmp_path, head + text, "--threads", "1", status=2, preexec_fn=confine)
    assert f"{run.file}:" in run.stderr
    assert message in run.stderr


def test_an_expression_at_the_limit_runs(head, tmp_path):
    run = Run(tmp_path, head + summary("(" * 255 + "a" + ")" * 255 + "+a" * 255))
    assert run["s"]["mean"] == pytest.approx(128)


@pytest.mark.parametrize("shape", [[2**40, 2**40, 2**40], [2**24, 2**20, 1], [-4, 4, 4]])
def test_a_declared_size_allocates_nothing(tmp_path, shape):
    folder = write_blastnet(tmp_path / "data", mesh((4, 4, 4))[0], [{"T_K": 300.0}])
    info = json.loads((folder / "info.json").read_text())
    info["global"]["Nxyz"] = shape
    (folder / "info.json").write_text(json.dumps(info))
    assert str(folder) in flamebrush("inspect", folder, status=2, preexec_fn=confine).stderr


def test_a_comma_in_a_flow_list_gives_the_right_result(head, tmp_path):
    table = Run(tmp_path, head + summary("[max(a, b), b, where(a > b, min(a, 0.5), 0)]"))["s"]
    _, (a, b, _) = mesh((6, 5, 1))
    assert list(table["quantity"]) == ["max(a, b)", "b", "where(a > b, min(a, 0.5), 0)"]
    expected = [np.maximum(a, b).mean(), 0.5, np.where(a > b, np.minimum(a, 0.5), 0).mean()]
    np.testing.assert_allclose(table["mean"], expected)


def test_a_comma_in_a_flow_map_gives_the_right_result(head, tmp_path):
    text = "define: {f: max(a,2), g: 1}\nanalyses: {s: {of: where(g, f,  f), type: summary}}"
    table = Run(tmp_path, head + text)["s"]
    assert (table["quantity"][0], table["mean"][0]) == ("where(g, f,  f)", 2)


def test_a_comma_in_a_key_is_named_as_the_cause(head, tmp_path):
    assert "a comma ends a key" in Run(tmp_path, head + binned("{max(a, b): {bins: 3}}"), status=2).stderr


PLAIN = "filter:\n  widths: [400000 µm]\n" + summary("bar(a * b)")
RESAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "Windows code page": lambda text: text.encode("cp1252"),
    "one stray byte": lambda text: text.encode() + b"# caf\xe9\n",
    "capitals": lambda text: text.replace("filter", "FILTER").replace("summary", "Summary").encode(),
}


@pytest.mark.parametrize("case", RESAVED)
def test_a_resaved_pipeline_gives_the_same_result(head, tmp_path, case):
    run = Run(tmp_path, head + PLAIN)
    expected = run.tables()
    (run.output / "s.csv").unlink()
    run.file.write_bytes(RESAVED[case](head + PLAIN))
    flamebrush("run", run.file, "--output", run.output)
    assert_same_tables(run.tables(), expected, 0)


def test_a_no_break_space_is_named_as_the_cause(head, tmp_path):
    run = Run(tmp_path, head + "about:\u00a0x\n" + summary("a"), status=2)
    assert "study.yaml:3:7" in run.stderr
    assert "no-break spaces" in run.stderr
