#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace flamebrush::io {

/// Orders runs of digits by their value, so that "plt20" comes before "plt100" and "t0.25" before "t0.5".
bool natural_less(std::string_view a, std::string_view b);

/// Whether a name fits a pattern in which * stands for any text and ? for one letter.
bool glob_matches(std::string_view pattern, std::string_view name);

/// The entries of a folder in natural order, without hidden ones; none if it cannot be listed.
std::vector<std::filesystem::path> list_folder(const std::filesystem::path& folder);

struct PathMatch {
  std::filesystem::path path;
  std::string label;        ///< The path from its first wildcard's folder on, with {variable} left in place.
  std::string variable;     ///< What {variable} stood for, if the pattern has it.
  std::ptrdiff_t item = 0;  ///< The position of its pattern in a list.
};

/// Whether a path has *, ? or {variable}, and is not itself the name of a file.
bool is_pattern(const std::filesystem::path& path);
/// The paths that exist and match, in the natural order of their labels.
std::vector<PathMatch> expand(const std::filesystem::path& pattern);

}  // namespace flamebrush::io
