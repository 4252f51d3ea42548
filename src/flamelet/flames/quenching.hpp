#pragma once

#include "flamelet/flamelet.hpp"
#include "flamelet/flames/mixture.hpp"
#include "flamelet/numerics/solution.hpp"

namespace flamebrush::flamelet {

struct Wall {
  double temperature = 0;  ///< [K]
  double strain_rate = 0;  ///< -du/dx of the fresh gas that flows against it [1/s].
  double refinement = 1;   ///< Divides the grid's spacing and the time steps.
};

/// A flame that runs head-on into an inert wall at x = 0, at every time step.
struct Quenching {
  std::vector<double> time;       ///< [s]
  std::vector<Solution> states;   ///< The mass fractions, T and the velocity, all on one grid.
  std::vector<double> heat_flux;  ///< Into the wall [W/m^2].
};

/// Follows the free flame of `fresh` from several thicknesses away until the wall layer has burnt out.
/// Throws RunError if a time step fails.
Quenching quench(const Mixture& fresh, const Flamelet& free, const Wall& wall);

}  // namespace flamebrush::flamelet
