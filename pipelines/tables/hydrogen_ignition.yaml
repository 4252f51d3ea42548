# The ignition delay of hydrogen in air. h2o2.yaml comes with Cantera.
#   flamebrush tabulate pipelines/tables/hydrogen_ignition.yaml --output hydrogen_ignition
type: reactor
mixture:
  mechanism: h2o2.yaml
  fuel: H2
  oxidizer: air
  equivalence_ratio: 1
  temperature: 1100 K
  pressure: 1 atm
chemistry: {phase: ohmech}
