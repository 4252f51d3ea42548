#pragma once

#include <filesystem>
#include <optional>

#include "io/arrays/array.hpp"

namespace flamebrush::io {

/// The line of numbers in a .npy file; none if the file is of another kind. Throws InputError if it holds
/// more.
std::optional<NdArray> npy_line(const std::filesystem::path& file);

}  // namespace flamebrush::io
