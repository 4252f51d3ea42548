#pragma once

#include "flamelet/flames/mixture.hpp"

namespace flamebrush::flamelet {

/// The state of chemical equilibrium with the same elements, enthalpy and pressure.
/// For a single-step model it is the burnt gas. Throws RunError if the iteration fails.
Mixture equilibrate(const Mixture& fresh);

/// The fresh gas with a share of the mass replaced by its own products, cooled to its temperature.
Mixture recirculate(const Mixture& fresh, double share);

}  // namespace flamebrush::flamelet
