about: Do strained flamelets give the source of progress and the burning speed better than the unstretched flame?
# For the flame of cases/hydrogen_no.yaml, with the table of tables/hydrogen_strained.yaml:
#   flamebrush run strained_flamelets --input RUN --set tables.strained=hydrogen_strained
flamelet:
  mixture: {fuel: H2, oxidizer: air, equivalence_ratio: 0.7, temperature: 700 K, pressure: 1 atm}
progress: {of: Y_H2O}
tables: {strained: hydrogen_strained}
define:
  burning_speed: rho * S_d / rho_u
analyses:
  source:
    type: compare
    exact: omega_c
    models: &sources
      unstretched: laminar(omega_c)
      strained: lookup(strained, omega_c)
    given:
      c: {range: [0, 1], bins: 25}
  source_by_strain: {type: compare, exact: omega_c, models: *sources, where: abs(c - 0.5) < 0.05, given: {a_t: {bins: 20}}}
  source_by_curvature:
    {type: compare, exact: omega_c, models: *sources, where: abs(c - 0.5) < 0.05, given: {curvature: {bins: 20}}}
  speed:
    type: compare
    exact: burning_speed
    models: &speeds
      unstretched: S_L
      strained: lookup(strained, mass_flux) / rho_u
    where: abs(c - 0.5) < 0.05
    weight: area
    given: {a_t: {bins: 20}}
  speed_by_curvature:
    {type: compare, exact: burning_speed, models: *speeds, where: abs(c - 0.5) < 0.05, weight: area, given: {curvature: {bins: 20}}}
  one_control: {type: optimal_estimator, of: omega_c, given: c, models: {unstretched: laminar(omega_c)}}
  two_controls:
    type: optimal_estimator
    of: omega_c
    given: [c, "table_control(strained, 2)"]
    models: {strained: "lookup(strained, omega_c)"}
  coverage: {type: summary, of: outside(strained), where: abs(c - 0.5) < 0.05, weight: area}
