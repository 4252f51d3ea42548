# Reactors over the mixtures of a diluted hydrogen jet and hot air. h2o2.yaml comes with Cantera.
#   flamebrush tabulate pipelines/tables/hydrogen_autoignition.yaml --output hydrogen_autoignition
type: autoignition
mechanism: h2o2.yaml
pressure: 1 atm
fuel: {mole_fractions: {H2: 0.65, N2: 0.35}, temperature: 400 K}
oxidizer: {mole_fractions: {O2: 0.21, N2: 0.79}, temperature: 850 K}
