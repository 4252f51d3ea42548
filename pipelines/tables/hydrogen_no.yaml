# Free hydrogen flames over the equivalence ratio, by progress and Y_H: the table of the closures for NO.
#   flamebrush tabulate pipelines/tables/hydrogen_no.yaml --output hydrogen_no
type: fgm
mixture:
  mechanism: mechanisms/hydrogen_no.yaml
  fuel: H2
  oxidizer: air
  equivalence_ratio: 0.7
  temperature: 700 K
  pressure: 1 atm
equivalence_ratios: {from: 0.4, to: 1, count: 7}
controls: [Y_H2O, Y_H]
