#include "io/dataset/overrides.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/arrays/binary.hpp"
#include "io/dataset/boundary_points.hpp"
#include "io/dataset/marks.hpp"
#include "io/dataset/samples.hpp"
#include "io/readers/npy.hpp"

namespace flamebrush::io {
namespace {

const std::vector<std::string> xyz{"x", "y", "z"};

void permute(Frame& frame, const AxisMap& order) {
  AxisMap source_axes{};
  for (int position = 0; position < 3; ++position) source_axes[order[position]] = frame.order[position];
  const Frame before = frame;
  for (int axis = 0; axis < 3; ++axis) {
    frame.shape[axis] = before.shape[source_axes[axis]];
    frame.axes[axis] = before.axes[source_axes[axis]];
    frame.descends[axis] = before.descends[source_axes[axis]];
  }
  for (StoredField& field : frame.fields) field.array = permuted_array(field.array, source_axes);
  frame.order = order;
}

/// Of a file that records x as its fastest axis, for which `axis_order` is seldom meant.
void remark_on_swap(const Frame& frame, const AxisMap& order, const Setting& input) {
  std::vector<std::string> moves;
  for (int position = 2; position >= 0; --position) {
    const int stored = frame.order[position];
    if (stored != order[position] && frame.shape[stored] > 1)
      moves.push_back(fmt::format("its {} becomes {}", xyz[stored], xyz[order[position]]));
  }
  if (frame.order != x_fastest || moves.empty()) return;
  const auto is_velocity = [](const std::string& name) {
    return name == "u_x" || name == "u_y" || name == "u_z";
  };
  bool keeps_velocity = std::any_of(frame.fields.begin(), frame.fields.end(), [&](const StoredField& field) {
    return is_velocity(field.meaning.name);
  });
  for (const Setting& name : input["names"].entries())
    keeps_velocity = keeps_velocity && !is_velocity(name.text());
  const Place& place = input["axis_order"].place();
  const std::string swap =
      fmt::format("the file records its own order, so 'axis_order' swaps its axes: {}.", join(moves));
  if (!keeps_velocity) return log::note(place, swap);
  log::warning(
      place, swap + " The velocity's components are not swapped with them.",
      "Remove 'axis_order'. If the swap is meant, say under 'names' which components are u_x, u_y and u_z.");
}

/// People who give the axes in another order may list their lengths in that one too.
void note_order_of_list(const Setting& list, const AxisMap& order) {
  std::vector<std::string> entries;
  bool is_moved = false;
  const std::vector<Setting> items = list.items();
  for (std::size_t axis = 0; axis < std::min<std::size_t>(items.size(), 3); ++axis) {
    entries.push_back(fmt::format("{} along {}", items[axis].text(), xyz[axis]));
    const auto other = static_cast<std::size_t>(order[axis]);
    is_moved = is_moved ||
               (items.size() > 1 && (other >= items.size() || items[other].text() != items[axis].text()));
  }
  if (!is_moved) return;
  log::note(list.place(), fmt::format("'{}' is read in the order x, y, z, whatever 'axis_order' is: {}.",
                                      list.key(), join(entries)));
}

/// With x turned into factor * x + offset.
Axis mapped(const Axis& axis, double factor, double offset) {
  if (factor == 1 && offset == 0) return axis;
  if (axis.is_uniform())
    return Axis::uniform(axis.size(), axis[0] * factor + offset, axis.spacing() * factor, axis.is_periodic());
  const auto map = [&](std::vector<double> positions) {
    for (double& position : positions) position = position * factor + offset;
    return positions;
  };
  const Axis points = stretched_axis(map(axis.points()));
  return axis.has_own_faces() ? points.with_faces(map(faces_of(axis))) : points;
}

struct Points {
  std::vector<double> values;  ///< [m]
  double precision = 0;        ///< Relative.
};

/// A list of lengths, or a text or .npy file of numbers. Bare numbers are multiplied by `to_si`.
Points read_points(const Setting& setting, double to_si) {
  std::vector<double> points;
  if (!setting.is_scalar() || parse_number(setting.text())) {
    for (const Setting& item : setting.items()) {
      points.push_back(parse_number(item.text()) ? item.number() * to_si : item.quantity("m"));
    }
    return {points};
  }
  if (const std::optional<NdArray> line = npy_line(setting.path())) {
    for (const double value : line->values()) points.push_back(value * to_si);
    return {points, line->precision};
  }
  const std::string text = read_text(setting.path());
  if (std::any_of(text.begin(), text.end(), [](unsigned char letter) { return letter < '\t'; }))
    setting.fail(fmt::format("{} is binary. Give the coordinates as text, or as a .npy file.",
                             setting.path().string()));
  check_last_number(setting.path());
  int line_number = 0;
  for (std::string& line : split(text, '\n')) {
    ++line_number;
    std::replace(line.begin(), line.end(), '\t', ' ');
    for (const std::string& word : split(line.substr(0, line.find('#')), ' ')) {
      if (word.empty()) continue;
      const auto value = parse_number(word);
      if (!value) {
        Place{setting.path(), line_number, 1}.fail(fmt::format(
            "'{}' is not a number. List the coordinates with decimal points, between blanks.", word));
      }
      points.push_back(*value * to_si);
    }
  }
  return {points};
}

/// An axis' entry of a key that holds one length for all axes, or one for each.
std::optional<double> length_for(const Setting& setting, int axis, double to_si) {
  const std::vector<Setting> items = setting.items();
  if (items.size() > 3)
    setting.fail(fmt::format("'{}' needs one length, or one for each axis.", setting.key()));
  const std::size_t position = setting.is_list() ? axis : 0;
  if (position >= items.size()) return std::nullopt;
  return parse_number(items[position].text()) ? items[position].number() * to_si
                                              : items[position].quantity("m");
}

/// Whether two axes have the same points, in whatever units.
bool are_proportional(const Axis& a, const Axis& b) {
  const double ratio = (a.points().back() - a[0]) / (b.points().back() - b[0]);
  return std::equal(a.points().begin(), a.points().end(), b.points().begin(), b.points().end(),
                    [&](double p, double q) { return std::abs(p - ratio * q) < 1e-3 * a.length(); });
}

/// Whether the arrays descend along an axis that the user lists. A list follows the arrays, unless it is only
/// the dataset's own, sorted.
bool settle_direction(const Frame& frame, int axis, const Axis& given, bool list_descends,
                      const Setting& listed) {
  const std::optional<Axis>& stored = frame.axes[axis];
  if (!stored || stored->size() == 1 || list_descends == frame.descends[axis]) return list_descends;
  const bool is_sorted_copy = !list_descends && are_proportional(given, *stored);
  log::warning(listed.place(),
               fmt::format("this list runs {}, against the dataset's own coordinates along {}. {}",
                           list_descends ? "downwards" : "upwards", xyz[axis],
                           is_sorted_copy ? "It is taken as those, sorted, so the data is not mirrored."
                                          : "So the data is mirrored, but its velocity keeps its sign."),
               "Remove it, or list the coordinates in the order of the stored arrays, which may decrease.");
  return list_descends || is_sorted_copy;
}

/// Also settles whether the arrays descend along it.
Axis resolve_axis(Frame& frame, int axis, const Setting& grid, const std::string& source) {
  const double typed_to_si = grid["unit"] ? read_unit(grid["unit"], "m").to_si : 1;
  const double stored_to_si =
      grid["unit"] ? typed_to_si
                   : frame.length_to_si.value_or(frame.convention.units == UnitSystem::cgs ? 0.01 : 1);
  const Index n = frame.shape[axis];
  const std::optional<Axis>& stored = frame.axes[axis];
  const bool periodic = stored && stored->is_periodic();
  if (const Setting& listed = grid[xyz[axis]]) {
    auto [points, precision] = read_points(listed, typed_to_si);
    if (std::ssize(points) != n && std::ssize(points) != n + 1) {
      listed.fail(fmt::format("{} coordinates are given, but the data has {} points along {}.", points.size(),
                              n, xyz[axis]));
    }
    const bool descends = make_ascending(points);
    Axis given = axis_through(std::move(points), precision, listed.place().to_string());
    if (given.size() > n) {
      log::note(
          listed.place(),
          fmt::format("there is one coordinate more than points along {}, so they are the cells' faces.",
                      xyz[axis]));
      given = cell_centres(given);
    }
    frame.descends[axis] = settle_direction(frame, axis, given, descends, listed);
    return given.with_periodic(periodic && given.is_uniform());
  }
  const std::optional<double> spacing = length_for(grid["spacing"], axis, typed_to_si);
  const std::optional<double> origin = length_for(grid["origin"], axis, typed_to_si);
  if (spacing && *spacing <= 0 && n > 1) grid["spacing"].fail("'spacing' must be positive.");
  const double first = origin.value_or(stored ? (*stored)[0] * stored_to_si : 0);
  if (spacing || n == 1) return Axis::uniform(n, first, spacing.value_or(1), periodic);
  if (!stored) {
    throw InputError(fmt::format(
        "{} Give them under 'input', such as grid: {{spacing: 20 um}} or grid: {{{}: coordinates.txt}}.",
        frame.grid_problem.empty() ? fmt::format("{} holds no coordinates along {}.", source, xyz[axis])
                                   : frame.grid_problem,
        xyz[axis]));
  }
  const Axis result = mapped(*stored, stored_to_si, 0);
  if (!origin) return result;
  if (result.is_uniform()) return Axis::uniform(n, first, result.spacing(), periodic);
  return mapped(result, 1, first - result[0]);
}

void centre_velocity(Frame& frame, const Setting& staggered) {
  const auto faces = static_cast<Faces>(staggered.choice({"lower", "upper", "both"}));
  log::note("the velocity is averaged from faces to centres, which damps its smallest scales.");
  for (StoredField& field : frame.fields) {
    for (int axis = 0; axis < 3; ++axis) {
      if (field.meaning.name != "u_" + xyz[axis]) continue;
      field.array = centred_array(field.array, axis, faces, frame.axes[axis]->is_periodic());
      if (field.array->shape() != frame.shape) {
        staggered.fail(
            fmt::format("'{}' does not fit the {} grid when it lies on {} faces. Check 'staggered'.",
                        field.stored.text(), shape_text(frame.shape), staggered.text()));
      }
    }
  }
}

void drop_misfits(Frame& frame, const std::string& source) {
  std::vector<std::string> dropped;
  std::erase_if(frame.fields, [&](const StoredField& field) {
    if (field.array->shape() == frame.shape) return false;
    dropped.push_back(fmt::format("{} ({})", field.stored.text(), shape_text(field.array->shape())));
    return true;
  });
  if (dropped.empty()) return;
  log::warning(fmt::format("{}: left out, since the grid is {}: {}.", source, shape_text(frame.shape),
                           brief_list(dropped)),
               "For velocity on faces, add 'staggered: both'.");
}

void flip_descending_axes(Frame& frame) {
  for (int axis = 0; axis < 3; ++axis) {
    if (!std::exchange(frame.descends[axis], false)) continue;
    for (StoredField& field : frame.fields) {
      field.array = flipped_array(field.array, axis);
      field.stamp = [own = field.stamp, axis] { return own() + "; flipped along " + xyz[axis]; };
    }
    if (frame.interpolated_share) {
      frame.interpolated_share = [stored = frame.interpolated_share, axis, n = frame.shape[axis]](
                                     const Box& box) { return stored(flipped(box, axis, n)); };
    }
  }
}

/// Of fields that are in SI.
void divide_partial_densities(Frame& frame, const std::string& source) {
  const auto density = std::find_if(frame.fields.begin(), frame.fields.end(),
                                    [](const StoredField& field) { return field.meaning.name == "rho"; });
  for (StoredField& field : frame.fields) {
    if (!field.meaning.is_partial_density) continue;
    if (density == frame.fields.end() || density->array->shape() != field.array->shape()) {
      Place{source}.fail(
          fmt::format("'{}' is a partial density, but there is no rho on its grid. Check 'names' "
                      "and 'units' under 'input'.",
                      field.stored.text()));
    }
    field.array = quotient_array(field.array, density->array);
    field.stamp = [own = field.stamp, other = density->stamp] { return own() + "; over " + other(); };
  }
}

}  // namespace

void resolve_variables(Frame& frame, const Setting& input, const std::string& source, bool strict) {
  mark_fill_values(frame, input["fill"]);
  std::vector<StoredName> stored;
  ArrayPtr density;
  for (const StoredField& field : frame.fields) {
    stored.push_back(field.stored);
    if (field.stored.name == "density") density = field.array;
  }
  Naming naming = resolve_names(stored, frame.convention, input, source, strict);
  for (const Diagnostic& remark : naming.remarks) log::report(remark);
  frame.convention.units = naming.units;
  std::vector<StoredField> unconverted;
  for (std::size_t i = 0; i < stored.size(); ++i) {
    StoredField& field = frame.fields[i];
    field.meaning = std::move(naming.meanings[i]);
    if (field.meaning.stays_as_stored && field.meaning.name != field.stored.text()) {
      unconverted.push_back(
          {field.stored, field.array, field.stamp, {.name = field.stored.text(), .reason = "its own name"}});
    }
    if (field.meaning.times_density) field.array = quotient_array(field.array, density);
    if (const auto& unit = field.meaning.unit)
      field.array = scaled_array(field.array, unit->to_si, unit->offset);
  }
  frame.fields.insert(frame.fields.end(), unconverted.begin(), unconverted.end());
  divide_partial_densities(frame, source);
  if (naming.assumes_si || (naming.units == UnitSystem::unstated && !frame.length_to_si && !input["grid"])) {
    log::note(fmt::format(
        "{}: numbers without a stated unit are taken as SI. If they are not, set 'units' under 'input'.",
        source));
  }
  mark_hidden_cells(frame);
}

std::array<bool, 3> resolve_grid(Frame& frame, const Setting& input, const std::string& source) {
  if (input["axis_order"] && read_axis_order(input["axis_order"]) != frame.order) {
    remark_on_swap(frame, read_axis_order(input["axis_order"]), input);
    permute(frame, read_axis_order(input["axis_order"]));
  }
  number_samples(frame, input, source);
  const Setting& grid = input["grid"];
  grid.allow_only({"spacing", "origin", "unit", "x", "y", "z"});
  for (int axis = 0; axis < 3; ++axis) frame.axes[axis] = resolve_axis(frame, axis, grid, source);
  for (const char* key : {"spacing", "origin"}) {
    if (input["axis_order"]) note_order_of_list(grid[key], frame.order);
  }

  std::array<bool, 3> by_user{};
  if (const Setting& periodic = input["periodic"]) {
    std::array<bool, 3> wanted{};
    for (const Setting& item : periodic.items()) wanted[item.choice(xyz)] = true;
    for (int axis = 0; axis < 3; ++axis) {
      Axis& stored = *frame.axes[axis];
      if (wanted[axis] && !stored.is_uniform()) {
        periodic.fail(
            fmt::format("{} is stretched, so its period is unknown. Remove it from 'periodic'.", xyz[axis]));
      }
      by_user[axis] = wanted[axis] && !stored.is_periodic();
      stored = stored.with_periodic(wanted[axis]);
    }
    frame.periodicity_known = true;
  }
  end_at_boundary_points(frame, input);
  if (input["staggered"]) centre_velocity(frame, input["staggered"]);
  drop_misfits(frame, source);
  flip_descending_axes(frame);
  return by_user;
}

}  // namespace flamebrush::io
