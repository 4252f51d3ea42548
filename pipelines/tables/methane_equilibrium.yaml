# The adiabatic flame temperature and burnt gas of methane in air. gri30.yaml comes with Cantera.
#   flamebrush tabulate pipelines/tables/methane_equilibrium.yaml --output methane_equilibrium
type: equilibrium
mixture:
  mechanism: gri30.yaml
  mole_fractions: {CH4: 1, O2: 2, N2: 7.52}
  temperature: 300 K
  pressure: 1 atm
