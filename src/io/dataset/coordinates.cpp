#include "io/dataset/coordinates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/dataset/source.hpp"

namespace flamebrush::io {
namespace {

using Column = std::vector<double>;

constexpr const char* how_to_name = "Name one x, in the file or with the key 'names' or 'columns'.";

/// In lower case, without its unit and all but letters.
std::string plain_word(const std::string& name) {
  std::string word = to_lower(interpret_compact(name).stem);
  std::erase_if(word, [](char letter) { return letter == '_' || letter == ' ' || letter == '.'; });
  return word;
}

int axis_with_affix(const std::string& path, std::initializer_list<const char*> affixes) {
  const std::string word = plain_word(path.substr(path.rfind('/') + 1));
  for (int axis = 0; axis < 3; ++axis) {
    const std::string letter = axis_names[axis];
    for (const char* affix : affixes) {
      if (word == letter + affix || word == affix + letter) return axis;
    }
  }
  return -1;
}

/// Whether the values are consecutive whole numbers, up or down.
bool counts_rows(const Column& values) {
  const auto jumps = [](double a, double b) { return std::abs(b - a) != 1 || a != std::floor(a); };
  return std::adjacent_find(values.begin(), values.end(), jumps) == values.end();
}

bool is_index(const std::string& name, const Column& values) {
  const std::string word = plain_word(name);
  const bool unnamed = word.starts_with("column") || word.starts_with("unnamed");
  constexpr std::string_view words = " # i j k n no nr id idx index row point pt node cell ";
  return words.find(" " + word + " ") != std::string_view::npos
             ? std::all_of(values.begin(), values.end(),
                           [](double value) { return value == std::floor(value); })
             : unnamed && counts_rows(values);
}

bool states_length(const std::string& name) {
  const Spelling spelling = interpret_compact(name);
  const std::optional<Unit> unit = spelling.possible_unit ? *spelling.possible_unit : spelling.unit;
  return unit && unit->dimension == parse_unit("m").dimension;
}

/// Y and Z are fractions as often as coordinates.
bool may_be_fraction(const std::string& name) { return name == "Y" || name == "Z"; }

/// The best of the columns that are named like a coordinate.
std::optional<std::size_t> named_coordinate(const std::vector<std::string>& names,
                                            const std::vector<Column>& columns, const Setting& keys) {
  const std::vector<std::string> words{"x", "grid", "distance", "position", "z", "y", "pos"};
  std::optional<std::size_t> best;
  std::tuple<bool, bool, bool, std::size_t> least_doubt;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::size_t rank = std::find(words.begin(), words.end(), plain_word(names[i])) - words.begin();
    if (rank == words.size() || axis_by_key(names[i], keys)) continue;
    // So is an X that follows another coordinate.
    const bool fraction =
        may_be_fraction(names[i]) || (names[i] == "X" && best && !may_be_fraction(names[*best]));
    const bool constant =
        std::adjacent_find(columns[i].begin(), columns[i].end(), std::not_equal_to<>()) == columns[i].end();
    const std::tuple doubt{constant, fraction, !states_length(names[i]), rank};
    if (best && doubt >= least_doubt) continue;
    best = i;
    least_doubt = doubt;
  }
  return best;
}

}  // namespace

int coordinate_axis(const std::string& name) {
  return axis_with_affix(name, {"", "grid", "coord", "coords", "coordinate", "coordinates"});
}

int faces_axis(const std::string& name) {
  return axis_with_affix(name, {"f", "face", "faces", "edges", "bnds", "bounds"});
}

std::optional<int> axis_by_key(const std::string& name, const Setting& keys) {
  for (const Setting& entry : keys["names"].entries()) {
    if (entry.key() != name && entry.key() != interpret_compact(name).stem) continue;
    const auto* axis = std::find(axis_names.begin(), axis_names.end(), entry.text());
    return axis == axis_names.end() ? -1 : static_cast<int>(axis - axis_names.begin());
  }
  return std::nullopt;
}

void question_fraction(const std::string& name, const Column& values, int axis, const std::string& source) {
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  if (*low < -1e-3 || *high > 1.001) return;
  const std::string doubt =
      fmt::format("'{}' may be a coordinate or a fraction, such as a mixture fraction.", name);
  const std::string remedy =
      fmt::format("If it is a coordinate, add the key 'names: {{{}: {}}}'. If not, the data needs another.",
                  name, axis_names[axis]);
  // Flames are far thinner than half a metre.
  if (*high > 0.5) Place{source}.fail(doubt + " " + remedy);
  log::warning(fmt::format("{}: {} It is taken as {}.", source, doubt, axis_names[axis]), remedy);
}

std::pair<std::size_t, std::string> coordinate_column(const std::vector<std::string>& names,
                                                      const std::vector<Column>& columns, const Setting& keys,
                                                      const std::string& source) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (axis_by_key(names[i], keys) == 0) return {i, by_names};
  }
  const std::size_t first = is_index(names[0], columns[0]) && names.size() > 1 ? 1 : 0;
  const Spelling spelling = interpret(names[first]);
  const bool first_will_do = input_unit(spelling.name).empty() && plain_word(names[first]) != "time" &&
                             (first == 0 || is_monotonic(columns[first]));
  const std::optional<std::size_t> named = named_coordinate(names, columns, keys);
  if (named && !(may_be_fraction(names[*named]) && *named > first && first_will_do)) {
    if (may_be_fraction(names[*named]) && !keys["grid"])
      question_fraction(names[*named], columns[*named], 0, source);
    return {*named, "a usual name of a coordinate"};
  }
  if (!first_will_do && !states_length(names[first])) {
    if (first == 1 && keys["grid"]) return {0, "the row's number, with the key 'grid'"};
    Place{source}.fail(fmt::format("no column is a coordinate. {}", how_to_name));
  }
  const std::string reason = first == 0 ? "the first column" : "the first column after the row's number";
  const std::string choice = fmt::format("{}: {}, '{}', is taken as x.", source, reason, names[first]);
  if (counts_rows(columns[first]) && !states_length(names[first]) && !keys["grid"]) {
    log::warning(choice + " It may only number the rows.", how_to_name);
  } else {
    log::note(choice);
  }
  return {first, reason};
}

}  // namespace flamebrush::io
