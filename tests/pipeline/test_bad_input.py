"""Bad input stops the run before any work, with status 2, the place, the cause and a suggestion."""

import pytest
from support.programs import flamebrush
from support.studies import Run, cantera_mechanism, mesh, write_native


@pytest.fixture(scope="module")
def head(tmp_path_factory):
    """The first line of a pipeline."""
    fields = {"T": 1000.0, "rho": 1.0, "u_x": 1.0, "u_y": 1.0, "u_z": 1.0, "Y_H2": 1.0}
    path = write_native(tmp_path_factory.mktemp("plain") / "plain.h5", mesh((6, 5, 4))[0], [fields])
    return f"input: {{path: {path}, mechanism: {cantera_mechanism('h2o2.yaml')}}}\n"


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("1 + omega_H20", "5:13: unknown quantity 'omega_H20'. Did you mean 'omega_H2O'?"),
        ("Y_C7H16", "5:9: unknown quantity 'Y_C7H16'. The species are: H2, H, O"),
        ("sqr(T)", "5:9: unknown function 'sqr'. Did you mean 'sqrt'?"),
        ("Z", "5:9: "),
        ("(T + 1", "5:9: this '(' is never closed"),
        ("T +", "5:12: the expression ends where a value should follow"),
        ("2 T", "5:11: expected an operator before 'T'"),
        ("'T + u'", "5:12: cannot combine a vector with a scalar"),
        ("u * u", "5:11: '*' cannot multiply a vector by a vector. Write dot(a, b)"),
        ("div(T)", "5:9: div needs a vector or a tensor, but this is a scalar"),
        ("T_x", "5:9: 'T' is a scalar, which has no component 'x'"),
        ("dot(u)", "5:9: dot is given 1 argument. Write dot(a, b)"),
        ("bar(T)", "5:9: cannot compute bar: it needs a filter width"),
        ("c", "5:9: cannot compute c: it needs a progress variable"),
        ("omega_OH", "5:9: cannot compute omega_OH: the data holds no mass fraction of H, O, O2"),
        ("cp_H2(rho=1)", "5:19: cp_H2 does not depend on 'rho'"),
    ],
)
def test_expressions(head, tmp_path, expression, message):
    run = Run(tmp_path, f"{head}analyses:\n  a:\n    type: summary\n    of: {expression}\n", status=2)
    assert f"error: {run.file}:{message}" in run.stderr
    assert not run.output.exists()


SUMMARY = "analyses: {a: {type: summary, of: T}}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"filters: {{}}\n{SUMMARY}", "2:1: unknown key 'filters'. Did you mean 'filter'?"),
        (f"filter: {{widths: 8 cels}}\n{SUMMARY}", "2:18: 'cels' is no length. Did you mean 'cells'?"),
        (f"filter: {{widths: 8}}\n{SUMMARY}", "2:18: a width of 8 m is larger than the domain"),
        (f"filter: {{widths: [0,5 mm]}}\n{SUMMARY}", "2:21: the width '0' before this one has no unit"),
        (
            f"filter: {{widths: 1 mm, kernel: gausian}}\n{SUMMARY}",
            "2:32: unknown kernel 'gausian'. Did you mean",
        ),
        (f"derivatives: {{order: 3}}\n{SUMMARY}", "2:22: unknown order '3'."),
        (f"define: {{a: b + 1, b: a}}\n{SUMMARY}", "2:13: 'b' depends on itself"),
        (f"define: {{spare: rhoo}}\n{SUMMARY}", "2:17: unknown quantity 'rhoo'. Did you mean 'rho'?"),
        ("define: {f(a): g(a), g(a): f(a)}\nanalyses: {a: {type: summary, of: f(T)}}", "nested too deeply"),
        ("analyses: {a: {type: sumary}}", "2:22: unknown type 'sumary'. Did you mean 'summary'?"),
        ("analyses: {a: {type: summary}}", "2:12: the key 'of' is missing under 'a'"),
        ("analyses: {../a: {type: summary, of: T}}", "2:12: '../a' names files"),
        ("analyses: {a: {type: summary, of: T, where: u}}", "2:45: `where` must be a scalar"),
        ("analyses: {a: {type: compare, exact: T, models: {m: u}}}", "2:53: this model is a vector"),
        ("analyses: {a: {type: conditional, of: T, given: {T: {range: [2, 1]}}}}", "2:61: a range must rise"),
        ("analyses: {a: {type: fields, of: T, slice: {x: 5}}}", "2:48: this selects no point"),
        ("analyses: [", "this is not valid YAML"),
    ],
)
def test_keys(head, tmp_path, text, message):
    run = Run(tmp_path, head + text, status=2)
    assert f"error: {run.file}:" in run.stderr
    assert message in run.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "no command is given"),
        (["inspct", "x"], "unknown command 'inspct'. Did you mean 'inspect'?"),
        (["run", "absent.yaml"], "cannot open absent.yaml"),
        (["run", "absent.yaml", "--resum"], "Did you mean '--resume'?"),
        (["inspect", "absent"], "absent does not exist"),
        (["explain", "heat_relase"], "Did you mean 'heat_release'?"),
        (["list", "analysis"], "Did you mean 'analyses'?"),
    ],
)
def test_command_line(arguments, message):
    assert message in flamebrush(*arguments, status=2).stderr
