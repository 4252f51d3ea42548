# A strained methane flame with differential diffusion that is quenched: data for pipelines/wall_quenching.yaml.
#   flamebrush tabulate pipelines/tables/methane_quenching.yaml --output methane_quenching
type: quenching
mixture:
  mechanism: mechanisms/small_methane.yaml
  fuel: CH4
  oxidizer: air
  equivalence_ratio: 1
  temperature: 300 K
  pressure: 1 atm
strain_rate: 600
