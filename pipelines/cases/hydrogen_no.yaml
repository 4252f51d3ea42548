about: A 2D flame of preheated hydrogen with nitrogen chemistry, for the pipelines nitric_oxide and strained_flamelets.
type: planar_flame
mixture:
  mechanism: ../tables/mechanisms/hydrogen_no.yaml
  fuel: H2
  oxidizer: air
  equivalence_ratio: 0.7
  temperature: 700 K
  pressure: 1 atm
grid: {cells: [96, 40], length: 9 delta_th}
turbulence: {intensity: 4 S_L, integral_length: 1 delta_th, spin_up: 0.5 eddy_times}
time: {end: 5 eddy_times}
snapshots: {start: 3 eddy_times, every: 0.5 eddy_times}
