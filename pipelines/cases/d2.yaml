about: Case D2 of Nilsson 2019, a one-step flame at Ka = 440.
type: planar_flame
chemistry: {model: one_step}
grid: {cells: [768, 256, 256], length: 16.5 delta_th}
turbulence: {intensity: 56.5 S_L, integral_length: 0.93 delta_th, forced_wavenumber: 1}
time: {end: 20 eddy_times}
snapshots: {start: 10 eddy_times, every: 1 eddy_time, time_derivatives: [c, rho]}
