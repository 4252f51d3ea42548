about: >
  Does turbulence thin or broaden a flame that advances along x? Needs a single-step model, or `flamelet` and
  `progress`. For methane, add Y_CH2O, destruction_CH4 and destruction_CO to the markers.
analyses:
  thickness:
    type: thickness
    given: {c: {range: [0.02, 0.98], bins: 48}}
    where: &in_flame c >= 0.02 and c <= 0.98
  against_laminar:
    type: conditional
    of: G / laminar(G)
    given: {c: {range: [0.02, 0.98], bins: 48}}
    where: *in_flame
    weight: area
  layers:
    type: layers
    of: [omega_c]
    given: {c: {range: [0.02, 0.98], bins: 48}}
    along: x
