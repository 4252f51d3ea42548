about: A small temporal jet between two one-step flames, at Re = 500.
type: temporal_jet
chemistry: {model: one_step}
grid: {cells: [64, 96, 32], length: 6.4 delta_th}
jet: {width: 2 delta_th, velocity: 7.5 m/s}
turbulence: {intensity: 1 m/s, integral_length: 0.7 delta_th}
time: {end: 6 jet_times}
snapshots: {time_derivatives: true}
