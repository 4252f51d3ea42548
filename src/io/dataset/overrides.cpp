#include "io/dataset/overrides.hpp"

#include <fmt/core.h>

#include <cmath>
#include <set>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/arrays/binary.hpp"

namespace flamebrush::io {
namespace {

const std::vector<std::string> xyz{"x", "y", "z"};

/// The field that a key of `names` or `units` means: by its stored name or ours, an exact match first.
StoredField* find_field(Frame& frame, const Setting& entry, bool strict) {
  for (const bool exact : {true, false}) {
    const auto same = [&](const std::string& name) {
      return exact ? name == entry.key() : to_lower(name) == to_lower(entry.key());
    };
    for (StoredField& field : frame.fields) {
      if (same(field.stored_name)) return &field;
    }
    for (StoredField& field : frame.fields) {
      if (same(field.meaning.name)) return &field;
    }
  }
  if (!strict) return nullptr;
  std::vector<std::string> names;
  for (const StoredField& field : frame.fields) names.push_back(field.stored_name);
  entry.key_place().fail(fmt::format("the data has no variable '{}'.{} It holds: {}.", entry.key(),
                                     did_you_mean(entry.key(), names), brief_list(names)));
}

/// A name goes to the field that the user gave it, else to the one stored under it, else to the first.
void make_names_unique(Frame& frame, const std::vector<const StoredField*>& renamed,
                       const std::string& source) {
  const auto claim = [&](const StoredField& field) {
    const bool by_user = std::find(renamed.begin(), renamed.end(), &field) != renamed.end();
    return by_user ? 2 : (field.stored_name == field.meaning.name ? 1 : 0);
  };
  for (std::size_t i = 0; i < frame.fields.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      StoredField* winner = &frame.fields[j];
      StoredField* loser = &frame.fields[i];
      if (winner->meaning.name != loser->meaning.name) continue;
      if (claim(*loser) > claim(*winner)) std::swap(winner, loser);
      std::string name = loser->stored_name;
      const auto has_name = [&](const StoredField& field) { return field.meaning.name == name; };
      while (std::any_of(frame.fields.begin(), frame.fields.end(), has_name)) name += "_stored";
      log::note(fmt::format(
          "{}: '{}' is taken as {}, so '{}' is called {}. Use 'names' under 'input' to change that.", source,
          winner->stored_name, winner->meaning.name, loser->stored_name, name));
      loser->meaning.name = name;
    }
  }
}

/// SENGA2, known by its names for density, temperature and velocity, gives mass fractions a species' bare
/// name.
void name_senga_species(Frame& frame) {
  std::set<std::string> names;
  for (const StoredField& field : frame.fields) names.insert(field.stored_name);
  if (!names.contains("DRUN") && !names.contains("TRUN") && !names.contains("URUN")) return;
  for (StoredField& field : frame.fields) {
    const std::string& name = field.stored_name;
    if (name.starts_with("RRTE_")) field.meaning.name = "omega_" + name.substr(5);
    if (is_formula(name) || names.contains("RRTE_" + name)) field.meaning.name = "Y_" + name;
  }
}

Unit read_unit(const Setting& setting, const std::string& expected) {
  const std::string& text = setting.text();
  const Unit unit = at_place(setting.place(), [&] { return parse_unit(text); });
  if (!expected.empty() && !(unit.dimension == parse_unit(expected).dimension)) {
    setting.fail(fmt::format("'{}' cannot be converted to {}. Check the unit, or rename the variable.", text,
                             expected));
  }
  return unit;
}

void permute(Frame& frame, const AxisMap& order) {
  AxisMap source_axes{};
  for (int position = 0; position < 3; ++position) source_axes[order[position]] = frame.order[position];
  const Frame before = frame;
  for (int axis = 0; axis < 3; ++axis) {
    frame.shape[axis] = before.shape[source_axes[axis]];
    frame.axes[axis] = before.axes[source_axes[axis]];
  }
  for (StoredField& field : frame.fields) field.array = permuted_array(field.array, source_axes);
  frame.order = order;
}

Axis scaled(const Axis& axis, double factor) {
  if (factor == 1) return axis;
  if (axis.is_uniform())
    return Axis::uniform(axis.size(), axis[0] * factor, axis.spacing() * factor, axis.is_periodic());
  std::vector<double> points = axis.points();
  for (double& point : points) point *= factor;
  return stretched_axis(std::move(points));
}

/// A list of lengths, or a text file of numbers. Bare numbers are multiplied by `to_si`.
std::vector<double> read_points(const Setting& setting, double to_si) {
  std::vector<double> points;
  if (!setting.is_scalar() || parse_number(setting.text())) {
    for (const Setting& item : setting.items()) {
      points.push_back(parse_number(item.text()) ? item.number() * to_si : item.quantity("m"));
    }
    return points;
  }
  check_last_number(setting.path());
  int line_number = 0;
  for (std::string& line : split(read_text(setting.path()), '\n')) {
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
  return points;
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

Axis resolve_axis(const Frame& frame, int axis, const Setting& grid, const std::string& source) {
  const double typed_to_si = grid["unit"] ? read_unit(grid["unit"], "m").to_si : 1;
  const double stored_to_si =
      grid["unit"] ? typed_to_si : frame.length_to_si.value_or(frame.units == UnitSystem::cgs ? 0.01 : 1);
  const Index n = frame.shape[axis];
  const std::optional<Axis>& stored = frame.axes[axis];
  const bool periodic = stored && stored->is_periodic();
  if (const Setting& listed = grid[xyz[axis]]) {
    std::vector<double> points = read_points(listed, typed_to_si);
    if (static_cast<Index>(points.size()) != n) {
      listed.fail(fmt::format("{} coordinates are given, but the data has {} points along {}.", points.size(),
                              n, xyz[axis]));
    }
    const Axis given = axis_through(std::move(points), 0, listed.place().to_string());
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
  const Axis result = scaled(*stored, stored_to_si);
  if (!origin) return result;
  if (result.is_uniform()) return Axis::uniform(n, first, result.spacing(), periodic);
  std::vector<double> points = result.points();
  for (double& point : points) point += first - result[0];
  return stretched_axis(std::move(points));
}

void centre_velocity(Frame& frame, const Setting& staggered) {
  const auto faces = static_cast<Faces>(staggered.choice({"lower", "upper", "both"}));
  for (StoredField& field : frame.fields) {
    for (int axis = 0; axis < 3; ++axis) {
      if (field.meaning.name != "u_" + xyz[axis]) continue;
      field.array = centred_array(field.array, axis, faces, frame.axes[axis]->is_periodic());
      if (field.array->shape() != frame.shape) {
        staggered.fail(
            fmt::format("'{}' does not fit the {} grid when it lies on {} faces. Check 'staggered'.",
                        field.stored_name, shape_text(frame.shape), staggered.text()));
      }
    }
  }
}

void drop_misfits(Frame& frame, const std::string& source) {
  std::vector<std::string> dropped;
  std::erase_if(frame.fields, [&](const StoredField& field) {
    if (field.array->shape() == frame.shape) return false;
    dropped.push_back(fmt::format("{} ({})", field.stored_name, shape_text(field.array->shape())));
    return true;
  });
  if (dropped.empty()) return;
  log::warning(fmt::format("{}: left out, since the grid is {}: {}.", source, shape_text(frame.shape),
                           brief_list(dropped)),
               "For velocity on faces, add 'staggered: both'.");
}

}  // namespace

void resolve_variables(Frame& frame, const Setting& input, const std::string& source, bool strict) {
  name_senga_species(frame);
  std::vector<std::pair<StoredField*, std::string>> new_names;
  for (const Setting& entry : input["names"].entries()) {
    if (StoredField* field = find_field(frame, entry, strict)) new_names.emplace_back(field, entry.text());
  }
  std::vector<const StoredField*> renamed;
  for (const auto& [field, name] : new_names) {
    field->meaning.name = name;
    renamed.push_back(field);
  }
  make_names_unique(frame, renamed, source);

  const Setting& units = input["units"];
  if (units && !units.is_map())
    frame.units = units.choice({"SI", "CGS"}) == 0 ? UnitSystem::si : UnitSystem::cgs;
  if (units.is_map()) {
    for (const Setting& entry : units.entries()) {
      StoredField* field = find_field(frame, entry, strict);
      if (field != nullptr) field->meaning.unit = read_unit(entry, standard_unit(field->meaning.name));
    }
  }
  bool assumed = !frame.length_to_si && !input["grid"];
  std::vector<std::string> unconverted;
  for (StoredField& field : frame.fields) {
    const std::string unit = standard_unit(field.meaning.name);
    if (field.unit_text.empty()) field.unit_text = unit;
    if (field.meaning.unit) {
      if (!unit.empty() && std::count(renamed.begin(), renamed.end(), &field) > 0 &&
          !(field.meaning.unit->dimension == parse_unit(unit).dimension)) {
        input["names"].fail(fmt::format(
            "'{}' is in {}, but {} needs {}. Choose another name, or correct it under 'units'.",
            field.stored_name, field.meaning.unit->dimension.to_string(), field.meaning.name, unit));
      }
      continue;
    }
    if (unit.empty()) {
      unconverted.push_back(field.meaning.name);
      continue;
    }
    const Dimension dimension = parse_unit(unit).dimension;
    field.meaning.unit = frame.units == UnitSystem::cgs ? cgs_unit(dimension) : Unit{1, dimension};
    assumed = assumed || unit != "1";
  }
  if (frame.units == UnitSystem::unstated && assumed) {
    log::note(fmt::format(
        "{}: numbers without a stated unit are taken as SI. If they are not, set 'units' under 'input'.",
        source));
  }
  if (frame.units == UnitSystem::cgs && !unconverted.empty()) {
    log::note(
        fmt::format("{}: left in CGS, since their units are unknown: {}. Give them under 'input.units'.",
                    source, brief_list(unconverted)));
  }
}

std::array<bool, 3> resolve_grid(Frame& frame, const Setting& input, const std::string& source) {
  if (input["axis_order"] && read_axis_order(input["axis_order"]) != frame.order) {
    permute(frame, read_axis_order(input["axis_order"]));
  }
  const Setting& grid = input["grid"];
  grid.allow_only({"spacing", "origin", "unit", "x", "y", "z"});
  for (int axis = 0; axis < 3; ++axis) frame.axes[axis] = resolve_axis(frame, axis, grid, source);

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
  if (input["staggered"]) centre_velocity(frame, input["staggered"]);
  drop_misfits(frame, source);
  return by_user;
}

}  // namespace flamebrush::io
