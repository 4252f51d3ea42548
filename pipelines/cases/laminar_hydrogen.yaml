about: A steady 1D hydrogen flame. Its inflow speed settles at S_L.
# h2o2.yaml comes with Cantera.
type: planar_flame
mixture:
  {mechanism: h2o2.yaml, fuel: H2, oxidizer: air, equivalence_ratio: 0.7, temperature: 700 K, pressure: 1 atm}
chemistry: {phase: ohmech}
grid: {cells: [160], length: 8 delta_th}
time: {end: 4 flame_times}
monitors: {steps: 100}
