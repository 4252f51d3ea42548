#pragma once

#include "flamelet/manifolds/gradient_estimate.hpp"

namespace flamebrush::flamelet {

/// The rms over the inner nodes of the part of the rate of change that leaves a manifold, over that of the
/// chemical rate. Each mass fraction is scaled by its peak.
struct Defects {
  double first = 0;
  double last = 0;
};

/// Moves the inner nodes of a manifold of two controls until it is invariant under reaction and diffusion at
/// unity Lewis numbers, given the controls' gradients at its nodes. The first control is the enthalpy, and
/// the second is `progress`, a sum of mass fractions. `gas` gives the model and the pressure.
Defects relax_to_redim(const Mixture& gas, const LinearForm& progress,
                       const std::vector<GradientEstimate::Products>& gradients, Manifold& manifold);

}  // namespace flamebrush::flamelet
