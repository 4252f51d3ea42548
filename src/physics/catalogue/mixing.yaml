element_fraction(element):
  about: Mass fraction of an element, as in element_fraction(H)
  unit: "1"
  inputs: [Y_<k>]
bilger:
  about: Bilger's coupling function 2 Z_C/W_C + Z_H/(2 W_H) + 2 Z_S/W_S - Z_O/W_O
  unit: mol/kg
  inputs: [Y_<k>]
  reference: Bilger's definition
stream:
  about: bilger of a composition, as in stream(X_H2=0.65, X_N2=0.35) or with Y_<k>. The fractions are normalised
  unit: mol/kg
  kind: function
fuel_stream:
  about: bilger of the fuel; define it with stream(...)
  unit: mol/kg
  kind: constant
oxidizer_stream:
  about: bilger of the oxidizer; by default O2 + 3.76 N2
  unit: mol/kg
  kind: constant
  formula: -2 / (0.031998 + 3.76 * 0.028014)
mixture_fraction:
  about: Bilger's mixture fraction, from 0 in the oxidizer to 1 in the fuel
  unit: "1"
  kind: input
  resolved: tilde
  formula: (bilger - oxidizer_stream) / (fuel_stream - oxidizer_stream)
  reference: Bilger's definition
scalar_dissipation(f=mixture_fraction, D=lambda / (rho * cp)):
  about: Scalar dissipation rate, by default of the mixture fraction with the thermal diffusivity
  unit: 1/s
  formula: 2 * D * dot(grad(f), grad(f))
flame_index(fuel, oxidizer=Y_O2):
  about: Takeno's index, as in flame_index(Y_H2); positive in premixed flames and negative in diffusion flames
  unit: 1/m^2
  formula: dot(grad(fuel), grad(oxidizer))
  reference: Takeno's flame index
