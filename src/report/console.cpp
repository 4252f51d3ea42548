#include "report/console.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace flamebrush::report {
namespace {

/// Whether a column holds any text but the usual one.
bool holds_other_text(const LongTable& table, std::optional<std::size_t> column, std::string_view usual) {
  LongTable::Reader reader(table);
  for (std::size_t row = 0; column && row < table.n_rows(); ++row) {
    const Table::Cell cell = reader.cell(row, *column);
    const auto* text = std::get_if<std::string>(&cell);
    if (text != nullptr && !text->empty() && *text != usual) return true;
  }
  return false;
}

/// The leading columns, and those without which scores would mislead.
std::vector<std::size_t> shown_columns(const LongTable& table) {
  constexpr std::size_t max_columns = 7;
  std::size_t n_leading = std::min(table.columns.size(), max_columns);
  for (const char* last : {"max", "integral", "rmse"}) {
    if (const auto column = find_column(table, last)) n_leading = *column + 1;
  }
  std::vector<std::size_t> columns(n_leading);
  std::iota(columns.begin(), columns.end(), 0);
  const auto show = [&](const char* name, bool wanted) {
    const auto column = find_column(table, name);
    if (wanted && column && *column >= n_leading) columns.push_back(*column);
  };
  show("r_centred", holds_other_text(table, find_column(table, "component"), "all"));
  show("rank", true);
  show("snapshot", true);
  show("beyond_les", holds_other_text(table, find_column(table, "beyond_les"), "nothing"));
  return columns;
}

}  // namespace

std::string format_tables(const std::vector<LongTable>& tables) {
  constexpr std::size_t max_rows = 24;
  std::string text;
  for (const LongTable& table : tables) {
    if (table.name != analysis_of(table)) continue;
    // Of a vector's or a tensor's scores, those of the whole are enough here.
    const auto component = find_column(table, "component");
    std::vector<std::vector<std::string>> lines(1);
    const std::vector<std::size_t> columns = shown_columns(table);
    const std::size_t n_columns = columns.size();
    for (const std::size_t column : columns) {
      const auto& [name, unit] = table.columns[column];
      lines[0].push_back(unit.empty() || unit == "1" ? name : fmt::format("{} [{}]", name, unit));
    }
    LongTable::Reader reader(table);
    for (std::size_t row = 0; row < table.n_rows() && lines.size() <= max_rows + 1; ++row) {
      const std::vector<Table::Cell> cells = reader.row(row);
      if (component && std::holds_alternative<std::string>(cells[*component]) &&
          format_cell(cells[*component]) != "all")
        continue;
      std::vector<std::string>& line = lines.emplace_back();
      for (const std::size_t column : columns) line.push_back(format_cell(cells[column]));
    }
    text += fmt::format("\n{}.csv: {} row{}\n", table.name, table.n_rows(), table.n_rows() == 1 ? "" : "s");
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
