#pragma once

#include "io/readers/cf/zarr_metadata.hpp"

namespace flamebrush::io::zarr {

/// The array in a folder. Its chunks are unpacked when they are read, and a few are kept.
cf::Variable variable_in(const std::filesystem::path& folder, Node node);

}  // namespace flamebrush::io::zarr
