# Free methane flames over enthalpy, down to cold products.
#   flamebrush tabulate pipelines/tables/methane_fgm.yaml --output methane_fgm
type: fgm
mixture:
  mechanism: mechanisms/small_methane.yaml
  fuel: CH4
  oxidizer: air
  equivalence_ratio: 1
  temperature: 300 K
  pressure: 1 atm
chemistry: {transport: unity_lewis}
preheat: [400 K, 500 K]
egr: [0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 1]
