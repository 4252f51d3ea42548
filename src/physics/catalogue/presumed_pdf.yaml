presumed_beta(f, at=tilde(c), variance=variance_sgs):
  about: Favre mean of the flamelet's f over a beta distribution of c with this mean and variance
  kind: closure
  reference: Nilsson 2019, sec. 5.2
presumed_top_hat(f, at=tilde(c), variance=variance_sgs):
  about: The same over a uniform distribution, with a delta at each end of [0, 1] that it reaches
  kind: closure
  reference: Floyd's top-hat PDF
presumed_flame(f, at=tilde(c), variance=variance_sgs):
  about: The same over the laminar flame, under the Gaussian filter that gives this mean and variance
  kind: closure
  reference: The filtered laminar flame of Moureau, Domingo and Vervisch
presumed_two_deltas(f, at=tilde(c), variance=variance_sgs):
  about: The same over two deltas, which move from the mean to 0 and 1 as the variance grows
  kind: closure
  formula: >
    (1 - limit(at, 0, 1)) * laminar(f, limit(at, 0, 1) * (1 - sqrt(segregation(at, variance))))
    + limit(at, 0, 1) * laminar(f, 1 - (1 - limit(at, 0, 1)) * (1 - sqrt(segregation(at, variance))))
  reference: Nilsson 2019, sec. 5.2
presumed_delta(f, at=tilde(c)):
  about: The flamelet's f at the mean of c, as if there were no variance
  kind: closure
  formula: laminar(f, limit(at, 0, 1))
  reference: Nilsson 2019, sec. 5.2
segregation(at=tilde(c), variance=variance_sgs):
  about: The variance as a share of the largest that the mean allows
  unit: "1"
  formula: >
    quotient(limit(variance, 0, limit(at, 0, 1) * (1 - limit(at, 0, 1))), limit(at, 0, 1) * (1 - limit(at, 0, 1)))

omega_beta(variance=variance_sgs):
  about: Filtered source of c from a presumed beta distribution
  unit: kg/m^3/s
  kind: closure
  formula: bar(rho) * presumed_beta(omega_c / rho, tilde(c), variance)
  reference: Nilsson 2019, sec. 5.2
laminar_correction(model, exact=bar(omega_c)):
  about: The factor f(Delta) that gives a model the exact integral across the filtered laminar flame
  unit: "1"
  kind: function
  reference: Nilsson 2019, paper III, eq. 8
omega_beta_scaled(variance=variance_sgs):
  about: omega_beta, scaled so that it keeps the laminar flame speed
  unit: kg/m^3/s
  kind: closure
  formula: laminar_correction(omega_beta(variance)) * omega_beta(variance)
  reference: Nilsson 2019, paper III, eq. 8
