about: >
  Where does a jet flame burn in mixture-fraction space, and how much of it burns premixed?
  The fuel is hydrogen diluted with nitrogen; change the first two definitions for another.
define:
  fuel_stream: stream(X_H2=0.65, X_N2=0.35)
  premixed: flame_index(Y_H2) > 0
  Z: limit(mixture_fraction, 0, 1)  # The pure streams stray a little beyond the ends.
analyses:
  structure:
    type: conditional
    of: [T, heat_release, scalar_dissipation]
    given: {Z: {range: [0, 1], bins: 50}}
  premixed_share:
    type: summary
    of: premixed
    weight: max(heat_release, 0)
