"""The Python package against the command, NumPy and SciPy."""

import os
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import flamebrush
import numpy as np
import pytest
from support.programs import ROOT
from support.studies import Run, mesh, write_native

SHAPE = (24, 16, 10)
AXES, (X, Y, Z) = mesh(SHAPE, (2.4e-3, 1.6e-3, 1e-3))
C = np.random.default_rng(1).random(SHAPE)
SUMMARY = {"analyses": {"all": {"type": "summary", "of": ["f(c)"]}}}


@pytest.fixture
def arrays():
    return flamebrush.from_arrays({"c": C, "rho": 1 / (1 + C)}, spacing=1e-4, periodic=["x", "y", "z"])


def test_a_ready_pipeline_gives_the_independent_scores(data):
    result = flamebrush.run("wsr_error", input=data / "lifted_h2", set={"filter.widths": ["8 cells"]})
    assert result["water_rate"]["E"] == pytest.approx([0.2422], rel=0.002)


def test_tables_are_those_of_the_command_from_a_dict_a_file_or_arrays(tmp_path):
    dataset = write_native(tmp_path / "dns.h5", AXES, [{"c": C}, {"c": C**2}])
    given = {"c": {"range": [0, 2], "bins": 4}}
    pipeline = {"analyses": {"größe": {"type": "conditional", "of": ["grad(c)_y"], "given": given}}}
    command = Run(tmp_path, pipeline, "--input", dataset, "--threads", 1)
    in_memory = flamebrush.from_arrays([{"c": C}, {"c": C**2}], coordinates=AXES, units={"c": "1"})
    for result in [
        flamebrush.run({**pipeline, "input": {"path": dataset}}, output=tmp_path / "kept"),
        flamebrush.run(command.file, input=flamebrush.open(dataset), memory=2**26),
        flamebrush.run(pipeline, input=in_memory),
    ]:
        table = result["größe"]
        assert list(table) == list(command["größe"])
        for column in ["count", "mean", "std", "given_1"]:
            np.testing.assert_allclose(table[column], command["größe"][column], rtol=1e-10)
    assert (tmp_path / "kept/größe.csv").exists()
    frame = table.to_pandas()
    assert frame["count"].dtype == np.int64 and frame["count"].sum() == 2 * C.size
    assert list(frame["quantity"]) == ["grad(c)_y"] * 4 and frame.attrs["units"]["mean"] == "1/m"


def test_a_dataset_describes_itself_and_evaluates_tensors(tmp_path):
    flows = [{"u_x": 3 * Y * scale, "u_y": X, "u_z": Z**2} for scale in (1, 2)]
    dataset = flamebrush.open(
        write_native(tmp_path / "dns.h5", AXES, flows), region={"x": ["0 cells", "20 cells"]}
    )
    assert dataset.shape == (20, 16, 10) and dataset.variables["u_x"] == "m/s"
    assert list(dataset.times) == [0, 1e-3] and dataset.coordinates[1] == pytest.approx(AXES[1])
    expected = np.zeros((*dataset.shape, 3, 3))
    expected[..., 0, 1], expected[..., 1, 0], expected[..., 2, 2] = 6, 1, 2 * Z
    np.testing.assert_allclose(dataset.evaluate("grad(u)", snapshot=-1), expected, atol=1e-11)
    assert np.all(dataset.evaluate("a", define={"a": np.float32(0.5)}) == 0.5)
    with pytest.raises(IndexError):
        dataset.evaluate("u", snapshot=2)


def test_the_filter_damps_a_wave_as_a_gaussian_does():
    wavenumber = 2 * np.pi / 2.4e-3
    wave = np.sin(wavenumber * AXES[0])
    filtered = flamebrush.from_arrays({"f": wave}, spacing="0.1 mm", periodic="x").evaluate(
        "bar(f)", width=6e-4
    )
    np.testing.assert_allclose(filtered[:, 0, 0], wave * np.exp(-((wavenumber * 6e-4) ** 2) / 24), atol=1e-9)


def test_arrays_of_any_layout_are_read_in_place():
    records = np.zeros(SHAPE, [("flag", "u1"), ("value", "f8")])
    records["value"] = C
    layouts = {
        "fortran": np.asfortranarray(C),
        "backwards": C[::-1, :, ::-2],
        "single": C.astype("f4"),
        "big_endian": C.astype(">f8"),
        "whole": (100 * C).astype(int),
        "broadcast": np.broadcast_to(X, SHAPE),
        "unaligned": records["value"],
        "flat": C[:, :, 0],
        "masked": np.ma.masked_less(C, 0.5),
    }
    for name, values in layouts.items():
        read = flamebrush.from_arrays({name: values}, spacing=1)[name]
        np.testing.assert_array_equal(read.reshape(values.shape), np.ma.filled(values * 1.0, np.nan))
    changing = C.copy()
    dataset = flamebrush.from_arrays(
        {"c": changing, "u_x": np.arange(25.0)[:, None, None] + C[:1]}, spacing=1, staggered="both"
    )
    changing += 1
    np.testing.assert_array_equal(dataset["c"], C + 1)
    centred = dataset.evaluate("u_x", define={"u_y": 0, "u_z": 0})
    np.testing.assert_allclose(centred, np.arange(24)[:, None, None] + 0.5 + C[:1])


def test_a_closure_scores_as_its_formula_does(arrays):
    models = {"formula": "tilde(c) * (1 - tilde(c))", "python": "logistic(tilde(c))"}
    analysis = {"type": "compare", "exact": "tilde(c * (1 - c))", "models": models}
    pipeline = {"filter": {"widths": ["2 cells", "4 cells"]}, "analyses": {"rate": analysis}}
    batches = []

    def logistic(c):
        batches.append((c, c.copy()))
        return (c * (1 - c))[:, None]

    table = flamebrush.run(pipeline, input=arrays, closures={"logistic": logistic}, threads=2)["rate"]
    assert table["E"][table["model"] == "python"] == pytest.approx(table["E"][table["model"] == "formula"])
    assert sum(len(c) for c, _ in batches) == 2 * C.size and len(batches) < C.size / 50
    assert all(np.array_equal(kept, copy) for kept, copy in batches)
    with pytest.raises(flamebrush.InputError, match="unknown function 'logistic'"):
        flamebrush.run(pipeline, input=arrays)


def test_a_closure_takes_vectors_by_component_and_may_give_a_tensor(arrays):
    dyad = flamebrush.Closure(lambda *a: np.einsum("in,jn->nij", a[:3], a[3:]), rank=2)
    actual = arrays.evaluate("dyad(grad(c), x, y, 2)", closures={"dyad": dyad})
    np.testing.assert_array_equal(actual, arrays["outer(grad(c), vector(x, y, 2))"])


@pytest.mark.parametrize(
    ("function", "error", "cause"),
    [
        (lambda c: {}["weights"], KeyError, "weights"),
        (lambda c: c[:-1], flamebrush.InputError, "the closure 'f' returns the shape"),
        (lambda c: None, TypeError, "must return real numbers"),
        (lambda c: flamebrush.run(SUMMARY), flamebrush.RunError, "cannot call flamebrush"),
        ("c", TypeError, "must be a function"),
    ],
)
def test_a_closures_failure_is_an_ordinary_exception(arrays, function, error, cause):
    with pytest.raises(error, match=cause):
        flamebrush.run(SUMMARY, input=arrays, closures={"f": function}, threads=2)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda arrays: flamebrush.run(SUMMARY, input=arrays), "analyses.all.of[0]: unknown function 'f'"),
        (lambda arrays: flamebrush.run({"analysis": {}}, input=arrays), "analysis: unknown key 'analysis'"),
        (lambda arrays: flamebrush.run(SUMMARY), "names no dataset"),
        (lambda arrays: arrays["rho * Rhoo"], "expression:1:7: unknown quantity 'Rhoo'"),
        (lambda arrays: arrays.evaluate("bar(c)", filter={"widths": [2e-4, 3e-4]}), "one width"),
        (lambda arrays: flamebrush.open("no such folder/dns.h5"), "does not exist"),
        (lambda arrays: flamebrush.from_arrays({"c": C}), "either coordinates"),
        (lambda arrays: flamebrush.from_arrays({"c": C}, coordinates=AXES[::-1]), "10 coordinates are given"),
        (lambda arrays: flamebrush.from_arrays({"c": C, "T": X}, spacing=1), "'T' has (24, 1, 1)"),
        (lambda arrays: flamebrush.from_arrays({"c": C * 1j}, spacing=1), "real numbers"),
        (lambda arrays: flamebrush.from_arrays({"c": C}, spacing=1, periodc="x"), "Did you mean 'periodic'?"),
    ],
)
def test_bad_input_is_a_value_error_that_names_the_place(arrays, mistake, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        mistake(arrays)


def test_ctrl_c_stops_a_run_and_leaves_the_package_usable(tmp_path):
    dataset = flamebrush.from_arrays([{"c": C}] * 2000, spacing=1)
    interrupted = threading.Event()

    def interrupt_once(c):
        if not interrupted.is_set():
            interrupted.set()
            os.kill(os.getpid(), signal.SIGINT)
        return c

    # Test runners in the background start with Ctrl-C ignored.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        flamebrush.run(SUMMARY, input=dataset, output=tmp_path, closures={"f": interrupt_once}, threads=1)
    signal.signal(signal.SIGINT, handler)
    assert not (tmp_path / "all.csv").exists()
    np.testing.assert_array_equal(dataset["c"], C)


def test_other_threads_run_meanwhile(tmp_path):
    """This thread sees the checkpoint of an unfinished run, which it could not if the run held the GIL."""
    dataset = flamebrush.from_arrays([{"c": C}] * 100, spacing=1)
    pipeline = {"analyses": {"all": {"type": "summary", "of": ["c"]}}}
    counts = set()
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(flamebrush.run, pipeline, input=dataset, output=tmp_path, threads=1)
        while not future.done():
            counts.add(len(list(tmp_path.glob(".checkpoint/[!.]*.state"))))
    assert counts - {0, 100} and future.result()["all"]["mean"] == pytest.approx([C.mean()])


def test_each_run_records_its_own_messages(arrays, tmp_path):
    pipeline = {"define": {"unused": "c"}, "analyses": {"all": {"type": "summary", "of": ["c"]}}}
    for settings, mentions in [(pipeline, True), ({**pipeline, "define": None}, False), (pipeline, True)]:
        flamebrush.run(settings, input=arrays, output=tmp_path)
        assert ("no analysis uses it" in (tmp_path / "run.json").read_text()) == mentions


def run_script(*arguments, **options):
    environment = {**os.environ, "PYTHONPATH": Path(flamebrush.__file__).parents[1]}
    return subprocess.check_output([sys.executable, *arguments], env=environment, text=True, **options)


@pytest.mark.parametrize("order", ["flamebrush h5py cantera pyvista", "pyvista cantera h5py flamebrush"])
def test_it_shares_a_process_with_h5py_cantera_and_pyvista(order, tmp_path):
    assert run_script(Path(__file__).with_name("neighbours.py"), *order.split(), cwd=tmp_path) == "agreed\n"


def test_the_manuals_examples_run(tmp_path, data):
    (tmp_path / "lifted_h2").symlink_to(data / "lifted_h2")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert "0.242" in run_script("-c", "\n".join(blocks), cwd=tmp_path)


def test_a_network_trained_on_one_snapshot_beats_the_beta_pdf_on_another(tmp_path):
    flame = ROOT / "sample_data/planar_flame.h5"
    lines = run_script(ROOT / "apps/examples/learned_closure.py", flame).splitlines()
    errors = {line.split()[0]: float(line.split()[3]) for line in lines}
    assert errors["network"] < errors["beta"] < errors["wsr"]
    analysis = {"type": "compare", "exact": "bar(omega_c)", "models": {"beta": "omega_beta"}}
    pipeline = {"filter": {"widths": ["2 delta_th"]}, "analyses": {"rate": analysis}}
    held_out = Run(tmp_path, pipeline, "--input", flame, "--set", "input.snapshots=1")
    assert held_out["rate"]["E"] == pytest.approx([errors["beta"]], abs=1e-3)


def test_evaluate_masks_gaps_and_a_strict_run_raises_on_a_warning():
    x = np.arange(12.0)
    data = flamebrush.from_arrays({"f": np.ma.masked_where(x == 5, x * x)}, spacing=1.0)
    slope = data.evaluate("grad(f)_x").ravel()
    np.testing.assert_allclose(slope, np.where(x == 5, np.nan, 2 * x), atol=1e-12)
    study = {"analyses": {"s": {"type": "summary", "of": "x + t"}}}
    with pytest.raises(flamebrush.InputError, match="strict"):
        flamebrush.run(study, input=data, strict=True)
