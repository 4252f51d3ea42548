#include "report/console.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace flamebrush::report {

std::string format_tables(const std::vector<Table>& tables) {
  constexpr std::size_t max_rows = 24;
  constexpr std::size_t max_columns = 7;
  std::string text;
  for (const Table& table : tables) {
    if (table.name != analysis_of(table)) continue;
    // Of a vector's or a tensor's scores, those of the whole are enough here.
    const auto component = find_column(table, "component");
    std::vector<std::vector<std::string>> lines(1);
    std::size_t n_columns = std::min(table.columns.size(), max_columns);
    for (const char* last : {"max", "integral", "rmse"}) {
      if (const auto column = find_column(table, last)) n_columns = *column + 1;
    }
    for (std::size_t column = 0; column < n_columns; ++column) {
      const auto& [name, unit] = table.columns[column];
      lines[0].push_back(unit.empty() || unit == "1" ? name : fmt::format("{} [{}]", name, unit));
    }
    for (std::size_t row = 0; row < table.rows.size() && lines.size() <= max_rows + 1; ++row) {
      const auto& cells = table.rows[row];
      if (component && std::holds_alternative<std::string>(cells[*component]) &&
          format_cell(cells[*component]) != "all")
        continue;
      std::transform(cells.begin(), cells.begin() + static_cast<std::ptrdiff_t>(n_columns),
                     std::back_inserter(lines.emplace_back()), format_cell);
    }
    text +=
        fmt::format("\n{}.csv: {} row{}\n", table.name, table.rows.size(), table.rows.size() == 1 ? "" : "s");
    if (lines.size() > max_rows + 1) continue;
    std::vector<std::size_t> sizes(n_columns);
    for (const auto& line : lines) {
      for (std::size_t column = 0; column < n_columns; ++column)
        sizes[column] = std::max(sizes[column], line[column].size());
    }
    for (const auto& line : lines) {
      for (std::size_t column = 0; column < n_columns; ++column)
        text += fmt::format("  {:>{}}", line[column], sizes[column]);
      text += '\n';
    }
  }
  return text;
}

}  // namespace flamebrush::report
