about: How well do FGM, QFM and REDIM give CO, OH, T and the heat release near a wall?
# For the run of tables/methane_hot_wall.yaml, with the tables of methane_fgm, methane_qfm and methane_redim:
#   flamebrush run near_wall_tables --input methane_hot_wall/table.h5 \
#     --set "tables={fgm: methane_fgm, qfm: methane_qfm, redim: methane_redim}"
# Other data needs wall_distance under `define`.
tables: {fgm: methane_fgm, qfm: methane_qfm, redim: methane_redim}
define:
  near_wall: wall_distance < 0.0005
analyses:
  CO:
    type: compare
    exact: Y_CO
    models: {fgm: "lookup(fgm, Y_CO)", qfm: "lookup(qfm, Y_CO)", redim: "lookup(redim, Y_CO)"}
    where: near_wall
    given: &distance {wall_distance: {range: [0, 0.5 mm], bins: 20}}
  CO_source:
    type: compare
    exact: omega_CO
    models:
      fgm: lookup(fgm, omega_CO)
      fgm_rescaled: source_transported_CO(fgm)
      qfm: lookup(qfm, omega_CO)
      qfm_rescaled: source_transported_CO(qfm)
      redim: lookup(redim, omega_CO)
    where: near_wall
    given: *distance
  OH:
    type: compare
    exact: Y_OH
    models: {fgm: "lookup(fgm, Y_OH)", qfm: "lookup(qfm, Y_OH)", redim: "lookup(redim, Y_OH)"}
    where: near_wall
    given: *distance
  temperature:
    type: compare
    exact: T
    models: {fgm: "lookup(fgm, T)", qfm: "lookup(qfm, T)", redim: "lookup(redim, T)"}
    where: near_wall
    given: *distance
  heat_release:
    type: compare
    exact: heat_release
    models:
      fgm: lookup(fgm, heat_release)
      qfm: lookup(qfm, heat_release)
      redim: lookup(redim, heat_release)
    where: near_wall
    given: *distance
  irreducible: {type: optimal_estimator, of: Y_CO, given: [Y_CO2, enthalpy], where: near_wall, blocks: 64}
  coverage: {type: summary, of: [outside(fgm), outside(qfm), outside(redim)], where: near_wall}
