"""Calculus on axisymmetric grids, against the same fields in three Cartesian dimensions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.gases import H2O2, flame
from support.studies import evaluate, write_native


def progress(x, y, z):
    """A flame with its tip on the axis."""
    return 1 / (1 + np.exp(3 * (y - 0.6 + 0.5 * (x * x + z * z))))


def velocity(x, y, z):
    """It spreads, swirls and dilates."""
    square = x * x + z * z
    spread, spin = np.exp(-square) * np.cos(y), (1 + y) / (1 + square)
    return np.array([spread * x - spin * z, np.cos(square + y), spread * z + spin * x])


def density(x, y, z):
    return 1 / (1 + 2 * progress(x, y, z))


def grad(field, step=2e-3):
    """Of a function of x, y and z. The new index follows the field's own."""

    def gradient(*point):
        def at(axis, shift):
            return field(*(value + shift * step * (i == axis) for i, value in enumerate(point)))

        slopes = [(8 * (at(i, 1) - at(i, -1)) - at(i, 2) + at(i, -2)) / (12 * step) for i in range(3)]
        return np.stack(slopes, axis=-4)

    return gradient


def div(field):
    return lambda *point: np.trace(grad(field)(*point), axis1=-5, axis2=-4)


def curl(*point):
    g = grad(velocity)(*point)
    return np.array([g[2, 1] - g[1, 2], g[0, 2] - g[2, 0], g[1, 0] - g[0, 1]])


def normal(*point):
    gradient = grad(progress)(*point)
    return gradient / np.linalg.norm(gradient, axis=0)


def momentum_flux(*point):
    return velocity(*point)[:, None] * velocity(*point)


EXACT = {
    "grad(u)": grad(velocity),
    "div(u)": div(velocity),
    "vorticity": curl,
    "laplacian(c)": div(grad(progress)),
    "hessian(c)": grad(grad(progress)),
    "curvature": div(normal),
    "chain_grad(n)": grad(normal),
    "laplacian(u)": div(grad(velocity)),
    "div(outer(u, u))": div(momentum_flux),
    "grad(outer(u, u))": grad(momentum_flux),
    "laplacian(outer(u, u))": div(grad(momentum_flux)),
    "diffusion(rho, c)": div(lambda *point: density(*point) * grad(progress)(*point)),
    "diffusion(rho, u)": div(lambda *point: density(*point) * grad(velocity)(*point)),
}
RADII = {
    "centres": lambda n: (np.arange(n) + 0.5) / n,
    "points": lambda n: np.arange(n + 1) / n,
    "stretched": lambda n: np.sinh((np.arange(n) + 0.5) / n) / np.sinh(1),
    "annulus": lambda n: 0.5 + np.arange(n) / n,
}


def fields_at(*point):
    components = dict(zip(["u_x", "u_y", "u_z"], velocity(*point), strict=True))
    return {"c": progress(*point), "rho": density(*point), **components}


def computed(folder, axes, expressions, sample=fields_at, geometry="axisymmetric", ranks=1, **keys):
    """Each expression as an array [components..., x, y, z]."""
    folder.mkdir(exist_ok=True)
    path = write_native(folder / "flow.h5", axes, [sample(*np.meshgrid(*axes, indexing="ij"))])
    names = {f"q{i}": text for i, text in enumerate(expressions)}
    keys["define"] = keys.get("define", {}) | names
    pipeline = {"input": {"path": str(path), "geometry": geometry}, **keys}
    found = evaluate(folder, pipeline, names, "--threads", "1", ranks=ranks)
    results = {}
    for name, text in names.items():
        parts = [found[key] for key in sorted(found) if key.split("_")[0] == name]
        rank = round(np.log(len(parts)) / np.log(3))
        results[text] = np.reshape(parts, (3,) * rank + parts[0].shape)
    return results


def errors(folder, layout, n, order, **keys):
    """The largest of each expression, in the half of the radius that lies next to the axis."""
    axes = [RADII[layout](n), (np.arange(n) + 0.5) / n, [0.0]]
    found = computed(folder, axes, EXACT, derivatives={"order": order}, **keys)
    part = (..., slice(n // 2), slice(n // 4, 3 * n // 4), slice(None))
    point = [values[part] for values in np.meshgrid(*axes, indexing="ij")]
    return {text: np.abs(found[text][part] - exact(*point)).max() for text, exact in EXACT.items()}


@pytest.mark.parametrize(
    ("layout", "order"),
    [("centres", 2), ("centres", 6), ("points", 2), ("points", 4), ("stretched", 4), ("annulus", 4)],
)
def test_derivatives_keep_their_order_up_to_the_axis(tmp_path, layout, order):
    coarse, fine = (errors(tmp_path / str(n), layout, n, order) for n in (16, 32))
    rates = {text: np.log2(coarse[text] / fine[text]) for text in EXACT}
    # Beside the wall of an annulus, stencils are one-sided, and two in a row lose an order.
    assert min(rates.values()) > order - (1.4 if layout == "annulus" else 0.4), rates
    assert max(fine.values()) < {2: 0.1, 4: 3e-3, 6: 1e-5}[order], fine


@pytest.mark.parametrize("layout", ["centres", "points"])
def test_a_hydrogen_flame_equals_its_run_in_three_dimensions(tmp_path, layout):
    def sample(x, y, z):
        point = x / 1e-3, y / 1e-3, z / 1e-3
        return flame(progress(*point)) | {k: v for k, v in fields_at(*point).items() if k[0] == "u"}

    wanted = ["diffusion_H2", "diffusion_T", "S_d", "S_n", "stretch", "a_t", "gaussian_curvature"]
    wanted += ["Q_criterion", "strain_compressive", "div_propagation", "chain_grad(chain_grad(u_surface))"]
    keys = {"chemistry": H2O2, "progress": {"of": "Y_H2O", "unburnt": 0, "burnt": 0.2}}
    step = 4e-5
    y = (np.arange(24) + 4) * step
    x = (np.arange(-12, 16) + 0.5 * (layout == "centres")) * step
    rings = computed(tmp_path / "rings", [x[12:], y, [0.0]], wanted, sample, **keys)
    box = computed(tmp_path / "box", [x, y, np.arange(-9, 10) * step], wanted, sample, "planar", **keys)
    for text in wanted:
        expected = box[text][..., 12:18, 9:-9, 9]
        assert_allclose(
            rings[text][..., :6, 9:-9, 0], expected, 0, 1e-3 * np.abs(expected).max(), err_msg=text
        )


def test_hills_vortex_and_a_rigid_swirl_are_exact(tmp_path):
    def sample(r, y, _):
        return {"u_x": 1.5 * r * y, "u_y": 1.5 * (1 - 2 * r * r - y * y), "u_z": 7 * r}

    axes = [RADII["points"](10) / 2, np.linspace(-0.5, 0.5, 11), [0.0]]
    found = computed(tmp_path, axes, ["div(u)", "vorticity", "strain", "laplacian(u)"], sample)
    r, y, _ = np.meshgrid(*axes, indexing="ij")
    assert_allclose(found["div(u)"], 0, atol=1e-11)
    assert_allclose(found["vorticity"], [0 * r, -14 + 0 * r, -7.5 * r], atol=1e-11)
    assert_allclose(found["strain"][2], [0 * r, 0 * r, 1.5 * y], atol=1e-11)
    assert_allclose(found["laplacian(u)"], [0 * r, -15 + 0 * r, 0 * r], atol=1e-9)


def test_a_field_of_unknown_symmetry_is_not_mirrored(tmp_path):
    def sample(r, y, _):
        return {"mag_vort": 3 * r + y, "T": 300 + r * r}

    axes = [RADII["centres"](12), np.arange(8) / 8, [0.0]]
    found = computed(tmp_path, axes, ["grad(mag_vort)_x", "grad(T + 2 * x - x^2)_x"], sample)
    assert_allclose(found["grad(mag_vort)_x"], 3, 1e-10)
    assert_allclose(found["grad(T + 2 * x - x^2)_x"], 2, 1e-9)


def test_no_solid_leaks_across_the_axis_and_ranks_agree(tmp_path):
    def sample(r, y, _):
        is_fluid = (y > 0.5) | (r > 0.1)  # A rod of two cells.
        is_fluid &= (y < 0.8) | (r < 0.1) | (r > 0.15)  # A pipe around two cells.
        return {"T": np.where(is_fluid, 300 + r * r + y, 0), "fluid_fraction": 1.0 * is_fluid}

    axes = [RADII["centres"](20), RADII["centres"](20), [0.0]]
    one, three = (
        computed(tmp_path / str(ranks), axes, ["laplacian(T)", "diffusion(2, T)"], sample, ranks=ranks)
        for ranks in (1, 3)
    )
    for text, exact in {"laplacian(T)": 4, "diffusion(2, T)": 8}.items():
        np.testing.assert_array_equal(three[text], one[text])
        assert_allclose(one[text][2:, :16], exact, 1e-7)
        assert_allclose(one[text][:2, 10:16], exact, 1e-7)
        assert np.abs(one[text][:2, 16:]).max() < 10
