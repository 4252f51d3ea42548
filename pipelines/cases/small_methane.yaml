about: A small relative of case A3, with the same methane flame.
# The mechanism is Smooke and Giovangigli's; docs/solver.md says where to get it.
type: planar_flame
mixture:
  {mechanism: CH4_Smooke_s16r35.yaml, fuel: CH4, oxidizer: air, equivalence_ratio: 0.6, temperature: 298 K,
   pressure: 1 bar}
grid: {cells: [60, 20, 20], length: 6 delta_th}
turbulence: {intensity: 7 S_L, integral_length: 0.5 delta_th, forced_wavenumber: 1}
time: {end: 2 eddy_times}
snapshots: {time_derivatives: true}
