about: What Nilsson 2019 reports of case D1. docs/validation-solver.md sets the results beside the thesis's.
filter:
  kernel: gaussian
  widths: [0.35 delta_th, 1 delta_th, 2.5 delta_th, 3.5 delta_th]
define:
  residual: >
    variance_change - variance_chemistry - variance_dissipation - variance_diffusion - variance_transport
    - variance_production
analyses:
  scales: {type: turbulence, plane_mean: x, region: {x: [0.5 mm, 2.5 mm]}}
  burning_rate: {type: burning_rate, along: x}
  shape: {type: subfilter_pdf, at: [0.5, 0.7]}
  rate:
    type: compare
    exact: bar(omega_c)
    models: {wsr: resolved(omega_c), beta: omega_beta, beta_scaled: omega_beta_scaled}
  variance_budget:
    type: conditional
    of: [variance_chemistry, variance_dissipation, variance_diffusion, variance_transport, variance_production,
         variance_change, residual]
    given:
      tilde(c): {range: [0, 1], bins: 25}
  thickness_budget:
    type: budget
    of: budget_surface_gradient
    given: &bins
      c: {range: [0.05, 0.95], bins: 18}
  structure:
    type: conditional
    of: [stretch, a_t, G / laminar(G), alignment_compressive, alignment_intermediate, alignment_extensive]
    given: *bins
    weight: area
