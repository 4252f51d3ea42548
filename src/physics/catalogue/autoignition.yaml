ignited_by_hydroxyl(level=1e-4):
  about: 1 where Y_OH has reached the level, else 0
  unit: "1"
  formula: Y_OH >= level
  reference: Kulkarni 2013, ch. 5
ignited_by_temperature(coflow, rise=0.01):
  about: 1 where T exceeds the coflow's temperature by this share, else 0
  unit: "1"
  formula: T >= (1 + rise) * coflow
  reference: Kulkarni 2013, ch. 5
ignited_by_progress(table, i=2, level=0.1):
  about: 1 where control i of a table of reactors has made this share of its way to equilibrium, else 0
  unit: "1"
  formula: table_coordinate(table, i) >= level
  reference: Kulkarni 2013, ch. 5
time_mixing_exact(f=mixture_fraction, D=lambda / (rho * cp)):
  about: Exact subfilter mixing time, the variance of f over its subfilter dissipation rate; time_iem models it
  unit: s
  formula: variance_sgs(f) / (tilde(scalar_dissipation(f, D)) - scalar_dissipation(tilde(f), tilde(D)))
  reference: Kulkarni 2013, eq. 4.5-4.18
