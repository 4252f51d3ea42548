"""Stress, flux, variance and surface-density closures against NumPy, known values and their limits."""

import numpy as np
import pytest
from support.smooth_flow import SmoothFlow, assert_fields
from support.studies import Run, evaluate, mesh, rows_where, write_native

FLAME = {"S_L": 0.05, "delta_th": 0.02, "rho_u": 1.2, "T_u": 300, "T_b": 2100}
IDENTITY = np.eye(3)[..., None, None, None]


def outer(a, b):
    return a[:, None] * b[None]


def sym(a):
    return (a + a.swapaxes(0, 1)) / 2


def dev(a):
    return a - IDENTITY * np.trace(a) / 3


def square(a):
    return (a**2).sum(tuple(range(a.ndim - 3)))


def test_stress_and_flux_models_match_numpy_on_unequal_cells(tmp_path):
    flow = SmoothFlow((20, 18, 16), (1.0, 1.2, 0.7))
    widths = 3 * flow.spacing
    delta = widths.prod() ** (1 / 3)
    rho, u, c = flow.bar(flow.rho, widths), flow.tilde(flow.u, widths), flow.tilde(flow.c, widths)
    g, grad_c = flow.grad(u), flow.grad(c)
    strain, rate = sym(g), np.sqrt(2 * square(sym(g)))
    tau = flow.bar(flow.rho * outer(flow.u, flow.u), widths) - rho * outer(u, u)
    flux = rho * (flow.tilde(flow.u * flow.c, widths) - u * c)
    energy = np.trace(tau) / (2 * rho)

    def hat(f):
        return flow.bar(f, 2 * widths)

    u2, c2 = hat(rho * u) / hat(rho), hat(rho * c) / hat(rho)
    strain2 = sym(flow.grad(u2))
    rate2 = np.sqrt(2 * square(strain2))
    leonard = hat(rho * outer(u, u)) - hat(rho) * outer(u2, u2)
    germano = 2 * delta**2 * (hat(rho * rate * dev(strain)) - 5 * hat(rho) * rate2 * dev(strain2))
    by_plane = (leonard * germano).sum((0, 1, 3, 4)) / square(germano).sum((1, 2))
    assert 0 < (by_plane < 0).mean() < 1
    dynamic = np.maximum(by_plane, 0)[:, None, None]

    def fitted(known, basis):
        return np.maximum((known * basis).reshape(-1, *c.shape).sum((0, 2, 3)), 0) / square(basis).sum((1, 2))

    leonard_flux = hat(rho * u * c) - hat(rho) * u2 * c2
    flux_basis = delta**2 * (hat(rho * rate * grad_c) - 5 * hat(rho) * rate2 * flow.grad(c2))
    variance_basis = 4 * delta**2 * hat(rho) * square(flow.grad(c2))
    scaled = g * widths[:, None, None, None]
    beta = np.einsum("ik...,jk...->ij...", scaled, scaled)
    minors = (np.trace(beta) ** 2 - square(beta)) / 2
    wale = square(dev(sym(np.einsum("ik...,kj...->ij...", g, g))))
    s1, s2, s3 = np.moveaxis(np.linalg.svd(np.moveaxis(g, (0, 1), (3, 4)), compute_uv=False), -1, 0)
    coherence = (square(g - strain) - square(strain)) / square(g)
    viscosity = (0.17 * delta) ** 2 * rate
    fluctuation = u - (rho * u).sum((2, 3), keepdims=True) / rho.sum((1, 2), keepdims=True)
    expected = {
        "tau_sgs": tau,
        "flux_sgs": flux,
        "k_sgs": energy,
        "energy_transfer": -(tau * strain).sum((0, 1)),
        "counter_gradient": 1.0 * ((flux * grad_c).sum(0) > 0),
        "nu_dynamic": dynamic * delta**2 * rate,
        "nu_wale": (0.5 * delta) ** 2 * wale**1.5 / (square(strain) ** 2.5 + wale**1.25),
        "nu_sigma": (1.35 * delta) ** 2 * s3 * (s1 - s2) * (s2 - s3) / s1**2,
        "nu_coherent": np.abs(coherence) ** 1.5 * (1 - coherence) / 22 * delta**2 * rate,
        "nu_vreman": 0.07 * np.sqrt(minors / square(g)),
        "nu_one_equation": 0.094 * delta * np.sqrt(energy),
        "tau_eddy": -2 * rho * viscosity * dev(strain),
        "tau_gradient": rho * beta / 12,
        "tau_similarity": leonard,
        "tau_mixed(C_s=0.34)": rho * beta / 12 - 8 * rho * viscosity * dev(strain),
        "k_yoshizawa": 0.09 * (delta * rate) ** 2,
        "flux_eddy": -rho * viscosity / 0.7 * grad_c,
        "flux_dynamic": -fitted(leonard_flux, flux_basis)[:, None, None] * rho * delta**2 * rate * grad_c,
        "flux_gradient": rho / 12 * np.einsum("ik...,k...,k->i...", g, grad_c, widths**2),
        "flux_similarity": leonard_flux,
        "variance_algebraic": delta**2 * square(grad_c) / 12,
        "variance_dynamic": fitted(hat(rho * c * c) - hat(rho) * c2**2, variance_basis)[:, None, None]
        * (delta**2 * square(grad_c)),
        "resolved_energy_share": square(fluctuation) / (square(fluctuation) + 2 * energy),
    }
    pipeline = flow.pipeline(tmp_path, "3 cells", define={"homogeneous_mean(f)": "plane_mean(f, x)"})
    assert_fields(evaluate(tmp_path, pipeline, expected), expected, 1e-8)

    scores = {"type": "compare", "exact": "dev(tau_sgs)", "models": ["tau_eddy(nu_dynamic)", "tau_eddy"]}
    table = rows_where(Run(tmp_path, {**pipeline, "analyses": {"s": scores}})["s"], component="all")
    assert table["clipped"] == pytest.approx([(by_plane < 0).mean(), 0])


def constants(folder, expressions, **define):
    """The values of expressions that are the same in every cell, with Delta = 1."""
    path = write_native(folder / "uniform.h5", mesh((2, 2, 2))[0], [{"rho": 1.0}], "xyz")
    analyses = {"out": {"type": "summary", "of": list(expressions)}}
    pipeline = {
        "input": {"path": str(path)},
        "filter": {"widths": "1 m"},
        "define": define,
        "analyses": analyses,
    }
    table = Run(folder, pipeline)["out"]
    return dict(zip(table["quantity"], table["mean"], strict=True))


def test_eddy_viscosities_of_canonical_flows(tmp_path):
    gradients = {
        "rest": [[0, 0, 0], [0, 0, 0], [0, 0, 0]],
        "shear": [[0, 1, 0], [0, 0, 0], [0, 0, 0]],
        "rotation": [[0, 1, 0], [-1, 0, 0], [0, 0, 0]],
        "planar": [[1, 0, 0], [0, -1, 0], [0, 0, 0]],
        "axisymmetric": [[2, 0, 0], [0, -1, 0], [0, 0, -1]],
        "dilating": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
        "triaxial": [[3, 0, 0], [0, -2, 0], [0, 0, -1]],
    }
    expected = {f"nu_sigma({name})": 0 for name in gradients}
    expected |= {
        f"nu_{model}({name})": 0 for model in ("wale", "coherent", "vreman") for name in ("rest", "shear")
    }
    expected |= {
        "nu_sigma(triaxial)": 1.35**2 / 9,
        "nu_coherent(rotation)": 0,
        "nu_coherent(planar)": 2 / 11,
        "nu_wale(rotation)": 0.25 * (2 / 3) ** 0.25,
        "nu_vreman(rotation)": 0.07 / np.sqrt(2),
    }
    define = {name: str(rows).replace("[", "vector(").replace("]", ")") for name, rows in gradients.items()}
    assert constants(tmp_path, expected, **define) == pytest.approx(expected, abs=1e-12)


def test_published_values_and_limits(tmp_path):
    expected = {
        "charlette_gamma(10, 2)": 1.2970,
        "wrinkling_charlette(10, 2)": 1.8958,
        "charlette_gamma(10, 20)": 3.7134,
        "wrinkling_charlette(10, 20)": 3.3166,
        "wrinkling_charlette(0.9, 20)": 1,
        "wrinkling_charlette(10, 0)": 1,
        "wrinkling_charlette(10, 1e-6)": 1,
        "les_quality(nu_t=0, nu=1)": 1 / 1.05,
        "les_quality(nu_t=19.8, nu=1)": 0.80014,
        "fsd_boger(0.5)": np.sqrt(6 / np.pi),
        "c_bar_thin(c=0.5)": 0.875,
        "thickening(c=0.5)": 200,
        "thickening(c=0)": 1,
        "thickening(c=0.5, delta_L=5)": 1,
        # A uniform factor F and an efficiency E multiply the flame speed, sqrt(omega D), by E.
        "sqrt(omega_thickened(3, c=0.5, omega_c=1) * D_thickened(3, c=0.5, D=1, nu_t=7))": 3,
        "D_thickened(1, c=0, D=1, nu_t=7)": 11,
        "wrinkling_kpp(D=0.3, nu_t=0.49, u_prime_sgs=0.1, delta_L=0.1)": 1 + 40 * np.sqrt(0.12970 / 0.90476),
        "Da_sgs(u_prime_sgs=0.5)": 5,
        "Ka_sgs(u_prime_sgs=0.5)": np.sqrt(20),
        "quench_ratio(u_prime_sgs=0.5)": 5**-1.5,
        "quench_ratio(u_prime_sgs=0)": 0,
        "heat_loss(0.25, T=750)": 0,
        "heat_loss(1, T=300)": 1,
        "quenched_speed(14700, 2, 0.75, T=1200)": 0.05 * np.exp(-3),
        "epsilon_c_relaxation(0.1, nu_t=7)": 2,
        "epsilon_c_dunstan(0.1, u_prime_sgs=0)": (2 * 0.79 - 1.1) * 6 * 2.5 * 0.1 / 2.4,
        "epsilon_c_dunstan(2.4, u_prime_sgs=1, S_L=1, delta_th=1)": (1 - np.exp(-0.75))
        * ((1.58 - 1.1 / 2**0.4) * 6 + 0.6 / 1.5),
        "time_kolmogorov(nu=32, u_prime_sgs=2)": 2,
        "time_integral(u_prime_sgs=2)": 0.075,
        "time_eddy(u_prime_sgs=2)": 0.5,
        "time_iem(nu=1, nu_t=3)": 0.25,
    }
    assert constants(tmp_path, expected, **FLAME) == pytest.approx(expected, rel=5e-5)


def test_subfilter_terms_vanish_at_their_order(tmp_path):
    second = """
        tau_sgs flux_sgs variance_sgs k_sgs energy_transfer epsilon_c variance_chemistry
        variance_production variance_dissipation variance_diffusion fsd_flux nu_smagorinsky nu_wale nu_sigma
        nu_coherent nu_vreman nu_one_equation nu_dynamic tau_gradient tau_similarity tau_mixed k_yoshizawa
        flux_eddy flux_dynamic flux_gradient flux_similarity variance_algebraic variance_dynamic
        epsilon_c_relaxation
    """
    orders = dict.fromkeys(second.split(), 2) | {
        "variance_transport": 4,  # A third moment.
        "tau_sgs - tau_gradient": 4,
        "flux_sgs - flux_gradient": 4,
        "variance_sgs - variance_algebraic": 4,
        "variance_sgs - variance_dynamic": 4,
        "tau_sgs - tau_similarity(C_similarity=1/4)": 4,
        "(1 - resolved_surface_share) * fsd": 2,
        "surface_mean(c) - c": 2,
    }
    analyses = {"size": {"type": "summary", "of": [f"norm({name})" for name in orders]}}
    flow = SmoothFlow((48, 48, 1))
    settings = {"derivatives": {"order": 8}, "define": {"homogeneous_mean(f)": "plane_mean(f, x)"}}
    table = Run(tmp_path, flow.pipeline(tmp_path, ["0.02 m", "0.01 m"], analyses=analyses, **settings))[
        "size"
    ]
    for name, order in orders.items():
        wide, narrow = rows_where(table, quantity=f"norm({name})")["mean"]
        if name == "nu_sigma":
            assert wide == 0  # The flow varies in two directions only.
        else:
            assert np.log2(wide / narrow) == pytest.approx(order, abs=0.15), name


def test_terms_of_the_variance_equation_have_their_printed_form_and_sum(tmp_path):
    flow, width = SmoothFlow((128, 128, 1)), 0.2
    rho, u, c, rho_d = flow.rho, flow.u, flow.c, flow.rho * flow.D

    def bar(f):
        return flow.bar(f, width)

    def grad(f):
        return flow.grad(f, spectral=True)

    def div(f):
        return flow.div(f, spectral=True)

    def variance(density, progress):
        return bar(density * progress**2) - bar(density * progress) ** 2 / bar(density)

    mean, velocity = flow.tilde(c, width), flow.tilde(u, width)
    flux = bar(rho * u * c) - bar(rho) * velocity * mean
    expected = {
        "variance_chemistry": 2 * (bar(flow.omega_c * c) - bar(flow.omega_c) * mean),
        "variance_dissipation": -2 * (bar(rho_d * square(grad(c))) - bar(rho_d) * square(grad(mean))),
        "variance_diffusion": div(bar(rho_d * grad(c * c)) - bar(rho_d) * grad(mean**2))
        + 2 * mean * div(bar(rho_d) * grad(mean) - bar(rho_d * grad(c))),
        "variance_transport": div(2 * mean * flux - bar(rho * u * c * c) + velocity * bar(rho * c * c)),
        "variance_production": -2 * (flux * grad(mean)).sum(0),
    }
    found = evaluate(tmp_path, flow.pipeline(tmp_path, f"{width} m", derivatives={"order": 8}), expected)
    assert_fields(found, expected, 1e-7)

    # The left side, from a small step of the unfiltered equations to either side.
    step = 1e-5
    d_rho = -step * div(rho * u)
    d_c = step * ((div(rho_d * grad(c)) + flow.omega_c) / rho - (u * grad(c)).sum(0))
    change = (variance(rho + d_rho, c + d_c) - variance(rho - d_rho, c - d_c)) / (2 * step)
    largest = max(np.abs(term).max() for term in expected.values())
    np.testing.assert_allclose(
        sum(found.values()), change + div(velocity * variance(rho, c)), 0, 1e-6 * largest
    )


def test_terms_of_the_surface_density_equation_sum_to_its_change(tmp_path):
    # c has no extremum, so that its normal is smooth; the box is long enough to hide its two ends.
    flow, width = SmoothFlow((160, 48, 1), (4, 1, 1)), 0.15
    x, y = flow.axes[0][:, None, None] - 2, flow.axes[1][None, :, None]
    flow.c = 0.5 + np.tanh(2.5 * (x + 0.08 * np.sin(2 * np.pi * y))) / 2
    flow.rho, flow.D = 1.2 - 0.6 * flow.c, 0.01 * (1 + flow.c)
    flow.omega_c = 5 * flow.rho * flow.c * (1 - flow.c)
    pipeline = flow.pipeline(tmp_path, f"{width} m", derivatives={"order": 8}, define=FLAME)
    pipeline["input"]["periodic"] = ["y"]
    terms = ["fsd_strain", "fsd_curvature", "fsd_propagation", "-div(fsd_flux)", "-div(tilde(u) * fsd)"]
    stepped = "fsd(c=c + {} * ((diffusion_c + omega_c) / rho - dot(u, grad(c))))"
    change = f"({stepped.format(1e-6)} - {stepped.format(-1e-6)}) / 2e-6"
    found = {name: values[40:-40] for name, values in evaluate(tmp_path, pipeline, [*terms, change]).items()}
    assert min(np.abs(found[term]).max() for term in terms) > 1e-3
    np.testing.assert_allclose(sum(found[term] for term in terms), found[change], 0, 1e-5)

    # A front that the filter leaves alone has only resolved terms.
    pipeline["filter"]["widths"] = "1e-4 m"
    exact = "(diffusion_c=rho_u * S_L * G, omega_c=0)"
    limits = {
        "fsd_strain_resolved": "fsd_strain",
        "fsd_curvature_resolved": "fsd_curvature" + exact,
        "fsd_propagation_resolved": "fsd_propagation" + exact,
        "fsd_algebraic": "fsd",
        "burning_fsd": "rho_u * S_L * G",
        "fsd_flux_eddy(D=0.3, nu_t=0.49)_x": "-grad(G)_x",
        "fsd_strain_subfilter(u_prime_sgs=0.1, delta_L=1e-5)": "1297.0 * G",
        "fsd_curvature_subfilter(0.25, fsd=2 * G, T_b=300)": "4 / 3 * S_L * 4 / 3 * 2 * G^2",
        "fsd_curvature_subfilter(0.25)": "4 / 3 * S_L * 4 / 3 * G * (7 * c / (1 + 6 * c) - c) * curvature",
    }
    found = evaluate(tmp_path, pipeline, [*limits, *limits.values()])
    for model, limit in limits.items():
        size = np.abs(found[limit][40:-40]).max()
        np.testing.assert_allclose(found[model][40:-40], found[limit][40:-40], 0, 1e-4 * size, err_msg=model)


def test_wrinkling_of_a_sine_front_is_its_length(tmp_path):
    axes, (x, y, _) = mesh((256, 32, 1), (8, 1, 1))
    fields = {"c": (1 + np.tanh(4 * (x - 4 + 0.1 * np.sin(2 * np.pi * y)))) / 2, "rho": 1.0}
    analyses = {
        "mean": {"type": "summary", "of": "wrinkling", "weight": "norm(grad(bar(c)))", "where": "fsd > 1e-6"}
    }
    path = write_native(tmp_path / "sine.h5", axes, [fields], "y")
    run = Run(tmp_path, {"input": {"path": str(path)}, "filter": {"widths": "2.5 m"}, "analyses": analyses})
    assert run["mean"]["mean"] == pytest.approx(np.hypot(1, 0.2 * np.pi * np.cos(2 * np.pi * y)).mean(), 1e-5)


def test_a_file_of_closures_is_included_with_parameters(tmp_path):
    (tmp_path / "mine.yaml").write_text("C_mine: 1\nmine(f=c): C_mine * Delta^2 * norm(les_grad(tilde(f)))^2")
    analyses = {
        "s": {"type": "compare", "exact": "variance_algebraic", "models": ["mine", "mine(C_mine=1/12)"]}
    }
    pipeline = SmoothFlow((8, 8, 1)).pipeline(tmp_path, "2 cells", analyses=analyses)
    for include, scale in [("mine.yaml", 1 / 12), ({"path": "mine.yaml", "with": {"C_mine": "1 / 6"}}, 0.5)]:
        assert Run(tmp_path, {**pipeline, "include": include})["s"]["scale"] == pytest.approx([scale, 1])
    misspelt = {**pipeline, "include": {"path": "mine.yaml", "with": {"C_mien": 2}}}
    assert "C_mine" in Run(tmp_path, misspelt, status=2).stderr
