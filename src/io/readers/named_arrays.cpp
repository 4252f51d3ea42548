#include "io/readers/named_arrays.hpp"

#include <fmt/core.h>

#include <map>
#include <utility>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/dataset/coordinates.hpp"
#include "io/readers/axis_units.hpp"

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

/// None if the key `grid.unit` overrules it.
std::optional<Unit> stated_unit(const NamedArray& named, const Setting& input) {
  if (input["grid"]["unit"]) return std::nullopt;
  return length_unit(named.name, named.unit, input);
}

bool is_time(const std::string& name) {
  const std::string stem = interpret_compact(name).stem;
  const std::string lower = to_lower(name);
  return to_lower(stem) == "time" || name == "t" || lower == "time_ms" || lower == "time_us" ||
         lower == "time_ns";
}

struct Coordinate {
  const NamedArray* source = nullptr;
  std::vector<double> points;
  int dimension = -1;  ///< Known if the array has the rank of the fields.

  bool descends() const { return points.size() > 1 && points.front() > points.back(); }
};

/// A line of values, or an array that varies along one dimension only.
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
    if (is_monotonic(first)) found = Coordinate{&named, first, dimension};
  }
  return found;
}

/// Whether X, Y or Z has the shape of a field, and nothing says that it is a length. It may be a fraction
/// then.
bool may_be_fraction(const NamedArray& named, const std::vector<NamedArray>& arrays) {
  if (named.name != "X" && named.name != "Y" && named.name != "Z") return false;
  if (const auto unit = try_unit(named.unit); unit && unit->dimension == parse_unit("m").dimension)
    return false;
  return std::any_of(arrays.begin(), arrays.end(), [&](const NamedArray& other) {
    return coordinate_axis(other.name) < 0 && other.array.extents == named.array.extents;
  });
}

/// Whether the dimension that it runs along may still lack a coordinate.
bool fills_a_gap(const Coordinate& candidate, const std::array<Coordinate, 3>& others) {
  Index n_taken = 0;
  for (const Coordinate& other : others) {
    if (other.dimension >= 0 && other.dimension == candidate.dimension) return false;
    n_taken += other.points.size() > 1 ? 1 : 0;
  }
  return n_taken < n_long_extents(candidate.source->array.extents);
}

/// One that may be a fraction is a coordinate only if a dimension still lacks one, and beyond question only
/// among capitals.
bool serves_as_coordinate(const Coordinate& doubtful, int axis, const std::array<Coordinate, 3>& others,
                          const Setting& grid, const std::string& source) {
  if (!fills_a_gap(doubtful, others) || !is_monotonic(doubtful.points)) return false;
  bool among_capitals = axis == 0;
  for (const Coordinate& other : others) {
    if (other.source != nullptr) among_capitals = other.source->name != to_lower(other.source->name);
  }
  const bool is_given = grid["spacing"] || grid[axis_names[axis]];
  // A fuel's fraction falls through a flame.
  if (among_capitals) return !(is_given && doubtful.descends());
  if (is_given) return false;
  if (!grid["unit"]) question_fraction(doubtful.source->name, doubtful.points, axis, source);
  return true;
}

/// The user's choice comes first, and names that may be fractions last.
std::array<Coordinate, 3> find_coordinates(const std::vector<NamedArray>& arrays, const Setting& input,
                                           const std::string& source) {
  enum class Turn { by_key, by_name, doubtful };
  std::array<Coordinate, 3> coordinates;
  for (const Turn turn : {Turn::by_key, Turn::by_name, Turn::doubtful}) {
    for (const NamedArray& named : arrays) {
      const std::optional<int> by_key = axis_by_key(named.name, input);
      const int axis = by_key.value_or(coordinate_axis(named.name));
      if (axis < 0 || coordinates[axis].source != nullptr ||
          turn != (by_key                           ? Turn::by_key
                   : may_be_fraction(named, arrays) ? Turn::doubtful
                                                    : Turn::by_name))
        continue;
      const std::optional<Coordinate> found = as_coordinate(named);
      if (found &&
          (turn != Turn::doubtful || serves_as_coordinate(*found, axis, coordinates, input["grid"], source)))
        coordinates[axis] = *found;
    }
  }
  // A falling z may be a mixture fraction: it is a field if the others leave it no dimension.
  for (int axis = 2; axis >= 0; --axis) {
    if (coordinates[axis].dimension < 0 || !coordinates[axis].descends()) continue;
    const Coordinate mesh = std::exchange(coordinates[axis], {});
    if (fills_a_gap(mesh, coordinates)) coordinates[axis] = mesh;
  }
  return coordinates;
}

/// By its name, unless it has the shape of a field: Y_f is a fuel.
bool holds_faces(const NamedArray& named, const std::vector<NamedArray>& arrays) {
  const std::vector<Index>& extents = named.array.extents;
  if (faces_axis(named.name) < 0 || (extents.size() != 1 && (extents.size() != 2 || extents[1] != 2)))
    return false;
  return std::none_of(arrays.begin(), arrays.end(),
                      [&](const NamedArray& other) {
                        return faces_axis(other.name) < 0 && coordinate_axis(other.name) < 0 &&
                               other.array.extents == extents;
                      }) ||
         to_lower(named.name).ends_with("nds");
}

/// A line of faces, or each cell's two bounds as NetCDF has them. Empty unless they are of this many cells.
std::vector<double> read_faces(const NdArray& array, Index n_cells) {
  if (array.extents == std::vector{n_cells + 1}) return array.values();
  if (array.extents != std::vector<Index>{n_cells, 2}) return {};
  const std::vector<double> bounds =
      read_values(*array.slice(Slice::whole(array.extents, {-1, 0, 1})), Box::of_shape({1, n_cells, 2}));
  // Where the cells descend, each may still list its lower bound first.
  const Index far = (bounds[0] < bounds[1]) == (bounds[0] <= bounds[2 * n_cells - 2]) ? 1 : 0;
  std::vector<double> faces{bounds[1 - far]};
  for (Index i = 0; i < n_cells; ++i) faces.push_back(bounds[2 * i + far]);
  return faces;
}

/// From its centres, its faces or both; none if neither is stored. Throws InputError if they do not fit.
std::optional<Axis> read_axis(int axis, Coordinate centres, const NamedArray* stored_faces, Frame& frame,
                              const Setting& input, const std::string& source) {
  const Index n = frame.shape[axis];
  std::vector<double> faces =
      stored_faces != nullptr ? read_faces(stored_faces->array, n) : std::vector<double>{};
  if (stored_faces != nullptr && faces.empty())
    log::note(fmt::format("'{}' is left out, since it does not hold the faces of {} cells.",
                          stored_faces->name, n));
  if (centres.source == nullptr) {
    if (faces.empty()) return std::nullopt;
    centres = {stored_faces, std::exchange(faces, {})};
  }
  const NamedArray& named = *centres.source;
  const std::string where = fmt::format("{}: '{}'", source, named.name);
  const std::optional<Unit> unit = stated_unit(named, input);
  const double to_si = unit.value_or(Unit{}).to_si;
  for (double& point : centres.points) point *= to_si;
  if (unit) frame.length_to_si = 1;
  const bool descends = make_ascending(centres.points);
  make_ascending(faces);
  const Axis stored = axis_through(centres.points, named.array.precision, where);
  if (stored.size() != n && stored.size() != n + 1) {
    throw InputError(fmt::format("{} has {} points, but the fields have {} along {}; check 'axis_order'",
                                 where, stored.size(), n, axis_names[axis]));
  }
  frame.descends[axis] = descends;
  if (stored.size() > n) return cell_centres(stored);
  if (faces.empty()) return stored;
  const double faces_to_si = stated_unit(*stored_faces, input).value_or(Unit{to_si}).to_si;
  for (double& face : faces) face *= faces_to_si;
  frame.convention.coordinates.push_back(
      {stored_faces->name, faces_name(axis), stored_faces->unit, "the cells' faces"});
  try {
    return axis_with_faces(stored, faces);
  } catch (const InputError& error) {
    log::warning(fmt::format("{}: '{}' is not used, since {}.", source, stored_faces->name, error.what()),
                 "Correct it, or the faces lie halfway between the points.");
    return stored;
  }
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

/// For a line that has an extent of the fields, but no usual name of a coordinate, such as a radius.
std::string naming_hint(const std::vector<const NamedArray*>& candidates, const std::vector<Index>& grid,
                        const std::array<Coordinate, 3>& coordinates) {
  std::vector<std::string> entries;
  int axis = 0;
  for (const NamedArray* named : candidates) {
    while (axis < 3 && coordinates[axis].source != nullptr) ++axis;
    const std::vector<Index>& extents = named->array.extents;
    if (axis < 3 && n_long_extents(grid) > 1 && extents.size() == 1 &&
        std::count(grid.begin(), grid.end(), extents[0]) > 0 && is_monotonic(named->array.values()))
      entries.push_back(fmt::format("{}: {}", named->name, axis_names[axis++]));
  }
  if (entries.empty()) return "";
  return fmt::format(" To take a line as a coordinate, name it under 'input', as in 'names: {{{}}}'.",
                     join(entries));
}

AxisMap settle_order(std::vector<Index> extents, const std::array<Coordinate, 3>& coordinates,
                     const Setting& input, const std::string& source, const std::string& hint) {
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
  throw InputError(
      fmt::format("{} does not say which axes its {} arrays have.{} Add 'axis_order: {}' under 'input' if "
                  "the first index "
                  "runs along x, or 'axis_order: {}' if the last does.",
                  source, shape_text({extents[0], extents[1], extents[2]}), hint, rank == 2 ? "xy" : "xyz",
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
    StoredField field = field_in_file({stem, named.unit, suffix}, array, named.file);
    if (named.file.empty()) field.stamp = [array] { return sample_stamp(*array); };
    frame.fields.push_back(std::move(field));
  }
  return true;
}

}  // namespace

Frame frame_of_arrays(const std::vector<NamedArray>& arrays, const Setting& input,
                      const std::string& source) {
  Frame frame;
  const std::array<Coordinate, 3> coordinates = find_coordinates(arrays, input, source);
  std::array<const NamedArray*, 3> faces{};
  std::vector<const NamedArray*> candidates;
  for (const NamedArray& named : arrays) {
    const auto is_named = [&](const Coordinate& coordinate) { return coordinate.source == &named; };
    const auto* coordinate = std::find_if(coordinates.begin(), coordinates.end(), is_named);
    if (coordinate != coordinates.end()) {
      frame.convention.coordinates.push_back(
          {named.name, axis_names[coordinate - coordinates.begin()], named.unit,
           axis_by_key(named.name, input) ? by_names : "a usual name of a coordinate"});
    } else if (holds_faces(named, arrays)) {
      faces[faces_axis(named.name)] = &named;
    } else if (n_long_extents(named.array.extents) > 0) {
      candidates.push_back(&named);
    } else if (is_time(named.name)) {
      frame.time = named.array.values()[0] * time_to_si(named.name, named.unit, input);
    }
  }
  const std::vector<Index> grid = grid_extents(candidates, input, source);
  const std::string hint = naming_hint(candidates, grid, coordinates);
  if (!hint.empty()) frame.grid_problem = fmt::format("{} lacks the coordinates of an axis.{}", source, hint);
  frame.order = settle_order(grid, coordinates, input, source, hint);
  for (std::size_t i = 0; i < grid.size(); ++i) frame.shape[frame.order[i]] = grid[i];
  check_shape(frame.shape, source);

  for (int axis = 0; axis < 3; ++axis) {
    try {
      frame.axes[axis] = read_axis(axis, coordinates[axis], faces[axis], frame, input, source);
    } catch (const InputError& error) {
      frame.grid_problem = fmt::format("{}. The coordinates are unknown.", error.what());
    }
  }
  for (const Coordinate& coordinate : coordinates) {
    if (!frame.length_to_si || coordinate.points.size() < 2 || stated_unit(*coordinate.source, input) ||
        input["grid"])
      continue;
    const auto in_metres = [&](const Coordinate& other) {
      return other.source == nullptr || stated_unit(*other.source, input).value_or(Unit{}).to_si == 1;
    };
    if (std::all_of(coordinates.begin(), coordinates.end(), in_metres)) continue;
    log::warning(
        fmt::format("'{}' states no unit, so it is taken in metres, which the other coordinates are not in.",
                    coordinate.source->name),
        "Give it a unit in the file, or give the axis with 'grid' under 'input'.");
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
