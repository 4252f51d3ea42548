# A preheated lean methane flame. gri30.yaml comes with Cantera.
#   flamebrush tabulate pipelines/tables/methane_flame.yaml --output methane_flame
type: free_flame
mixture:
  mechanism: gri30.yaml
  fuel: CH4
  oxidizer: air
  equivalence_ratio: 0.7
  temperature: 500 K
  pressure: 1 atm
