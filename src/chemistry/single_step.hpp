#pragma once

#include <span>

#include "chemistry/model.hpp"

namespace flamebrush::chemistry {

/// The one-step flame, with the constants that `settings` gives and defaults for the others.
std::shared_ptr<const Model> make_one_step_flame(const Setting& settings);
/// The same for the constant-density wave.
std::shared_ptr<const Model> make_wave(const Setting& settings);

/// fresh => burnt at rho frequency Y_fresh^order exp(-activation/theta) [kg/m^3/s], with constant properties.
struct SingleStepLaw {
  double frequency = 0;  ///< [1/s]
  double order = 1;
  double activation = 0;
  /// If set, theta is 1 + this times Y_burnt. Otherwise it is the temperature.
  std::optional<double> progress_heating;
  double molar_mass = 0;        ///< [kg/mol]
  double heat_of_reaction = 0;  ///< [J/kg]
  double viscosity = 0;         ///< [Pa s]
  double heat_capacity = 0;     ///< [J/kg/K]
  /// rho D = lambda/cp is the first [kg/m/s], plus rho times the second [m^2/s].
  double rho_diffusivity = 0;
  double diffusivity = 0;

  /// An array, if wanted, that gets `factor` times the rate or rho D, plus `constant`.
  struct Output {
    double* array;
    double factor;
    double constant = 0;
  };

  void rates(const StateBatch& state, const Rates& out) const;
  void transport(const StateBatch& state, const Transport& out) const;
};

}  // namespace flamebrush::chemistry
