# A quenching run at a warmer wall: data for pipelines/near_wall_tables.yaml.
#   flamebrush tabulate pipelines/tables/methane_hot_wall.yaml --output methane_hot_wall
type: quenching
mixture:
  mechanism: mechanisms/small_methane.yaml
  fuel: CH4
  oxidizer: air
  equivalence_ratio: 1
  temperature: 300 K
  pressure: 1 atm
chemistry: {transport: unity_lewis}
wall_temperature: 400 K
