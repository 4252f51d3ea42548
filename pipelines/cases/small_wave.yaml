about: A constant-density reaction wave in forced turbulence.
type: planar_flame
chemistry: {model: wave}
grid: {cells: [96, 32, 32], length: 9.6 delta_th}
turbulence: {intensity: 5 S_L, integral_length: 0.8 delta_th, forced_wavenumber: 1}
time: {end: 5 eddy_times}
