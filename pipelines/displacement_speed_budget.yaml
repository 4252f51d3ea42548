about: What changes the mean displacement speed? For the one-step flame, whose rho D is constant.
# It closes only with about 20 cells in delta_th, and with the time derivatives of c, rho and T.
analyses:
  displacement_speed:
    type: budget
    of: budget_displacement_speed
    given: {c: {range: [0.05, 0.95], bins: 18}}
    where: c >= 0.05 and c <= 0.95
