about: Tables, figures and a subfolder.
analyses:
  state: {type: summary, of: [T]}
  flame: {type: fields, of: [c]}
  source: {type: compare, exact: omega_c, models: {linear: 1000 * c}, given: {c: {range: [0, 1], bins: 4}}}
