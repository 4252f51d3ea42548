#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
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

/// The analysis that a table belongs to.
std::string analysis_of(const Table& table);

std::optional<std::size_t> find_column(const Table& table, std::string_view name);

/// A cell for people to read, with five digits.
std::string format_cell(const Table::Cell& cell);

}  // namespace flamebrush
