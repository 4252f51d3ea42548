#pragma once

#include "io/readers/cf/zarr_metadata.hpp"

namespace flamebrush::io::zarr {

/// A chunk's elements, from its stored bytes; none if those are damaged.
std::optional<std::string> decode_chunk(const Layout& layout, std::string stored);
/// The same for an array of text, as one string for each element.
std::optional<std::vector<std::string>> decode_labels(const Layout& layout, std::string stored);

/// Removes the checksum at the end, and returns whether it is right.
bool strip_checksum(std::string& bytes);

}  // namespace flamebrush::io::zarr
