#pragma once

#include "flamelet/flamelet.hpp"
#include "flamelet/flames/mixture.hpp"
#include "flamelet/manifolds/manifold.hpp"
#include "flamelet/numerics/solution.hpp"

namespace flamebrush::flamelet {

/// A row of states is a Solution whose components start with the mass fractions and T.
Solution states_of(const Flamelet& flame);
/// At x = 0, 1, ...
Solution states_of(const std::vector<Mixture>& gases);
/// One of the states, with the model and pressure of `gas`.
Mixture state_at(Mixture gas, const Solution& states, std::size_t point);

/// What a manifold holds: Y_<species>, T, rho, heat_release, omega_<species> and enthalpy, in this order.
std::vector<Variable> tabulated_variables(const chemistry::Description& description);
/// Those variables at the states, with the model and pressure of `gas`.
Solution with_rates(const Mixture& gas, const Solution& states);

/// A linear function of the components of with_rates().
struct LinearForm {
  Variable variable;
  std::vector<double> weights;
  double offset = 0;

  std::vector<double> operator()(const Solution& states) const;
};

/// The names that controls are made of.
class ControlNames {
 public:
  /// Y_<species>, T and enthalpy.
  explicit ControlNames(const chemistry::Description& description);

  /// Adds Z, the mass fraction of the first stream in a mixture with the oxidizer, and Z_2 for a second.
  /// Throws InputError if the streams cannot be told apart.
  void add_mixture_fractions(const Mixture& oxidizer, const std::vector<Mixture>& streams);
  bool has(std::string_view name) const;

  /// Reads a sum such as "Y_CO2 + 2 * Y_H2O - Y_H2".
  LinearForm parse(std::string_view text, const Place& place) const;
  /// The form in the language of pipelines.
  std::string formula(const LinearForm& form) const;

 private:
  const chemistry::Description& description_;
  std::vector<LinearForm> forms_;  ///< The mass fractions, T and enthalpy come first.
};

}  // namespace flamebrush::flamelet
