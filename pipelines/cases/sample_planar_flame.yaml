about: Makes sample_data/planar_flame.h5, a developed turbulent one-step flame.
type: planar_flame
chemistry: {model: one_step}
grid: {cells: [120, 40, 40], length: 12 delta_th}
turbulence: {intensity: 8 S_L, integral_length: 1 delta_th, forced_wavenumber: 1}
time: {end: 8 eddy_times}
snapshots: {start: 6 eddy_times, every: 2 eddy_times, precision: float32, time_derivatives: [c]}
