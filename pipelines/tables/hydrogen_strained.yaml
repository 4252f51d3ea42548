# Back-to-back flames of preheated hydrogen and air along the S-curve. h2o2.yaml comes with Cantera.
#   flamebrush tabulate pipelines/tables/hydrogen_strained.yaml --output hydrogen_strained
type: strained_flames
mixture:
  mechanism: h2o2.yaml
  fuel: H2
  oxidizer: air
  equivalence_ratio: 0.7
  temperature: 700 K
  pressure: 1 atm
controls: [Y_H2O, Y_H2]
