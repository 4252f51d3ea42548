// 1D profiles in text, as a dataset and for the flamelet module.
#include "io/readers/profile.hpp"

#include <fmt/core.h>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/arrays/binary.hpp"
#include "io/dataset/overrides.hpp"
#include "io/readers/text_table.hpp"

namespace flamebrush::io {
namespace profile {
namespace {

bool is_named(const TextTable& table, std::size_t column, std::string_view name) {
  return column < table.names.size() && to_lower(table.names[column]) == name;
}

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

std::size_t find_coordinate(const TextTable& table, const std::string& source) {
  for (const std::string_view name : {"x", "grid", "distance", "position", "z", "y"}) {
    for (std::size_t column = 0; column < table.names.size(); ++column) {
      if (to_lower(interpret_compact(table.names[column]).name) == name) return column;
    }
  }
  if (!standard_unit(interpret(table.names[0]).name).empty()) {
    Place{source}.fail("no column is a coordinate. Name one x, in the file or with the key 'columns'.");
  }
  log::note(fmt::format("{}: the first column, '{}', is taken as x.", source, table.names[0]));
  return 0;
}

void sort_rows(TextTable& table, std::size_t coordinate, const std::string& source) {
  const std::vector<double>& x = table.columns[coordinate];
  if (x.front() > x.back()) {
    for (std::vector<double>& column : table.columns) std::reverse(column.begin(), column.end());
    std::reverse(table.lines.begin(), table.lines.end());
  }
  for (std::size_t row = 1; row < x.size(); ++row) {
    if (x[row] > x[row - 1]) continue;
    Place{source, table.lines[row], 1}.fail(
        fmt::format("'{}' goes from {} to {}, but must keep increasing or decreasing. Sort the rows, and "
                    "remove repeated ones.",
                    table.names[coordinate], x[row - 1], x[row]));
  }
}

/// Names the columns that bear only a species' name. Nothing in them tells mass from mole fractions.
void name_bare_species(Frame& frame, bool pele_layout, const Setting& options, const std::string& source) {
  const auto is_molecule = [](const StoredField& field) {
    return is_formula(field.meaning.name) &&
           field.meaning.name.find_first_of("23456789") != std::string::npos;
  };
  const auto molecule = std::find_if(frame.fields.begin(), frame.fields.end(), is_molecule);
  if (molecule == frame.fields.end()) return;
  const Setting& fractions = options["fractions"];
  if (!fractions && !pele_layout) {
    if (options["names"][molecule->stored_name]) return;
    Place{source}.fail(
        fmt::format("the column '{}' may hold mass or mole fractions. Add the key 'fractions: mass' or "
                    "'fractions: mole'.",
                    molecule->stored_name));
  }
  const std::string prefix = fractions && fractions.choice({"mass", "mole"}) == 0 ? "Y_" : "X_";
  const bool lower_case = molecule->meaning.name == to_lower(molecule->meaning.name);
  for (StoredField& field : frame.fields) {
    std::string& name = field.meaning.name;
    // Among species in capitals, c and h are a progress variable and an enthalpy.
    const bool species = pele_layout ? standard_unit(name).empty()
                                     : is_formula(name) && (lower_case || name != to_lower(name));
    if (species && (!field.meaning.unit || field.meaning.unit->dimension == Dimension{}))
      name = prefix + species_name(name);
  }
}

Frame parse_frame(std::string_view text, const std::string& source, const Setting& options) {
  TextTable table = parse_text_table(text, source);
  name_columns(table, options["columns"], source);
  const std::size_t coordinate = find_coordinate(table, source);
  sort_rows(table, coordinate, source);
  const bool cantera = is_named(table, coordinate, "grid");
  const bool pele = table.is_tecplot && is_named(table, 0, "x") && is_named(table, 1, "temp") &&
                    is_named(table, 2, "u") && is_named(table, 3, "rho");

  const auto n_rows = static_cast<Index>(table.lines.size());
  Frame frame{{n_rows, 1, 1}, {axis_through(table.columns[coordinate], 0, source)}};
  if (const auto unit = interpret_compact(table.names[coordinate]).unit) {
    if (!(unit->dimension == parse_unit("m").dimension)) {
      Place{source}.fail(fmt::format("the coordinate '{}' is not a length. Name another column x.",
                                     table.names[coordinate]));
    }
    frame.length_to_si = unit->to_si;
  } else if (table.names[coordinate].find_first_of("([/") != std::string::npos && !options["grid"]) {
    Place{source}.fail(
        fmt::format("cannot read the unit of the coordinate '{}'. Write it like 'x [mm]', or add the key "
                    "'grid: {{unit: mm}}'.",
                    table.names[coordinate]));
  }
  frame.units = pele ? UnitSystem::cgs : (cantera ? UnitSystem::si : UnitSystem::unstated);
  if (pele && !options["units"]) {
    constexpr double densest_gas = 0.1;  // [g/cm^3], at about 90 bar
    if (*std::max_element(table.columns[3].begin(), table.columns[3].end()) > densest_gas) {
      Place{source}.fail(
          "files with these columns are in CGS, but this density looks like SI. Add the key 'units: SI' or "
          "'units: CGS'.");
    }
    log::note(fmt::format("{} has the columns of a Pele flame, so it is read in CGS{}.", source,
                          options["fractions"] ? "" : ", with mole fractions"));
  }
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    if (column == coordinate) continue;
    Meaning meaning = interpret(table.names[column]);
    if (to_lower(meaning.name) == "velocity") meaning.name = "u_x";
    if (cantera && is_named(table, column, "d")) meaning.name = "rho";
    if (cantera && is_named(table, column, "lambda"))
      meaning = {"Lambda", parse_unit("Pa/m^2")};  // Not the conductivity.
    const NdArray values = text_nd_array(std::move(table.columns[column]), {n_rows});
    frame.fields.push_back(field_in_file(table.names[column], meaning,
                                         values.slice(Slice::whole({n_rows}, {0, -1, -1})), source));
  }
  name_bare_species(frame, pele, options, source);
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
  return {.frame = [=](std::size_t) { return parse_frame(read_text(path), path, input); }};
}

}  // namespace
}  // namespace profile

Format profile_format() {
  return {"profile",
          "a 1D profile: Cantera CSV, Tecplot ASCII or plain columns",
          {"columns", "fractions"},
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
  resolve_variables(frame, options, source, true);
  resolve_grid(frame, options, source);
  Profile result{frame.axes[0]->points()};
  for (const StoredField& field : frame.fields) {
    const std::optional<Unit>& unit = field.meaning.unit;
    std::vector<double> values = read_values(*field.array, Box::of_shape(frame.shape));
    for (double& value : values) value *= unit ? unit->to_si : 1;
    result.columns.push_back(
        {field.meaning.name, unit ? unit->dimension.to_string() : "", std::move(values)});
  }
  return result;
}

Profile read_profile(const std::filesystem::path& file, const Setting& options) {
  check_last_number(file);
  return parse_profile(read_text(file), file, options);
}

}  // namespace flamebrush::io
