# A lean hydrogen flame with Soret diffusion. h2o2.yaml comes with Cantera.
#   flamebrush tabulate pipelines/tables/hydrogen_flame.yaml --output hydrogen_flame
type: free_flame
mixture:
  mechanism: h2o2.yaml
  fuel: H2
  oxidizer: air
  equivalence_ratio: 0.5
  temperature: 300 K
  pressure: 1 atm
chemistry: {phase: ohmech, soret: true}
