#pragma once

#include "io/dataset/source.hpp"
#include "io/readers/cf/variable.hpp"

namespace flamebrush::io::cf {

/// The snapshots of a group. `read` is called for each frame, so that no file stays open. A snapshot that
/// `shares_file` with other groups is not stamped by that file.
Source source_of(const std::function<Group()>& read, const std::filesystem::path& path, const Setting& input,
                 bool shares_file = false);

}  // namespace flamebrush::io::cf
