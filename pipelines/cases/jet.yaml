about: The temporal methane jet of Trisjono 2016, chapter 6, at Re = 9000.
# The thesis stretches y to 14 jet widths, where these cubic cells span 5.1. It has its own mechanism, and starts
# from channel flow. gri30.yaml comes with Cantera.
type: temporal_jet
mixture:
  {mechanism: gri30.yaml, fuel: CH4, oxidizer: air, equivalence_ratio: 0.7, temperature: 500 K, pressure: 1 atm}
grid: {cells: [2304, 768, 1536], length: 66.7 mm, order: 4}
jet: {width: 4.33 mm, velocity: 80.5 m/s}
turbulence: {intensity: 6 m/s, integral_length: 1 mm}
time: {end: 18 jet_times}
snapshots: {every: 3 jet_times, precision: float32}
