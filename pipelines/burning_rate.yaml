about: >
  How fast does a flame that advances along x burn, and how much of that is due to its area?
  Needs a single-step model, or `flamelet` and `progress`.
analyses:
  burning_rate: {type: burning_rate, along: x}
  history: {type: burning_rate, along: x, per_snapshot: true}
