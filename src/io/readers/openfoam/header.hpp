#pragma once

#include "io/readers/openfoam/scanner.hpp"

namespace flamebrush::io::openfoam {

inline constexpr Index max_ranks = Index{1} << 20;

/// What follows a file's FoamFile header, with the class and the encoding that it states. That is one extent,
/// or in a collated file one for each rank, up to `most`.
std::vector<Extent> read_contents(const Extent& file, Index most = max_ranks);

}  // namespace flamebrush::io::openfoam
