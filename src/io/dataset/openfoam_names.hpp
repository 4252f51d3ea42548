#pragma once

#include "io/dataset/resolver.hpp"

namespace flamebrush::io {

/// Corrects the general reading of an OpenFOAM case's names. There letter case matters, every field states
/// its dimensions, and mass fractions bear a species' bare name.
void apply_openfoam_names(const std::vector<StoredName>& stored, const Convention& convention,
                          const Setting& keys, Naming& naming);

}  // namespace flamebrush::io
