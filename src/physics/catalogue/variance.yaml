C_variance: {about: Constant of the algebraic variance, unit: "1", kind: constant, formula: 1 / 12}
C_relaxation: {about: The constant A of linear relaxation, unit: "1", kind: constant, formula: 0.5}
beta_c: {about: Constant of Dunstan's dissipation rate, unit: "1", kind: constant, formula: 2.4}
heat_release_parameter: {about: (T_b - T_u) / T_u, unit: "1", kind: constant, formula: (T_b - T_u) / T_u}

variance_algebraic(f=c):
  about: Subfilter variance of f from its resolved gradient
  kind: closure
  formula: C_variance * Delta^2 * contract(les_grad(tilde(f)), les_grad(tilde(f)))
  reference: Nilsson 2019, sec. 5.2
variance_dynamic(f=c):
  about: The same, with the constant that fits the variance under the test filter
  kind: closure
  formula: >
    Delta^2 * contract(les_grad(tilde(f)), les_grad(tilde(f))) * dynamic_coefficient(leonard(f, f),
    (test_ratio * Delta)^2 * bar(bar(rho), test_ratio) * contract(les_grad(test_tilde(f)), les_grad(test_tilde(f))))
  reference: The dynamic procedure of Balarac, Pitsch and Raman

epsilon_c:
  about: Exact subfilter dissipation rate of c
  unit: 1/s
  formula: tilde(D * dot(grad(c), grad(c))) - tilde(D) * dot(grad(tilde(c)), grad(tilde(c)))
  reference: Nilsson 2019, paper II
epsilon_c_relaxation(variance=variance_sgs):
  about: Subfilter dissipation rate of c by linear relaxation
  unit: 1/s
  kind: closure
  formula: nu_t * variance / (Sc_t * C_relaxation * Delta^2)
  reference: Nilsson 2019, paper II, eq. 5
epsilon_c_dunstan(variance=variance_sgs):
  about: Subfilter dissipation rate of c with dilatation, chemistry and turbulence
  unit: 1/s
  kind: closure
  formula: >
    (1 - exp(-0.75 * Delta / delta_th)) * variance / beta_c
    * ((2 * 0.79 - 1.1 / (1 + Ka_sgs)^0.4) * heat_release_parameter * S_L / delta_th
    + 1.2 * sqrt(Ka_sgs) / (1 + sqrt(Ka_sgs)) * quotient(epsilon_k, 1.5 * u_prime_sgs^2))
  reference: Nilsson 2019, paper II, eq. 6
Ka_sgs:
  about: Subfilter Karlovitz number
  unit: "1"
  formula: sqrt(epsilon_k * delta_th / S_L^3)
  reference: Nilsson 2019, paper II, eq. 6

variance_change:
  about: >
    Left side of the equation for v = bar(rho) variance_sgs, dv/dt + div(tilde(u) v).
    The time derivative comes from the unfiltered equations, so one snapshot is enough
  unit: kg/m^3/s
  formula: >
    bar(2 * c * (diffusion_c + omega_c - div(rho * (u * c))) + c * c * div(rho * u))
    - 2 * tilde(c) * bar(diffusion_c + omega_c - div(rho * (u * c))) - tilde(c)^2 * bar(div(rho * u))
    + div(bar(rho * u) * variance_sgs)
  reference: Nilsson 2019, eq. 5.21
variance_chemistry:
  about: Chemistry term in that equation
  unit: kg/m^3/s
  formula: 2 * (bar(omega_c * c) - bar(omega_c) * tilde(c))
  reference: Nilsson 2019, eq. 5.21
variance_dissipation(rate=epsilon_c):
  about: Dissipation term in that equation, exact or with a modelled rate
  unit: kg/m^3/s
  formula: -2 * bar(rho) * rate
  reference: Nilsson 2019, eq. 5.21
variance_production(flux=flux_sgs):
  about: Production term in that equation, exact or with a modelled flux
  unit: kg/m^3/s
  formula: -2 * dot(flux, grad(tilde(c)))
  reference: Nilsson 2019, eq. 5.21
variance_transport:
  about: Subfilter transport term in that equation
  unit: kg/m^3/s
  formula: div(2 * tilde(c) * flux_sgs - flux_sgs(c * c))
  reference: Nilsson 2019, eq. 5.21
variance_diffusion:
  about: Molecular diffusion term in that equation, with all of a detailed flux
  unit: kg/m^3/s
  formula: >
    bar(diffusion(rho * D, c * c) + 2 * c * (diffusion_c - diffusion(rho * D, c)))
    - diffusion(bar(rho * D), tilde(c)^2) + 2 * tilde(c) * (diffusion(bar(rho * D), tilde(c)) - bar(diffusion_c))
  reference: Nilsson 2019, eq. 5.21
budget_variance:
  about: Budget of bar(rho) times the subfilter variance of c
  unit: kg/m^3/s
  kind: function
  formula: >
    balance(variance_change, chemistry=variance_chemistry, dissipation=variance_dissipation,
    diffusion=variance_diffusion, transport=variance_transport, production=variance_production)
  reference: Nilsson 2019, eq. 5.21
variance_chemistry_beta(variance=variance_sgs):
  about: The chemistry term from a presumed beta distribution
  unit: kg/m^3/s
  kind: closure
  formula: 2 * (bar(rho) * presumed_beta(c * omega_c / rho, tilde(c), variance) - tilde(c) * omega_beta(variance))
  reference: Nilsson 2019, paper II
