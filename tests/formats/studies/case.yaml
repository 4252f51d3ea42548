type: planar_flame
chemistry: {model: one_step}
grid: {cells: [40, 12], length: 6 delta_th}
turbulence: {intensity: 4 S_L, integral_length: 0.5 delta_th, spin_up: 0.1 eddy_times}
time: {end: 0.8 eddy_times}
snapshots: {every: 0.2 eddy_times, precision: float32}
checkpoints: {steps: 4}
in_situ:
  - {pipeline: unchanged.yaml, every: 0.2 eddy_times}
  - {pipeline: corrected.yaml, every: 0.2 eddy_times}
  - pipeline: flame_surface_density
    every: 0.2 eddy_times
    set: {filter.widths: [2 delta_th]}
