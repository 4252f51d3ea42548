#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace flamebrush {

/// A table of results: one observation a row.
struct Table {
  /// A NaN stands for "no data", and is written as an empty cell.
  using Cell = std::variant<double, std::int64_t, std::string>;

  struct Column {
    std::string name;
    std::string unit;  ///< Empty for text, and where it differs from row to row.
  };

  std::string name;
  std::vector<Column> columns;
  std::vector<std::vector<Cell>> rows;  ///< The cells of one column all hold the same type.
};

}  // namespace flamebrush
