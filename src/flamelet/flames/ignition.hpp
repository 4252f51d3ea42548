#pragma once

#include <vector>

#include "flamelet/flames/mixture.hpp"

namespace flamebrush::flamelet {

/// The course of an adiabatic reactor at constant pressure, at every step of the integrator.
struct Ignition {
  std::vector<double> time;                         ///< From 0 [s].
  std::vector<double> temperature;                  ///< [K]
  std::vector<std::vector<double>> mass_fractions;  ///< By species, then by time.
  double delay = 0;  ///< When T rises fastest [s]; NaN if the gas does not ignite.
};

/// Follows a mixture until it has ignited and T has settled, or for `longest_ignition_delay` [s].
Ignition ignite(const Mixture& fresh);

inline constexpr double longest_ignition_delay = 1e4;

}  // namespace flamebrush::flamelet
