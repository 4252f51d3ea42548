#pragma once

#include "io/dataset/source.hpp"
#include "io/readers/openfoam/meshes.hpp"

namespace flamebrush::io::openfoam {

/// The fields of the cells at one time. Ydefault stands in for any of `species` that has no file. One that is
/// damaged throws when it is needed.
std::vector<StoredField> fields_at(const Time& time, const Meshes::Known& mesh, const Includes& includes,
                                   const std::vector<std::string>& species);

/// Whether T, or else U, seems to be left over from before the mesh was renumbered.
bool seems_scrambled(const Time& time, const std::shared_ptr<const Mesh>& mesh, const Includes& includes);

}  // namespace flamebrush::io::openfoam
