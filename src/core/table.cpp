#include "core/table.hpp"

#include <fmt/core.h>

#include <cmath>

namespace flamebrush {

std::optional<std::size_t> find_column(const Table& table, std::string_view name) {
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    if (table.columns[column].name == name) return column;
  }
  return std::nullopt;
}

std::string format_cell(const Table::Cell& cell) {
  if (const auto* number = std::get_if<double>(&cell))
    return std::isnan(*number) ? "-" : fmt::format("{:.5g}", *number);
  if (const auto* count = std::get_if<std::int64_t>(&cell)) return std::to_string(*count);
  return std::get<std::string>(cell);
}

std::string analysis_of(const Table& table) { return table.name.substr(0, table.name.find('.')); }

}  // namespace flamebrush
