about: How well do algebraic models, and the terms of its transport equation, give the flame surface density?
# With a mechanism, add `progress` and `flamelet`. A single-step model needs neither.
filter:
  kernel: gaussian
  widths: [2 delta_th, 4 delta_th]
define:
  u_prime_les: nu_t / (C_s * Delta)
analyses:
  density:
    # All are offered the exact bar(c) and subfilter velocity.
    type: compare
    exact: fsd
    models:
      unwrinkled: fsd_algebraic(1)
      boger: fsd_boger
      charlette: fsd_algebraic(wrinkling_charlette)
      kpp: fsd_algebraic(wrinkling_kpp)
    fit: C_boger
    given: &progress
      tilde(c): {range: [0, 1], bins: 20}
  density_in_les:
    # All have only what an LES knows.
    type: compare
    exact: fsd
    models:
      unwrinkled: fsd_algebraic(1, c_bar_thin)
      boger: fsd_boger(c_bar_thin)
      charlette: fsd_algebraic(wrinkling_charlette(u_prime_sgs=u_prime_les), c_bar_thin)
      kpp: fsd_algebraic(wrinkling_kpp(u_prime_sgs=u_prime_les), c_bar_thin)
  burning:
    type: compare
    exact: bar(omega_c + diffusion_c)
    models: {exact_density: burning_fsd, charlette: burning_fsd(fsd_algebraic)}
    given: *progress
  budget:
    type: budget
    of: budget_fsd
    given: *progress
  strain:
    type: compare
    exact: fsd_strain
    models: {resolved: fsd_strain_resolved, with_subfilter: fsd_strain_resolved + fsd_strain_subfilter}
    given: *progress
  curvature:
    type: compare
    exact: fsd_curvature
    models: {resolved: fsd_curvature_resolved, with_subfilter: fsd_curvature_resolved + fsd_curvature_subfilter}
    given: *progress
  propagation:
    type: compare
    exact: fsd_propagation
    models: {resolved: fsd_propagation_resolved}
    given: *progress
  flux:
    type: compare
    exact: fsd_flux
    models: {eddy: fsd_flux_eddy}
  resolution:
    type: summary
    of: [resolved_surface_share, resolved_energy_share, les_quality, Ka_sgs, quench_ratio > 1]
    where: abs(tilde(c) - 0.5) < 0.49
