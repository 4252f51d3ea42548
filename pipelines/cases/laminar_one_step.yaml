about: A steady 1D one-step flame. Its inflow speed settles at S_L.
type: planar_flame
chemistry: {model: one_step}
grid: {cells: [144], length: 12 delta_th}
time: {end: 4 flame_times}
monitors: {steps: 100}
