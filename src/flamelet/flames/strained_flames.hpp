#pragma once

#include "flamelet/flamelet.hpp"
#include "flamelet/flames/mixture.hpp"
#include "flamelet/numerics/solution.hpp"

namespace flamebrush::flamelet {

/// One half of two back-to-back flames, from a plug-flow inlet to the stagnation plane at x = 0.
struct StrainedFlame {
  Solution states;                ///< The mass fractions and T.
  std::vector<double> mass_flux;  ///< At the points [kg/m^2/s].
  double inlet_velocity = 0;      ///< [m/s]
  double strain_rate = 0;         ///< -du/dx where T has made 1 % of its rise [1/s].
};

/// The S-curve of the gas of a free flame: from weak strain through the turning point, and down the unstable
/// branch. `width` [m] is the distance from the inlet to the stagnation plane. Throws RunError if no flame is
/// found, and warns if the curve ends early.
std::vector<StrainedFlame> follow_s_curve(const Mixture& fresh, const Flamelet& free, double width);

}  // namespace flamebrush::flamelet
