# The states of a methane flame that is quenched at a cold wall.
#   flamebrush tabulate pipelines/tables/methane_qfm.yaml --output methane_qfm
type: quenching
mixture:
  mechanism: mechanisms/small_methane.yaml
  fuel: CH4
  oxidizer: air
  equivalence_ratio: 1
  temperature: 300 K
  pressure: 1 atm
chemistry: {transport: unity_lewis}
preheat: [400 K, 500 K]
refinement: 1.5  # Holds the net rates of short-lived radicals within 1 %.
