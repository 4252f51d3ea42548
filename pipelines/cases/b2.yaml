about: Case B2 of Nilsson 2019, a lean methane flame at Ka = 103.
# The mechanism is Smooke and Giovangigli's; docs/solver.md says where to get it.
type: planar_flame
mixture:
  {mechanism: CH4_Smooke_s16r35.yaml, fuel: CH4, oxidizer: air, equivalence_ratio: 0.6, temperature: 298 K,
   pressure: 1 bar}
grid: {cells: [256, 128, 128], length: 11 delta_th}
turbulence: {intensity: 18 S_L, integral_length: 0.58 delta_th, forced_wavenumber: 3}
time: {end: 20 eddy_times}
snapshots: {start: 10 eddy_times, every: 1 eddy_time}
