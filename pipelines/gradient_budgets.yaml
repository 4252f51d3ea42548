about: >
  What steepens and what flattens the gradient of c, and what makes and destroys flame area? Needs a single-step
  model or `progress`. The left sides need time derivatives: in situ, or from snapshots close in time.
analyses:
  gradient: &across_flame
    type: budget
    of: budget_gradient
    given: {c: {range: [0.05, 0.95], bins: 18}}
    where: c >= 0.05 and c <= 0.95
  surface_gradient: {<<: *across_flame, of: budget_surface_gradient}
  volume_gradient: {<<: *across_flame, of: budget_volume_gradient}
  log_gradient: {<<: *across_flame, of: budget_log_gradient}
  area: {<<: *across_flame, of: budget_area}
