#pragma once

#include <filesystem>
#include <map>

#include "io/arrays/packing.hpp"

/// Arrays with named dimensions and attributes, by the CF conventions: what NetCDF and Zarr hold.
namespace flamebrush::io::cf {

inline constexpr Index max_rank = 32;
inline constexpr Index max_variables = 100'000;
inline constexpr Index max_labels = 10'000;
inline constexpr Index max_label_bytes = 1024;
/// Longer lists in attributes describe nothing that is read.
inline constexpr Index max_attribute_values = 64;

struct Attributes {
  std::map<std::string, std::string> texts;
  std::map<std::string, std::vector<double>> numbers;

  /// Empty if there is none.
  std::string text(const std::string& name) const {
    const auto found = texts.find(name);
    return found == texts.end() ? "" : found->second;
  }
  std::vector<double> values(const std::string& name) const {
    const auto found = numbers.find(name);
    return found == numbers.end() ? std::vector<double>{} : found->second;
  }
  double number(const std::string& name, double fallback) const {
    const std::vector<double> all = values(name);
    return all.size() == 1 ? all[0] : fallback;
  }
};

struct Variable {
  std::string name;
  std::vector<std::string> dimensions;  ///< Slowest first. One is empty if it has no name.
  Attributes attributes;
  NdArray stored;             ///< Has no slices if it holds text.
  int integer_size = 0;       ///< [bytes]; 0 for reals.
  std::vector<double> fills;  ///< Those that the format has beside the attributes.
  /// Of a line of text, such as the names of species.
  std::function<std::vector<std::string>()> labels;
  std::function<std::string()> stamp;  ///< If it has files of its own.

  bool is_numeric() const { return stored.slice != nullptr; }
};

struct Group {
  std::vector<Variable> variables;
  Attributes attributes;
  std::string unlimited;  ///< The dimension that grows, if there is one.
};

/// Turns the paths of variables in nested groups into names. Those that would be alike keep their paths.
void shorten_names(Group& group, const std::string& source);

}  // namespace flamebrush::io::cf
