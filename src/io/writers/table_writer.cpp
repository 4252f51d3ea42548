#include "io/writers/table_writer.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/file.hpp"
#include "core/text.hpp"
#include "io/wrappers/hdf5_stream.hpp"

namespace flamebrush::io {
namespace {

/// What is held at once, for one write.
constexpr std::size_t batch_bytes = 1 << 18;
constexpr std::size_t batch_cells = 1 << 15;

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

/// A dataset, and the values that wait to be written to it.
struct Column {
  hdf5::Dataset dataset;
  std::variant<std::vector<double>, std::vector<std::int64_t>, std::vector<std::string>> values;
};

void write_table(const hdf5::Stream& stream, const LongTable& table) {
  const hdf5::Group group = stream.root().create_group(hdf5::link_name(table.name));
  LongTable::Reader reader(table);
  std::vector<std::string> names;
  std::vector<Column> columns;
  for (const auto& [name, unit] : table.columns) {
    const std::string link = hdf5::link_name(names.emplace_back(name));
    const auto create = [&]<class Value>(const Value&) {
      return Column{stream.create<Value>(group, link, table.n_rows()), std::vector<Value>()};
    };
    columns.push_back(
        std::visit(create, table.n_rows() > 0 ? reader.cell(0, columns.size()) : Table::Cell()));
    columns.back().dataset.set_text("unit", unit);
  }
  group.set_texts("columns", names);

  const std::size_t n_at_once = 1 + batch_cells / columns.size();
  for (std::size_t first = 0; first < table.n_rows(); first += n_at_once) {
    for (std::size_t row = first; row < std::min(first + n_at_once, table.n_rows()); ++row) {
      for (std::size_t i = 0; i < columns.size(); ++i) {
        std::visit(
            [&]<class Value>(std::vector<Value>& values) {
              values.push_back(std::get<Value>(reader.cell(row, i)));
            },
            columns[i].values);
      }
    }
    for (Column& column : columns) {
      const auto write = [&](auto& values) {
        stream.write(column.dataset, first, values);
        values.clear();
      };
      std::visit(write, column.values);
    }
  }
}

}  // namespace

void write_csv(const std::filesystem::path& file, const LongTable& table) {
  replace_file(file, [&](const std::filesystem::path& temporary) {
    const File out = File::create(temporary);
    std::vector<Table::Cell> cells;
    for (const Table::Column& column : table.columns) cells.emplace_back(column.name);
    std::string text = csv_line(cells);
    std::uint64_t n_written = 0;
    const auto flush = [&] {
      out.write(n_written, text.data(), text.size());
      n_written += text.size();
      text.clear();
    };
    LongTable::Reader reader(table);
    for (std::size_t row = 0; row < table.n_rows(); ++row) {
      for (std::size_t column = 0; column < cells.size(); ++column) cells[column] = reader.cell(row, column);
      text += csv_line(cells);
      if (text.size() >= batch_bytes) flush();
    }
    flush();
  });
}

void write_csv(const std::filesystem::path& file, const Table& table) { write_csv(file, LongTable(table)); }

void write_tables(const std::filesystem::path& file, const std::vector<LongTable>& tables) {
  hdf5::stream_file(file, [&](const hdf5::Stream& stream) {
    hdf5::set_format(stream.root(), "flamebrush results", 1);
    std::vector<std::string> names;
    for (const LongTable& table : tables) {
      names.push_back(table.name);
      write_table(stream, table);
    }
    stream.root().set_texts("tables", names);
  });
}

void write_tables(const std::filesystem::path& file, const std::vector<Table>& tables) {
  write_tables(file, std::vector<LongTable>(tables.begin(), tables.end()));
}

std::string csv_line(const std::vector<Table::Cell>& cells) {
  std::string line;
  for (std::size_t i = 0; i < cells.size(); ++i) line.append(i > 0 ? "," : "").append(csv_cell(cells[i]));
  return (line.empty() ? "\"\"" : line) + '\n';
}

}  // namespace flamebrush::io
