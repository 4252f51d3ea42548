about: Makes sample_data/hydrogen_flame.h5, a lean hydrogen flame in 2D turbulence.
# h2o2.yaml comes with Cantera.
type: planar_flame
mixture:
  {mechanism: h2o2.yaml, fuel: H2, oxidizer: air, equivalence_ratio: 0.5, temperature: 300 K, pressure: 1 atm}
chemistry: {phase: ohmech}
grid: {cells: [120, 72], length: 10 delta_th}
turbulence: {intensity: 7 S_L, integral_length: 1 delta_th, spin_up: 1 eddy_time}
time: {end: 3 eddy_times}
snapshots: {precision: float32}
