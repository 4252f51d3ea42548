type: planar_flame
chemistry: {model: one_step}
grid: {cells: [48], length: 2.4 mm}
time: {end: 0.3 ms}
snapshots: {every: 0.1 ms}
in_situ:
  - {pipeline: unchanged.yaml, every: 0.1 ms}
