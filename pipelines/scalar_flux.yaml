about: Which model best gives the subfilter flux of c, and how often does that flux run up the gradient?
# With a mechanism, add `progress`.
filter:
  kernel: gaussian
  widths: [4 cells, 8 cells]
analyses:
  flux:
    type: compare
    exact: flux_sgs
    models: {eddy: flux_eddy, dynamic: flux_dynamic, gradient: flux_gradient, similarity: flux_similarity}
    fit: Sc_t
  counter_gradient:
    type: conditional
    of: counter_gradient
    given:
      tilde(c): {range: [0, 1], bins: 10}
    where: abs(tilde(c) - 0.5) < 0.49
