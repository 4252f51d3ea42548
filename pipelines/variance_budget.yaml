about: What makes and destroys the subfilter variance of c, and how good are the closures of those terms?
# With a mechanism, add `progress` and `flamelet`. A single-step model needs neither.
filter:
  kernel: gaussian
  widths: [1 delta_th, 3.5 delta_th]
analyses:
  budget:
    type: budget
    of: budget_variance
    given: &progress
      tilde(c): {range: [0, 1], bins: 25}
  variance:
    type: compare
    exact: variance_sgs
    models: {algebraic: variance_algebraic, dynamic: variance_dynamic}
    fit: C_variance
    given: *progress
  dissipation:
    type: compare
    exact: variance_dissipation
    models:
      relaxation: variance_dissipation(epsilon_c_relaxation)
      dunstan: variance_dissipation(epsilon_c_dunstan)
    fit: [C_relaxation, beta_c]
    given: *progress
  production:
    type: compare
    exact: variance_production
    models:
      eddy: variance_production(flux_eddy)
      gradient: variance_production(flux_gradient)
    given: *progress
  chemistry:
    type: compare
    exact: variance_chemistry
    models: {beta: variance_chemistry_beta}
    given: *progress
