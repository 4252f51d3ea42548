// 1D profiles in text, as a dataset and for the flamelet module.
#include "io/readers/profile.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/arrays/binary.hpp"
#include "io/dataset/coordinates.hpp"
#include "io/dataset/marks.hpp"
#include "io/dataset/overrides.hpp"
#include "io/dataset/samples.hpp"
#include "io/readers/pele_flame.hpp"
#include "io/readers/text_table.hpp"

namespace flamebrush::io {
namespace profile {
namespace {

void name_columns(TextTable& table, const Setting& columns, const std::string& source) {
  if (columns) table.names.clear();
  for (const Setting& name : columns.items()) table.names.push_back(name.text());
  if (columns && table.names.size() != table.columns.size()) {
    columns.fail(fmt::format("'columns' has {} names, but {} has {} columns.", table.names.size(), source,
                             table.columns.size()));
  }
  if (table.names.empty()) {
    Place{source}.fail(
        fmt::format("no row names its {} columns. Name them with the key 'columns', such as [x, u, T, Y_H2].",
                    table.columns.size()));
  }
  for (std::size_t i = 0; i < table.names.size(); ++i) {
    if (table.names[i].empty()) table.names[i] = fmt::format("column_{}", i + 1);
  }
}

/// How many values a column takes, if it repeats each equally often, as a grid's coordinate does. Else 0.
std::size_t n_grid_points(const std::vector<double>& column) {
  std::map<double, std::size_t> counts;
  for (const double value : column) {
    if (std::isnan(value)) return 0;
    ++counts[value];
  }
  const bool is_even = std::all_of(counts.begin(), counts.end(), [&](const auto& entry) {
    return entry.second > 1 && entry.second * counts.size() == column.size();
  });
  return is_even ? counts.size() : 0;
}

void refuse_flattened_grid(const TextTable& table, std::size_t coordinate, const std::string& source) {
  const std::size_t n_first = n_grid_points(table.columns[coordinate]);
  for (std::size_t other = 0; n_first > 1 && other < table.columns.size(); ++other) {
    const std::size_t n_second = other == coordinate ? 0 : n_grid_points(table.columns[other]);
    if (n_second < 2 || table.lines.size() % (n_first * n_second) != 0) continue;
    Place{source}.fail(fmt::format(
        "the rows look like a grid, with {} values of '{}' and {} of '{}', but only 1D profiles are read "
        "from "
        "text. Reshape the columns to arrays in HDF5 or NumPy files, or convert it to VTK. With the key "
        "'dimensions: 0', the rows are samples that all count alike, whatever their spacing.",
        n_first, table.names[coordinate], n_second, table.names[other]));
  }
}

void check_order(const TextTable& table, std::size_t coordinate, const std::string& source) {
  const std::vector<double>& x = table.columns[coordinate];
  for (std::size_t row = 1; row < x.size(); ++row) {
    if (x.front() > x.back() ? x[row] < x[row - 1] : x[row] > x[row - 1]) continue;
    refuse_flattened_grid(table, coordinate, source);
    Place{source, table.lines[row], 1}.fail(
        fmt::format("'{}' goes from {} to {}, but must keep increasing or decreasing. Sort the rows, and "
                    "remove repeated ones. If the rows are samples, add the key 'dimensions: 0'.",
                    table.names[coordinate], x[row - 1], x[row]));
  }
}

/// Of the coordinate, if its name states a unit.
std::optional<double> length_to_si(const std::string& name, const Setting& options,
                                   const std::string& source) {
  const Spelling spelling = interpret_compact(name);
  const std::optional<Unit> unit =
      spelling.possible_unit && !options["grid"] ? *spelling.possible_unit : spelling.unit;
  if (unit && !(unit->dimension == parse_unit("m").dimension))
    Place{source}.fail(fmt::format("the coordinate '{}' is not a length. Name another column x.", name));
  if (unit) return unit->to_si;
  if (name.find_first_of("([/") == std::string::npos || options["grid"]) return std::nullopt;
  Place{source}.fail(
      fmt::format("cannot read the unit of the coordinate '{}'. Write it like 'x [mm]', or add the key "
                  "'grid: {{unit: mm}}'.",
                  name));
}

void add_column(TextTable& table, std::size_t column, const std::string& source, Frame& frame) {
  const NdArray values = text_nd_array(std::move(table.columns[column]), {frame.shape[0]});
  frame.fields.push_back(
      field_in_file({table.names[column]}, values.slice(Slice::whole(values.extents, {0, -1, -1})), source));
}

Frame frame_without_axis(TextTable& table, const std::string& source) {
  Frame frame{{std::ssize(table.lines), 1, 1}};
  frame.convention.dialect = Dialect::columns;
  for (std::size_t column = 0; column < table.columns.size(); ++column)
    add_column(table, column, source, frame);
  return frame;
}

Frame parse_frame(std::string_view text, const std::string& source, const Setting& options) {
  TextTable table = parse_text_table(text, source, std::isnan(read_fill(options["fill"]).value_or(0)));
  name_columns(table, options["columns"], source);
  if (asks_for_samples(options)) return frame_without_axis(table, source);
  const std::optional<CoordinateColumn> found =
      coordinate_column(table.names, table.columns, options, source);
  if (!found) return frame_without_axis(table, source);
  const auto& [coordinate, reason] = *found;
  check_order(table, coordinate, source);
  std::vector<double> points = table.columns[coordinate];
  const bool descends = make_ascending(points);

  const auto n_rows = static_cast<Index>(table.lines.size());
  const std::string& name = table.names[coordinate];
  Frame frame{{n_rows, 1, 1}, {axis_through(std::move(points), 0, source)}, {descends}};
  frame.length_to_si = length_to_si(name, options, source);
  frame.convention = is_pele_flame(table)       ? pele_flame_convention(table, options, source)
                     : to_lower(name) == "grid" ? Convention{Dialect::cantera, UnitSystem::si}
                                                : Convention{Dialect::columns};
  frame.convention.coordinates = {{name, "x", interpret_compact(name).unit_text, reason}};
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    if (column != coordinate) add_column(table, column, source, frame);
  }
  return frame;
}

/// Text, also in UTF-16, that is not some markup.
bool detect(const std::filesystem::path& path, std::string_view head) {
  std::size_t n_text = 0;
  std::size_t n_other = 0;
  for (const char letter : head) {
    if (letter != 0)
      ++((letter >= ' ' && letter <= '~') || letter == '\t' || letter == '\n' || letter == '\r' ? n_text
                                                                                                : n_other);
  }
  const std::string extension = extension_of(path);
  return n_text > 9 * n_other && 3 * n_text > head.size() && !trim(head).starts_with('<') &&
         extension != ".yaml" && extension != ".yml";
}

Source open(const std::filesystem::path& path, const Setting& input) {
  check_last_number(path);
  return {.frame = [=](std::size_t) { return parse_frame(read_text(path), path, input); },
          .time = [](std::size_t) { return NAN; }};
}

}  // namespace
}  // namespace profile

Format profile_format() {
  return {"profile",
          "a 1D profile: Cantera CSV, Tecplot ASCII or plain columns",
          {"columns"},
          profile::detect,
          profile::open};
}

const std::vector<double>* Profile::find(std::string_view name) const {
  for (const Column& column : columns) {
    if (column.name == name) return &column.values;
  }
  return nullptr;
}

Profile parse_profile(std::string_view text, const std::string& source, const Setting& options) {
  Frame frame = profile::parse_frame(text, source, options);
  if (!frame.axes[0]) Place{source}.fail(fmt::format("no column is a coordinate. {}", how_to_name));
  resolve_variables(frame, options, source, true);
  resolve_grid(frame, options, source);
  Profile result{frame.axes[0]->points()};
  for (const StoredField& field : frame.fields) {
    result.columns.push_back(
        {field.meaning.name, field.meaning.si_unit(), read_values(*field.array, Box::of_shape(frame.shape))});
  }
  return result;
}

Profile read_profile(const std::filesystem::path& file, const Setting& options) {
  check_last_number(file);
  return parse_profile(read_text(file), file, options);
}

}  // namespace flamebrush::io
