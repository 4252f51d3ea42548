# A reaction-diffusion manifold with the gradients of a quenching run.
#   flamebrush tabulate pipelines/tables/methane_redim.yaml --output methane_redim
type: redim
mixture:
  mechanism: mechanisms/small_methane.yaml
  fuel: CH4
  oxidizer: air
  equivalence_ratio: 1
  temperature: 300 K
  pressure: 1 atm
chemistry: {transport: unity_lewis}
preheat: [400 K, 500 K]
