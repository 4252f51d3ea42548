Delta:
  about: Filter width
  unit: m
bar(f, ratio=1):
  about: f, filtered at `ratio` times the filter width
  kind: function
  reference: Nilsson 2019, sec. 3.1
tilde(f, ratio=1):
  about: Favre-filtered f, bar(rho * f) / bar(rho)
  kind: function
  reference: Nilsson 2019, sec. 3.1
resolved(f):
  about: >
    f from what an LES knows: bar(rho), bar(p), and the Favre-filtered u, T, mass fractions and c.
    Rates and properties are recomputed from those, even if the data holds them
  kind: function
  reference: Nilsson 2019, sec. 5.1
