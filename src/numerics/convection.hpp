#pragma once

#include "flamebrush/core/view.hpp"

/// Conservative convection on a uniform staggered grid. Face i lies between points i and i + 1.
/// All views have z fastest, and each function runs on the calling thread.
namespace flamebrush::numerics {

/// The face flux whose plain difference is the staggered derivative of `momentum` of this order (2, 4 or 6):
/// Trisjono 2016, eq. 3.19. Reads order/2 - 1 faces on either side of `flux`.
void consistent_flux(int axis, int order, ConstView momentum, View flux);

/// The points that `weno_flux` reads on each side of a face.
inline constexpr Index weno_reach = 3;

/// The upwind face flux of `scalar`, of fifth order, with the WENO-Z weights of Borges et al. 2008.
/// `mass_flux` is the consistent flux on the faces, and `momentum` is rho u at the points.
/// Only the scalar's departure from its upwind value is reconstructed, so a uniform scalar gets exactly
/// its value times `mass_flux`.
void weno_flux(int axis, ConstView mass_flux, ConstView momentum, ConstView scalar, View flux);

}  // namespace flamebrush::numerics
