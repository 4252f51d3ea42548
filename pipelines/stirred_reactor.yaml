about: Does a partially stirred reactor give a better filtered heat release than a well-stirred one?
filter:
  kernel: gaussian
  widths: [8 cells, 16 cells]
analyses:
  heat_release:
    type: compare
    exact: bar(heat_release)
    models:
      wsr: resolved(heat_release)
      slowest_kolmogorov: pasr(heat_release)
      slowest_eddy: pasr(heat_release, time_mixing=time_eddy)
      fastest_kolmogorov: pasr(heat_release, time_chemical=time_fastest)
      fastest_integral: pasr(heat_release, time_chemical=time_fastest, time_mixing=time_integral)
