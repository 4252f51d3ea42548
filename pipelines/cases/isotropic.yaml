about: Forced isotropic turbulence in the fresh gas of the one-step model.
type: periodic_box
chemistry: {model: one_step}
grid: {cells: [32, 32, 32], length: 2.9 mm}
turbulence: {intensity: 0.9 m/s, integral_length: 0.8 mm, forced_wavenumber: 1}
time: {end: 10 eddy_times}
