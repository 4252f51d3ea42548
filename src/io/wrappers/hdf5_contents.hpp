#pragma once

#include "core/settings.hpp"
#include "io/wrappers/hdf5.hpp"

namespace flamebrush::io::hdf5 {

/// The paths of a file's groups and datasets, in natural order. Each object is visited once, whatever its
/// links.
struct Contents {
  std::vector<std::string> groups;
  std::vector<std::string> datasets;

  explicit Contents(const Group& root);
  /// Those that the key `group` chooses. Throws InputError if there is none.
  std::vector<std::string> groups_matching(const Setting& pattern, const std::filesystem::path& file) const;
};

}  // namespace flamebrush::io::hdf5
