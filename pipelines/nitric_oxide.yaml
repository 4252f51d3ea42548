about: By which routes does NO form, which closure gives its source best, and which second parameter helps most?
# For the flame of cases/hydrogen_no.yaml, with the table of tables/hydrogen_no.yaml:
#   flamebrush run nitric_oxide --input RUN --set tables.flames=hydrogen_no
# For another flame, change `flamelet` too. A hydrocarbon's progress is Y_CO + Y_CO2 + Y_H2 + Y_H2O.
flamelet:
  mixture: {fuel: H2, oxidizer: air, equivalence_ratio: 0.7, temperature: 700 K, pressure: 1 atm}
progress: {of: Y_H2O}
tables: {flames: hydrogen_no}
analyses:
  routes: {type: pathways}
  routes_in_time: {type: pathways, per_snapshot: true}
  nitrogen: {type: element_flux, element: "N"}
  source:
    type: compare
    exact: omega_NO
    models:
      fpv: source_fpv_NO
      rescaled: source_rescaled_NO
      nomani: source_nomani_NO
      standalone: source_standalone_NO(flames)
      extended: source_extended_NO(flames)
    given:
      c: {range: [0, 1], bins: 25}
  second_parameter:
    type: optimal_estimator
    of: omega_NO
    given: c
    candidates: [Y_H, Y_O, Y_OH, Y_H2, Y_NO, T]
    max_parameters: 2
  coverage: {type: summary, of: outside(flames)}
