#pragma once

#include <map>
#include <string>
#include <vector>

#include "flamebrush/core/box.hpp"

/// EnSight Gold, by the chapter on data formats of the EnSight User Manual.
namespace flamebrush::io::ensight {

struct TimeSet {
  std::vector<double> times;
  std::vector<Index> numbers;  ///< That replace the stars in the names of files; empty if none are given.
};

/// A file, or one for each step.
struct Files {
  std::string pattern;
  Index time_set = 0;  ///< 0 if it does not change.
};

struct CaseVariable {
  std::string name;
  Files files;
  bool at_cells = false;
  std::vector<std::string> suffixes;  ///< Of its components, as they are stored.
};

struct Case {
  Files geometry;
  std::vector<CaseVariable> variables;
  std::vector<std::string> left_out;  ///< Variables that are no fields.
  std::map<Index, TimeSet> time_sets;

  /// The name of the file at a step of its time set.
  std::string file_at(const Files& files, std::size_t step) const;
};

/// Throws InputError, naming `source` and the line.
Case parse_case(std::string_view text, const std::string& source);

}  // namespace flamebrush::io::ensight
