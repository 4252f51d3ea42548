S_L: {about: Laminar flame speed of the flamelet, unit: m/s, kind: constant}
delta_th: {about: "Thermal thickness of the flamelet, (T_b - T_u) / max |dT/dx|", unit: m, kind: constant}
rho_u: {about: Density of the flamelet's fresh gas, unit: kg/m^3, kind: constant}
rho_b: {about: Density of the flamelet's burnt gas, unit: kg/m^3, kind: constant}
T_u: {about: Temperature of the flamelet's fresh gas, unit: K, kind: constant}
T_b: {about: Temperature of the flamelet's burnt gas, unit: K, kind: constant}
laminar(f, c=c, by=c):
  about: >
    f at the point of the flamelet where `by` has the value of the second argument.
    laminar(bar(omega_c), tilde(c), by=tilde(c)) is the rate of the filtered laminar flame
  kind: function
