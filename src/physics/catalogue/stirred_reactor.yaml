C_mix: {about: Constant of the integral mixing time, unit: "1", kind: constant, formula: 0.1}
dormant_rate:
  about: Species that change more slowly than this set no chemical time
  unit: 1/s
  kind: constant
  formula: 1e-10

time_chemical: {about: Chemical time that closures use; by default the slowest, unit: s, kind: input, formula: time_slowest}
time_of_<k>:
  about: Chemical time of a species in the filtered state, rho Y / |omega|; infinite if it is dormant
  unit: s
  formula: resolved(where(abs(omega_<k>) > dormant_rate * rho, rho * max(Y_<k>, 0) / abs(omega_<k>), 1 / 0))
time_fastest: {about: The shortest of the species' chemical times, unit: s, formula: -max_species(-time_of_<k>)}
time_slowest:
  about: The longest chemical time of a species that is not dormant; 0 if all are
  unit: s
  formula: max_species(where(time_of_<k> == 1 / 0, 0, time_of_<k>))
max_species(f): {about: "The greatest f of any species, for which <k> stands in it", kind: function}

time_mixing: {about: Mixing time that closures use; by default Kolmogorov's, unit: s, kind: input, formula: time_kolmogorov}
time_kolmogorov: {about: Kolmogorov time of the subfilter eddies, unit: s, formula: sqrt(resolved(nu) / epsilon_k)}
time_integral:
  about: Integral mixing time of the subfilter eddies, C_mix k / epsilon
  unit: s
  formula: C_mix / quotient(epsilon_k, 1.5 * u_prime_sgs^2)
time_eddy: {about: Turnover time of the subfilter eddies, unit: s, formula: Delta / u_prime_sgs}
time_iem:
  about: Mixing time of the stochastic-fields method, Delta^2 / (nu + nu_t)
  unit: s
  formula: Delta^2 / (resolved(nu) + nu_t)
  reference: Kulkarni 2013, eq. 4.5-4.18

reacting_fraction:
  about: Share of a partially stirred reactor that reacts
  unit: "1"
  formula: where(time_chemical == time_mixing, 0.5, 1 / (1 + time_mixing / time_chemical))
pasr(rate):
  about: Filtered rate of a partially stirred reactor, as in pasr(omega_H2O)
  kind: closure
  formula: reacting_fraction * resolved(rate)
  reference: The partially stirred reactor of Golovitchev and Chomiak
pasr_reactor_<k>:
  about: The same for a species, with the mean rate of a reactor that runs for the shorter of the two times
  unit: kg/m^3/s
  kind: closure
  formula: reacting_fraction * reactor_rate_<k>(min(time_chemical, time_mixing))
  reference: The partially stirred reactor of Golovitchev and Chomiak
reactor_rate_<k>(time):
  about: bar(rho) times the mean dY/dt of an adiabatic, isobaric reactor that starts from the filtered state
  unit: kg/m^3/s
  inputs: [rho, T, Y_<k>]
