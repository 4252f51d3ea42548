#include "io/writers/table_writer.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/file.hpp"
#include "core/text.hpp"
#include "io/wrappers/hdf5.hpp"

namespace flamebrush::io {
namespace {

std::string csv_text(const std::string& text) {
  const std::string_view start = text.starts_with(' ') ? trim(text) : text;
  const bool formula =
      !start.empty() && std::string_view("=+-@\t\r").find(start[0]) != std::string_view::npos;
  std::string cell = formula ? "'" : "";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  // Some spreadsheets split at semicolons and tabs too, which would start a new cell inside the text.
  return text.find_first_of(",;\t\"\r\n") == std::string::npos ? cell : '"' + cell + '"';
}

std::string csv_cell(const Table::Cell& cell) {
  if (const auto* text = std::get_if<std::string>(&cell)) return csv_text(*text);
  if (const auto* count = std::get_if<std::int64_t>(&cell)) return std::to_string(*count);
  return std::isnan(std::get<double>(cell)) ? "" : fmt::format("{}", std::get<double>(cell));
}

template <class T>
std::vector<T> column_values(const Table& table, std::size_t column) {
  std::vector<T> values;
  for (const std::vector<Table::Cell>& row : table.rows) values.push_back(std::get<T>(row.at(column)));
  return values;
}

hdf5::Dataset write_column(const hdf5::Group& group, const Table& table, std::size_t column) {
  const std::string name = hdf5::link_name(table.columns[column].name);
  const Table::Cell first = table.rows.empty() ? Table::Cell() : table.rows[0].at(column);
  if (std::holds_alternative<std::string>(first))
    return group.write(name, column_values<std::string>(table, column));
  if (std::holds_alternative<double>(first)) return group.write(name, column_values<double>(table, column));
  return group.write(name, column_values<std::int64_t>(table, column));
}

}  // namespace

void write_csv(const std::filesystem::path& file, const Table& table) {
  std::vector<std::string> cells;
  for (const Table::Column& column : table.columns) cells.push_back(csv_text(column.name));
  std::string text = join(cells, ",") + '\n';
  for (const std::vector<Table::Cell>& row : table.rows) {
    cells.clear();
    for (const Table::Cell& cell : row) cells.push_back(csv_cell(cell));
    const std::string line = join(cells, ",");
    text += (line.empty() ? "\"\"" : line) + '\n';
  }
  replace_file(file, text);
}

void write_tables(const std::filesystem::path& file, const std::vector<Table>& tables) {
  hdf5::write_file(file, [&](const hdf5::Group& root) {
    hdf5::set_format(root, "flamebrush results", 1);
    std::vector<std::string> table_names;
    for (const Table& table : tables) {
      table_names.push_back(table.name);
      const hdf5::Group group = root.create_group(hdf5::link_name(table.name));
      std::vector<std::string> column_names;
      for (std::size_t column = 0; column < table.columns.size(); ++column) {
        column_names.push_back(table.columns[column].name);
        write_column(group, table, column).set_text("unit", table.columns[column].unit);
      }
      group.set_texts("columns", column_names);
    }
    root.set_texts("tables", table_names);
  });
}

std::string csv_line(const std::vector<Table::Cell>& cells) {
  std::string line;
  for (std::size_t i = 0; i < cells.size(); ++i) line.append(i > 0 ? "," : "").append(csv_cell(cells[i]));
  return (line.empty() ? "\"\"" : line) + '\n';
}

}  // namespace flamebrush::io
