"""Cells that are not data: nothing leaks from them into statistics, stencils, filters or files."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.ndimage import gaussian_filter
from support.studies import Run, assert_same_tables, evaluate, mesh, write_native

SHAPE = (40, 24, 18)
AXES, (X, Y, Z) = mesh(SHAPE, (4e-3, 2.4e-3, 1.8e-3))
WAVE = np.sin(2 * np.pi * Y / 2.4e-3) * np.cos(2 * np.pi * Z / 1.8e-3)
C = (1 + np.tanh((X - 2e-3 + 2e-4 * WAVE) / 6e-4)) / 2
FIELDS = {"c": C, "rho": 1 / (1 + 4 * C), "u_x": 1 + C + 0.3 * WAVE, "u_y": 200 * X * WAVE, "u_z": C * C}
# A ball across the periodic ends of y, and a plate one cell thick.
SOLID = (X - 1.5e-3) ** 2 + np.minimum(Y, 2.4e-3 - Y) ** 2 + (Z - 1e-3) ** 2 < 5.5e-4**2
SOLID = SOLID | ((abs(X - 3.05e-3) < 5e-5) & (Y > 1e-3))


def with_solid(folder, solid, rubbish, fields=FIELDS, axes=AXES, periodic="yz"):
    spoilt = {name: np.where(solid, rubbish, values) for name, values in fields.items()}
    folder.mkdir(exist_ok=True)
    path = write_native(folder / "data.h5", axes, [spoilt | {"fluid_fraction": 1.0 * ~solid}], periodic)
    return {"input": {"path": str(path)}}


@pytest.mark.parametrize("gradients", ["dns", "les"])
@pytest.mark.parametrize("stretching", [0, 0.3])
def test_stencils_beside_a_solid_slab_are_those_of_an_open_end(tmp_path, gradients, stretching):
    axes = [AXES[0] * (1 + stretching * AXES[0] / 4e-3), *AXES[1:]]
    of = ["grad(c)_x", "laplacian(c)", "hessian(c)_xy", "diffusion(rho, c)"]
    keys = {"filter": {"widths": "0.25 mm", "kernel": "box", "gradients": gradients}}
    of += ["les_grad(c)_x"] if gradients == "les" else []
    solid = np.broadcast_to((X < 5e-4) | (X > 3.1e-3), SHAPE)
    masked = evaluate(tmp_path / "a", with_solid(tmp_path / "a", solid, 1e6, axes=axes) | keys, of)
    inner = {name: np.broadcast_to(values, SHAPE)[5:31] for name, values in FIELDS.items()}
    path = write_native(tmp_path / "cut.h5", [axes[0][5:31], *axes[1:]], [inner], "yz")
    cut = evaluate(tmp_path / "b", {"input": {"path": str(path)}} | keys, of)
    for name in of:
        assert_allclose(masked[name][5:31], cut[name], 0, 1e-9 * abs(cut[name]).max(), err_msg=name)
        assert np.isnan(masked[name][solid]).all()
    assert (masked["fluid_fraction"] == ~solid).all()


def test_a_polynomial_has_its_exact_derivatives_around_any_body(tmp_path):
    field = {"f": (1e3 * X) ** 2 - 3e6 * X * Y + (1e3 * Z) ** 2}
    solid = (X - 2e-3) ** 2 + (Y - 1.2e-3) ** 2 + (Z - 9e-4) ** 2 < 5e-4**2
    of = ["grad(f)_x", "laplacian(f)", "diffusion(2, f)"]
    found = evaluate(tmp_path, with_solid(tmp_path, solid, np.nan, field, periodic=""), of)
    for name, exact in zip(of, [2e6 * X - 3e6 * Y, 4e6, 8e6], strict=True):
        assert_allclose(found[name][~solid], np.broadcast_to(exact, SHAPE)[~solid], 1e-8, 1e-6)


def test_a_filter_is_normalised_over_the_fluid(tmp_path):
    def smooth(values):
        return gaussian_filter(values, 8 / np.sqrt(12), mode=["reflect", "wrap", "wrap"], truncate=9)

    keys = {"filter": {"widths": "8 cells"}}
    found = evaluate(tmp_path, with_solid(tmp_path, SOLID, 0) | keys, ["bar(c)", "tilde(c)"])
    fluid, rho = 1.0 * ~SOLID, FIELDS["rho"]
    for name, weight in {"bar(c)": fluid, "tilde(c)": fluid * rho}.items():
        assert_allclose(found[name][~SOLID], smooth(weight * C)[~SOLID] / smooth(weight)[~SOLID], 0, 1e-9)


ANALYSES = {
    "s": {"type": "summary", "of": ["curvature", "S_d", "mean(c)", "nu_t"], "where": "log(c) > -2"},
    "by_c": {"type": "conditional", "of": "a_t", "given": "c", "weight": "area"},
    "planes": {"type": "plane_average", "of": "u", "along": "x", "weight": "mass"},
    "flux": {"type": "compare", "exact": "flux_sgs", "models": {"gradient": "flux_gradient"}},
    "surface": {"type": "iso_surface", "levels": [0.2], "of": "G", "write": False},
}
STUDY = {"chemistry": {"model": "one_step"}, "filter": {"widths": "4 cells"}, "analyses": ANALYSES}


def test_results_do_not_depend_on_what_solid_cells_hold_nor_on_ranks_or_memory(tmp_path):
    zeros = Run(tmp_path / "a", with_solid(tmp_path / "a", SOLID, 0) | STUDY, "--strict")
    assert f"{SOLID.sum()} of {SOLID.size} cells" in zeros.stderr
    pipeline = with_solid(tmp_path / "b", SOLID, np.nan) | STUDY
    assert_same_tables(Run(tmp_path / "b", pipeline, "--strict").tables(), zeros.tables(), 1e-13)
    spread = Run(tmp_path / "c", pipeline, "--threads", 1, "--memory", "1MiB", ranks=3)
    assert_same_tables(spread.tables(), zeros.tables(), 1e-8)


def test_a_defined_mask_serves_as_a_stored_one(tmp_path):
    stored = Run(tmp_path / "a", with_solid(tmp_path / "a", SOLID, 0) | STUDY)
    fields = {name: np.where(SOLID, 0, values) for name, values in FIELDS.items()}
    path = write_native(tmp_path / "unmarked.h5", AXES, [fields], "yz")
    defined = Run(
        tmp_path / "b", {"input": {"path": str(path)}, "define": {"fluid_fraction": "rho > 0"}} | STUDY
    )
    assert_same_tables(defined.tables(), stored.tables(), 1e-13)


def test_a_mask_without_solid_cells_changes_nothing(tmp_path):
    masked = Run(tmp_path / "a", with_solid(tmp_path / "a", np.zeros(SHAPE, bool), 0) | STUDY)
    plain = Run(
        tmp_path / "b",
        {"input": {"path": str(write_native(tmp_path / "b.h5", AXES, [FIELDS], "yz"))}} | STUDY,
    )
    assert_same_tables(masked.tables(), plain.tables(), 1e-9)
    assert "not data" not in masked.stderr


def test_a_nan_in_the_fluid_is_no_gap(tmp_path):
    spoilt = np.broadcast_to(C, SHAPE).copy()
    spoilt[28, 7, 3] = np.nan
    analyses = {"s": {"type": "summary", "of": "hessian(c)_xx"}}
    run = Run(tmp_path, with_solid(tmp_path, SOLID, 0, {"c": spoilt}) | {"analyses": analyses})
    assert run["s"]["non_finite"] == 7
    assert "non-finite" in run.warnings()[-1]["message"]


def with_gaps(folder, gaps, of):
    """A plain HDF5 file whose variables have the fill value in these cells."""
    folder.mkdir()
    with h5py.File(folder / "data.h5", "w") as file:
        for name, gap in gaps.items():
            file[name] = np.where(gap, -999.0, FIELDS["c"])
            file[name].attrs["_FillValue"] = -999.0
    keys = {"path": str(folder / "data.h5"), "axis_order": "xyz", "grid": {"spacing": 1e-4}}
    return Run(folder, {"input": keys, "analyses": {"s": {"type": "summary", "of": of}}})


def test_gaps_are_masked_like_solid_cells_but_only_those_of_what_is_read(tmp_path):
    gaps = {"a": SOLID, "b": SOLID, "rare": np.broadcast_to(C < 0.9, SHAPE)}
    run = with_gaps(tmp_path / "same", gaps, ["a", "grad(b)_x"])
    assert list(run["s"]["count"]) == [(~SOLID).sum()] * 2
    assert run["s"]["mean"][0] == pytest.approx(C[~SOLID].mean())
    assert not run["s"]["non_finite"].any() and not run.warnings()

    run = with_gaps(tmp_path / "unlike", gaps, ["a", "rare"])
    (warning,) = run.warnings()
    assert warning["message"].startswith(f"{(SOLID ^ gaps['rare']).sum()} cells are left out of every result")


def test_a_sharp_filter_and_a_spectrum_object_to_solid_cells(tmp_path):
    analyses = {
        "s": {"type": "summary", "of": "bar(c)"},
        "k": {"type": "spectrum", "of": "u_y", "along": "y"},
    }
    keys = {"filter": {"widths": "4 cells", "kernel": "sharp"}, "analyses": analyses}
    spectrum, sharp = Run(tmp_path, with_solid(tmp_path, SOLID, 0) | keys).warnings()
    assert spectrum["place"] == "k"
    assert "sharp filter" in sharp["message"]
