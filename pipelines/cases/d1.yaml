about: Case D1 of Nilsson 2019, a one-step flame at Ka = 40, with its statistics in situ.
type: planar_flame
chemistry: {model: one_step}
grid: {cells: [192, 64, 64], length: 16.5 delta_th}
turbulence: {intensity: 12.7 S_L, integral_length: 1.2 delta_th, forced_wavenumber: 1}
time: {end: 15 eddy_times}
snapshots: {start: 7 eddy_times, every: 0.8 eddy_times, time_derivatives: true}
in_situ:
  - {pipeline: in_situ/d1_statistics.yaml, start: 7 eddy_times, every: 0.8 eddy_times}
checkpoints: {steps: 200}
