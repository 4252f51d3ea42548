about: >
  Along which direction of strain do the flame's normal and the vorticity point? Needs c: stored, or from `progress`.
analyses:
  across_flame:
    type: conditional
    of: [alignment_compressive, alignment_intermediate, alignment_extensive, enstrophy]
    given: {c: {range: [0.05, 0.95], bins: 18}}
    where: &in_flame c >= 0.05 and c <= 0.95
    weight: area
  normal:
    type: pdf
    of:
      alignment_compressive: &cosine {range: [0, 1], bins: 20}
      alignment_intermediate: *cosine
      alignment_extensive: *cosine
    given: {c: {range: [0.05, 0.95], bins: 3}}
    where: *in_flame
    weight: area
  vorticity:
    type: pdf
    of:
      alignment_compressive(vorticity): *cosine
      alignment_intermediate(vorticity): *cosine
      alignment_extensive(vorticity): *cosine
    where: enstrophy > 0
