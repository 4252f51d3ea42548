about: Which presumed PDF gives the best filtered rate, and how far is the true subfilter PDF from a beta?
# With a mechanism, add `progress` and `flamelet`. A single-step model needs neither.
filter:
  kernel: gaussian
  widths: [0.35 delta_th, 1 delta_th, 2.5 delta_th, 3.5 delta_th]
analyses:
  rate:
    type: compare
    exact: bar(omega_c)
    models:
      wsr: resolved(omega_c)
      beta: omega_beta
      beta_scaled: omega_beta_scaled
      beta_algebraic_variance: omega_beta(variance_algebraic)
      top_hat: bar(rho) * presumed_top_hat(omega_c / rho)
      two_deltas: bar(rho) * presumed_two_deltas(omega_c / rho)
      filtered_flame: bar(rho) * presumed_flame(omega_c / rho)
    given:
      tilde(c): {range: [0, 1], bins: 25}
  flamelet_error:
    # Without a filter, only the flamelet assumption acts.
    type: compare
    exact: omega_c
    models: {flamelet: rho * laminar(omega_c / rho)}
  inputs:
    type: summary
    of: [laminar_correction(omega_beta), variance_sgs]
  shape:
    type: subfilter_pdf
    at: [0.5, 0.7]
