#include "io/readers/named_arrays.hpp"

#include <fmt/core.h>

#include <map>

#include "core/log.hpp"
#include "core/text.hpp"

namespace flamebrush::io {
namespace {

/// Its extents, less those of one at the front if there are more than three.
std::vector<Index> significant_extents(const NdArray& array) {
  std::vector<Index> extents = array.extents;
  while (extents.size() > 3 && extents[0] == 1) extents.erase(extents.begin());
  return extents;
}

Index n_long_extents(const std::vector<Index>& extents) {
  return std::count_if(extents.begin(), extents.end(), [](Index n) { return n > 1; });
}

std::optional<Unit> stated_unit(const NamedArray& named) {
  if (const auto unit = try_unit(named.unit == "-" ? "1" : named.unit)) return unit;
  if (!named.unit.empty())
    log::warning(fmt::format("cannot read the unit '{}' of {}.", named.unit, named.name),
                 "Give it under 'input.units'.");
  return std::nullopt;
}

struct Coordinate {
  const NamedArray* source = nullptr;
  std::vector<double> points;
  int dimension = -1;  ///< Known if the array has the rank of the fields.
};

/// A line of values, or an array that varies along one dimension only. A mixture fraction Z is neither.
std::optional<Coordinate> as_coordinate(const NamedArray& named) {
  const std::vector<Index>& extents = named.array.extents;
  if (extents.size() > 3) return std::nullopt;
  std::optional<Coordinate> found;
  if (n_long_extents(extents) <= 1) found = Coordinate{&named, named.array.values()};
  for (int dimension = 0; n_long_extents(extents) > 1 && dimension < std::ssize(extents); ++dimension) {
    if (extents[dimension] == 1) continue;
    Slice slice = Slice::whole(extents, {-1, -1, dimension});
    const std::vector<double> first = read_values(*named.array.slice(slice), Box::of_shape(slice.shape));
    for (int other = 0; other < std::ssize(extents); ++other)
      slice.start[other] = other == dimension ? 0 : extents[other] - 1;
    if (read_values(*named.array.slice(slice), Box::of_shape(slice.shape)) != first) continue;
    if (std::adjacent_find(first.begin(), first.end(), std::greater_equal<>()) == first.end())
      found = Coordinate{&named, first, dimension};
  }
  // A capital Z with a line of values may be a mixture fraction too, unless it increases throughout.
  const bool increases = found && std::adjacent_find(found->points.begin(), found->points.end(),
                                                     std::greater_equal<>()) == found->points.end();
  return increases || named.name != "Z" ? found : std::nullopt;
}

/// The extents that most fields of the highest rank have; of equally many, the smallest.
std::vector<Index> grid_extents(const std::vector<const NamedArray*>& candidates, const Setting& input,
                                const std::string& source) {
  std::map<std::vector<Index>, int> counts;
  for (const NamedArray* named : candidates) {
    std::vector<Index> extents = significant_extents(named->array);
    if (extents.size() == 4) {
      const Index n = input["variables"] ? std::ssize(input["variables"].items()) : 3;
      if ((extents.front() == n) == (extents.back() == n)) continue;
      extents.erase(extents.front() == n ? extents.begin() : extents.end() - 1);
    }
    if (extents.size() <= 3 && n_long_extents(extents) > 0) ++counts[extents];
  }
  if (counts.empty()) {
    throw InputError(
        fmt::format("{} holds no array of one to three dimensions. For one of four, list what lies along "
                    "its first or last dimension with 'variables'.",
                    source));
  }
  const auto rank = [](const auto& entry) { return std::pair(n_long_extents(entry.first), entry.second); };
  return std::max_element(counts.begin(), counts.end(),
                          [&](const auto& a, const auto& b) { return rank(a) < rank(b); })
      ->first;
}

AxisMap settle_order(std::vector<Index> extents, const std::array<Coordinate, 3>& coordinates,
                     const Setting& input, const std::string& source) {
  if (input["axis_order"]) return read_axis_order(input["axis_order"]);
  const int rank = static_cast<int>(extents.size());
  extents.resize(3, 1);
  // Orders count as one if they differ only in dimensions of one point.
  std::map<AxisMap, AxisMap> fitting;
  AxisMap order{0, 1, 2};
  do {
    AxisMap key{-1, -1, -1};
    bool fits = true;
    for (int dimension = 0; dimension < 3; ++dimension) {
      const Coordinate& given = coordinates[order[dimension]];
      if (extents[dimension] > 1) key[dimension] = order[dimension];
      const bool bare_line = rank == 1 && order[dimension] == 0;
      fits = fits && (given.source != nullptr ? std::ssize(given.points) == extents[dimension] &&
                                                    (given.dimension < 0 || given.dimension == dimension)
                                              : extents[dimension] == 1 || bare_line);
    }
    if (fits) fitting.emplace(key, order);
  } while (std::next_permutation(order.begin(), order.end()));
  if (fitting.size() == 1) return fitting.begin()->second;
  throw InputError(fmt::format(
      "{} does not say which axes its {} arrays have. Add 'axis_order: {}' under 'input' if the first index "
      "runs along x, or 'axis_order: {}' if the last does.",
      source, shape_text({extents[0], extents[1], extents[2]}), rank == 2 ? "xy" : "xyz",
      rank == 2 ? "yx" : "zyx"));
}

/// Adds an array as one field, or as one for each component. Returns whether it has the rank for that.
bool add_fields(const NamedArray& named, const std::vector<Index>& grid, const Setting& input, Frame& frame) {
  const std::vector<Index> extents = significant_extents(named.array);
  const int rank = static_cast<int>(grid.size());
  int first = static_cast<int>(named.array.extents.size() - extents.size());
  int along_components = -1;
  if (std::ssize(extents) == rank + 1) {
    const bool leading = std::equal(grid.begin(), grid.end(), extents.begin() + 1);
    if (leading == std::equal(grid.begin(), grid.end(), extents.begin())) return false;
    along_components = leading ? first++ : first + rank;
  } else if (std::ssize(extents) != rank) {
    return false;
  }
  AxisMap dimensions{-1, -1, -1};
  for (int i = 0; i < rank; ++i) dimensions[frame.order[i]] = first + i;
  constexpr Index max_components = 10'000;
  const Index n_components = along_components < 0 ? 1 : named.array.extents[along_components];
  if (n_components > max_components) return false;
  const std::vector<Setting> names = input["variables"].items();
  if (!names.empty() && std::ssize(names) != n_components) {
    input["variables"].fail(
        fmt::format("'variables' has {} names, but the array holds {}.", names.size(), n_components));
  }
  const std::vector<std::string> suffixes = component_suffixes(n_components);
  for (Index component = 0; component < n_components; ++component) {
    Slice slice = Slice::whole(named.array.extents, dimensions);
    if (along_components >= 0) slice.start[along_components] = component;
    const ArrayPtr array = named.array.slice(slice);
    const std::string stem = names.empty() ? named.name : names[component].text();
    const std::string suffix = names.empty() ? suffixes[component] : "";
    const std::string unit = stated_unit(named) ? " [" + named.unit + "]" : "";
    StoredField field =
        field_in_file(stem + suffix, component_meaning(stem + unit, suffix), array, named.file);
    if (named.file.empty()) field.stamp = [array] { return sample_stamp(*array); };
    frame.fields.push_back(std::move(field));
  }
  return true;
}

}  // namespace

int coordinate_axis(const std::string& name) {
  std::string word = to_lower(interpret_compact(name.substr(name.rfind('/') + 1)).name);
  std::erase(word, '_');
  for (int axis = 0; axis < 3; ++axis) {
    const std::string letter = axis_names[axis];
    for (const std::string affix : {"", "grid", "coord", "coords", "coordinate", "coordinates"}) {
      if (word == letter + affix || word == affix + letter) return axis;
    }
  }
  return -1;
}

Frame frame_of_arrays(const std::vector<NamedArray>& arrays, const Setting& input,
                      const std::string& source) {
  Frame frame;
  std::array<Coordinate, 3> coordinates;
  std::vector<const NamedArray*> candidates;
  for (const NamedArray& named : arrays) {
    const int axis = coordinate_axis(named.name);
    const std::optional<Coordinate> coordinate =
        axis < 0 || coordinates[axis].source != nullptr ? std::nullopt : as_coordinate(named);
    if (coordinate) {
      coordinates[axis] = *coordinate;
    } else if (n_long_extents(named.array.extents) > 0) {
      candidates.push_back(&named);
    } else if (to_lower(named.name) == "time" || named.name == "t") {
      frame.time = named.array.values()[0] * stated_unit(named).value_or(Unit{}).to_si;
    }
  }
  const std::vector<Index> grid = grid_extents(candidates, input, source);
  frame.order = settle_order(grid, coordinates, input, source);
  for (std::size_t i = 0; i < grid.size(); ++i) frame.shape[frame.order[i]] = grid[i];
  check_shape(frame.shape, source);

  for (int axis = 0; axis < 3; ++axis) {
    const NamedArray* named = coordinates[axis].source;
    if (named == nullptr) continue;
    std::vector<double>& points = coordinates[axis].points;
    const std::optional<Unit> unit =
        named->unit.empty() ? interpret_compact(named->name).unit : stated_unit(*named);
    for (double& point : points) point *= unit ? unit->to_si : 1;
    if (unit) frame.length_to_si = 1;
    const std::string where = fmt::format("{}: '{}'", source, named->name);
    try {
      const Axis stored = axis_through(points, named->array.precision, where);
      if (stored.size() != frame.shape[axis] && stored.size() != frame.shape[axis] + 1) {
        throw InputError(fmt::format("{} has {} points, but the fields have {} along {}; check 'axis_order'",
                                     where, stored.size(), frame.shape[axis], axis_names[axis]));
      }
      frame.axes[axis] = stored.size() == frame.shape[axis] ? stored : cell_centres(stored);
    } catch (const InputError& error) {
      frame.grid_problem = fmt::format("{}. The coordinates are unknown.", error.what());
    }
  }
  std::vector<std::string> others;
  for (const NamedArray* named : candidates) {
    if (!add_fields(*named, grid, input, frame)) others.push_back(named->name);
  }
  if (!others.empty())
    log::note(fmt::format("left out, since they are not fields on the {} grid: {}.", shape_text(frame.shape),
                          brief_list(others)));
  return frame;
}

}  // namespace flamebrush::io
