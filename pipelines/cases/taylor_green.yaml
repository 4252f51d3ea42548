about: The 2D Taylor-Green vortex, whose velocity decays as exp(-2 nu k^2 t).
type: periodic_box
chemistry: {model: one_step}
grid: {cells: [32, 32], length: 1 mm}
taylor_green: 1 m/s
time: {end: 1 ms}
