about: >
  What steepens and what flattens the gradient of c, and what makes and destroys flame area? Needs a single-step
  model or `progress`. The left sides need time derivatives: in situ, or from snapshots close in time.
analyses:
  gradient: {type: budget, of: budget_gradient, given: &bins {c: {range: [0.05, 0.95], bins: 18}}}
  surface_gradient: {type: budget, of: budget_surface_gradient, given: *bins}
  volume_gradient: {type: budget, of: budget_volume_gradient, given: *bins}
  log_gradient: {type: budget, of: budget_log_gradient, given: *bins}
  area: {type: budget, of: budget_area, given: *bins}
