#pragma once

#include "flamelet/flamelet.hpp"
#include "flamelet/flames/mixture.hpp"

namespace flamebrush::flamelet {

inline constexpr double default_flame_tolerance = 1e-3;

/// The adiabatic flame that propagates freely into `fresh`, from a cold start. The grid is refined until the
/// estimated relative errors of S_L and delta_th are below `tolerance`. The result repeats bit for bit.
/// Throws InputError if the gas has nothing to burn, and RunError if no steady flame is found.
Flamelet solve_free_flame(const Mixture& fresh, double tolerance = default_flame_tolerance);

/// The same for the keys `mixture`, `chemistry` and `tolerance` of a map; see read_mixture.
Flamelet solve_free_flame(const Setting& parent, const std::shared_ptr<const chemistry::Model>& model);

/// delta_th of a flame whose profiles are filled in [m].
double thermal_thickness(const Flamelet& flame);

}  // namespace flamebrush::flamelet
