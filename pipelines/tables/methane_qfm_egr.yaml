# Quenching runs at several levels of exhaust recirculation.
#   flamebrush tabulate pipelines/tables/methane_qfm_egr.yaml --output methane_qfm_egr
type: quenching
mixture:
  mechanism: mechanisms/small_methane.yaml
  fuel: CH4
  oxidizer: air
  equivalence_ratio: 1
  temperature: 300 K
  pressure: 1 atm
chemistry: {transport: unity_lewis}
egr: [0, 0.1, 0.2, 0.3]
