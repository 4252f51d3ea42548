#pragma once

#include <filesystem>
#include <string_view>

namespace flamebrush::io {

/// Throws InputError, with the format's name and a way to convert it, if a path is in a known format that is
/// not read. `head` is the start of the file, and empty for a folder.
void refuse_foreign_format(const std::filesystem::path& path, std::string_view head);

}  // namespace flamebrush::io
