about: Where does a hydrogen jet ignite, and which closure of a table of reactors gives its filtered rate best?
# With a table like that of tables/hydrogen_autoignition.yaml, of the data's own streams and mechanism:
#   flamebrush run autoignition --input DATA --set tables.reactors=hydrogen_autoignition
tables: {reactors: hydrogen_autoignition}
filter:
  kernel: box
  widths: [4 cells, 8 cells, 16 cells]
define:
  coflow_temperature: 850 K
  Z_MR: 0.012 # From the table's summary.csv.
  Z: clip(table_control(reactors, 1), 0, 1)
  rate: (omega_HO2 + omega_H2O) / rho
analyses:
  ignition:
    type: lift_off
    along: x
    markers:
      OH: ignited_by_hydroxyl
      flame: ignited_by_hydroxyl(1e-3)
      temperature: ignited_by_temperature(coflow_temperature)
      progress: ignited_by_progress(reactors) and Z > Z_MR / 4 and Z < 0.9
    of: Y_OH
  dissipation:
    type: conditional
    of: scalar_dissipation(Z)
    given: {Z: {range: [0, 1], bins: 50}}
  dissipation_where_most_reactive:
    type: conditional
    of: scalar_dissipation(Z)
    where: abs(Z / Z_MR - 1) < 0.25
    given: {x: {bins: 30}}
  coverage: {type: summary, of: outside(reactors)}
  table:
    type: compare
    exact: rho * rate
    models: &table {table: "rho * lookup(reactors, rate)"}
    given: {Z: {range: [0, 1], bins: 50}}
  table_by_progress:
    {type: compare, exact: rho * rate, models: *table, given: {"table_coordinate(reactors, 2)": {range: [0, 1], bins: 25}}}
  table_by_dissipation:
    type: compare
    exact: rho * rate
    models: *table
    given: {scalar_dissipation(Z): {range: [0.01, 1e5], bins: 28, scale: log}}
  rate_of_Q:
    type: conditional_moments
    of: rate
    given: {Z: {range: [0, 1], bins: 100}, x: {bins: 30}}
  closures:
    type: compare
    exact: bar(rho * rate)
    models:
      table_at_means: bar(rho) * resolved(lookup(reactors, rate))
      beta_delta: bar(rho) * lookup_beta(reactors, rate, variance_sgs(Z))
      conditional_moments: bar(rho * rate_of_Q)
      infinitely_many_fields: bar(rho * lookup(reactors, rate))
  fields:
    type: stochastic_fields
    exact: bar(rho * rate)
    rate: lookup(reactors, rate)
  mixing_time:
    type: compare
    exact: log10(time_mixing_exact(Z))
    models: {iem: log10(time_iem)}
    where: variance_sgs(Z) > 1e-6
  mixing_time_ratio:
    type: summary
    of: log10(time_iem / time_mixing_exact(Z))
    where: variance_sgs(Z) > 1e-6
