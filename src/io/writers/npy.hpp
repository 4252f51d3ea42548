#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "flamebrush/core/box.hpp"

namespace flamebrush::io {

/// Writes a 1D structured array with a float64 field for each name, atomically. `rows` holds one row after
/// another.
void write_npy(const std::filesystem::path& file, const std::vector<std::string>& names,
               std::span<const double> rows);

/// The bytes that come before the rows in such a file, for callers that write the rows in parts.
std::string npy_header(const std::vector<std::string>& names, Index n_rows);

}  // namespace flamebrush::io
