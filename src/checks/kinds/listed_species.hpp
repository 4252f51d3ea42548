#pragma once

#include "checks/inquiry.hpp"

namespace flamebrush::checks {

/// Whether species that the user has named by their position make a gas that can be. Fractions in another
/// order, or of the other kind, still sum to 1.
void check_listed_species(Inquiry& inquiry);

}  // namespace flamebrush::checks
