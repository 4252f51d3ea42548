#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "core/settings.hpp"

/// 1D profiles in text: Cantera's CSV, Tecplot ASCII and plain columns.
namespace flamebrush::io {

struct Profile {
  struct Column {
    std::string name;  ///< The standard name if it has one (T, rho, u_x, Y_H2, X_H2, ...), else its own.
    std::string unit;  ///< SI; empty if unknown, and the values are then as stored.
    std::vector<double> values;
  };

  std::vector<double> x;  ///< Increasing [m]. The rows are reversed if the file's decrease.
  std::vector<Column> columns;

  /// Null if there is no such column.
  const std::vector<double>* find(std::string_view name) const;
};

/// Of `options`, the keys columns, fractions, names, units and grid are read, as under `input:`.
/// Throws InputError, naming `source` and the line.
Profile parse_profile(std::string_view text, const std::string& source, const Setting& options = {});
Profile read_profile(const std::filesystem::path& file, const Setting& options = {});

}  // namespace flamebrush::io
