about: Makes sample_data/planar_flame.h5, a developed turbulent one-step flame.
type: planar_flame
chemistry: {model: one_step}
grid: {cells: [120, 40, 40], length: 12 delta_th}
turbulence: {intensity: 10 S_L, integral_length: 1 delta_th, forced_wavenumber: 1}
time: {end: 6 eddy_times}
snapshots: {start: 5 eddy_times, every: 1 eddy_time, precision: float32, time_derivatives: [c]}
