about: Statistics that are as the first release defined them. The bins' range takes a round of its own.
analyses:
  state: {type: summary, of: [T, u_x, G], per_snapshot: true}
  source: {type: conditional, of: [omega_c], given: {T: {bins: 4}}}
