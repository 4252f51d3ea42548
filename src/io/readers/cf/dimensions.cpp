#include "io/readers/cf/dimensions.hpp"

#include <chrono>
#include <sstream>

#include "core/text.hpp"
#include "io/dataset/coordinates.hpp"

namespace flamebrush::io::cf {
namespace {

/// `words` stand between spaces.
bool is_among(const std::string& word, std::string_view words) {
  return !word.empty() && words.find(" " + to_lower(word) + " ") != std::string_view::npos;
}

bool holds_times(const Variable& variable) {
  const Attributes& attributes = variable.attributes;
  return variable.is_numeric() && (is_time(variable.name) || to_lower(attributes.text("axis")) == "t" ||
                                   attributes.text("standard_name") == "time" ||
                                   attributes.text("units").find(" since ") != std::string::npos);
}

/// By a name such as x, nx, dim_x or xc, or on a staggered grid xh, xu or x_face.
int named_axis(const std::string& dimension) {
  std::string word = to_lower(dimension);
  std::erase(word, '_');
  for (int axis = 0; axis < 3; ++axis) {
    const std::string letter = axis_names[axis];
    for (const std::string affix :
         {"n", "dim", "c", "t", "centre", "center", "f", "face", "faces", "h", "u", "v", "w", "stag"}) {
      if (word == affix + letter || word == letter + affix) return axis;
    }
  }
  return coordinate_axis(dimension);
}

bool has(const Variable& variable, const std::string& dimension) {
  return std::count(variable.dimensions.begin(), variable.dimensions.end(), dimension) > 0;
}

}  // namespace

Dimensions::Dimensions(const Group& group, const Setting& input) : group_(group) {
  for (const Variable& variable : group.variables) {
    for (const std::string& dimension : variable.dimensions) {
      if (!dimension.empty()) axes_[dimension] = -1;
    }
    if (variable.dimensions.size() != 1) continue;
    if (variable.dimensions[0] == variable.name) lines_[variable.name] = &variable;
    if (variable.labels) lines_.emplace(variable.dimensions[0], &variable);
  }
  for (const auto& [dimension, axis] : axes_) find_axis(dimension, input);
  find_time(input);
}

void Dimensions::find_axis(const std::string& dimension, const Setting& input) {
  // Among lines alone, an x may be one column of a table.
  const bool spans_fields = std::any_of(
      group_.variables.begin(), group_.variables.end(),
      [&](const Variable& other) { return other.dimensions.size() > 1 && has(other, dimension); });
  const Variable* own = line(dimension);
  if (own != nullptr && !own->is_numeric()) return;
  int axis = named_axis(dimension);
  // Y and Z are fractions as often as coordinates.
  if ((dimension == "Y" || dimension == "Z") && !axes_.contains("X")) axis = -1;
  for (const Variable& variable : group_.variables) {
    if (variable.dimensions != std::vector{dimension} || !variable.is_numeric()) continue;
    const std::string stated = to_lower(variable.attributes.text("axis"));
    const bool is_usual =
        (spans_fields || axis >= 0) && (axis >= 0 || variable.name == to_lower(variable.name));
    int claim = is_usual ? coordinate_axis(variable.name) : -1;
    if (is_among(stated, " x y z ")) claim = stated[0] - 'x';
    const std::optional<int> by_key = axis_by_key(variable.name, input);
    if (by_key && *by_key >= 0) {
      axes_[dimension] = *by_key;
      lines_[dimension] = &variable;
      return;
    }
    if (by_key || claim < 0 || (axis >= 0 && claim != axis && &variable != own)) continue;
    axis = claim;
    if (own == nullptr) own = lines_[dimension] = &variable;
  }
  axes_[dimension] = axis;
}

void Dimensions::find_time(const Setting& input) {
  const auto is_sequence = [&](const std::string& dimension) {
    // One that only lines have numbers samples.
    return !dimension.empty() && axis(dimension) < 0 &&
           std::any_of(group_.variables.begin(), group_.variables.end(), [&](const Variable& other) {
             return other.is_numeric() && other.dimensions.size() > 1 && has(other, dimension);
           });
  };
  for (const auto& [dimension, along] : axes_) {
    const Variable* own = line(dimension);
    if ((is_among(dimension,
                  " time times t nt ntime step steps timestep time_step iteration snapshot snapshots ") ||
         (own != nullptr && holds_times(*own))) &&
        is_sequence(dimension))
      time_ = dimension;
  }
  if (const Variable* own = line(time_); own != nullptr && holds_times(*own)) clock_ = own;
  for (const Variable& variable : group_.variables) {
    if (clock_ != nullptr || !holds_times(variable) || variable.dimensions.size() > 1 ||
        axis_by_key(variable.name, input))
      continue;
    if (time_.empty() && !variable.dimensions.empty() && is_sequence(variable.dimensions[0]))
      time_ = variable.dimensions[0];
    const bool is_single = variable.dimensions.empty() || variable.stored.extents[0] == 1;
    if (time_.empty() ? is_single : has(variable, time_)) clock_ = &variable;
  }
  if (time_.empty() && is_sequence(group_.unlimited)) time_ = group_.unlimited;
  if (time_.empty()) return;
  n_times_ = 0;
  for (const Variable& variable : group_.variables) {
    for (std::size_t d = 0; d < variable.dimensions.size(); ++d) {
      if (variable.dimensions[d] == time_) n_times_ = std::max(n_times_, variable.stored.extents[d]);
    }
  }
}

int Dimensions::axis(const std::string& dimension) const {
  const auto found = axes_.find(dimension);
  return found == axes_.end() ? -1 : found->second;
}

const Variable* Dimensions::line(const std::string& dimension) const {
  const auto found = lines_.find(dimension);
  return found == lines_.end() ? nullptr : found->second;
}

const Variable* Dimensions::bounds(const std::string& dimension) const {
  const std::string stated = line(dimension) != nullptr ? line(dimension)->attributes.text("bounds") : "";
  for (const Variable& variable : group_.variables) {
    const std::vector<Index>& extents = variable.stored.extents;
    // Y_f along x is a fuel.
    const bool has_form = extents.size() == 1
                              ? axis(variable.dimensions[0]) < 0 || line(variable.dimensions[0]) == &variable
                              : extents.size() == 2 && extents[1] == 2 && has(variable, dimension);
    const bool has_name = stated.empty()
                              ? axis(dimension) >= 0 && faces_axis(variable.name) == axis(dimension)
                              : variable.name == stated;
    if (variable.is_numeric() && has_form && has_name) return &variable;
  }
  return nullptr;
}

bool Dimensions::is_auxiliary(const Variable& variable) const {
  if (&variable == clock_ || !variable.is_numeric()) return true;
  if (variable.dimensions.size() > 2) return false;
  return std::any_of(axes_.begin(), axes_.end(), [&](const auto& entry) {
    return line(entry.first) == &variable || bounds(entry.first) == &variable;
  });
}

std::vector<std::string> Dimensions::spatial(const Variable& variable) const {
  std::vector<std::string> found = variable.dimensions;
  std::erase_if(found, [&](const std::string& dimension) { return axis(dimension) < 0; });
  return found;
}

std::vector<std::string> Dimensions::grid() const {
  std::map<std::vector<std::string>, int> counts;
  std::vector<const Variable*> fields;
  for (const Variable& variable : group_.variables) {
    if (is_auxiliary(variable)) continue;
    fields.push_back(&variable);
    ++counts[spatial(variable)];
  }
  const auto best = std::max_element(counts.begin(), counts.end(), [](const auto& a, const auto& b) {
    return std::pair(a.first.size(), a.second) < std::pair(b.first.size(), b.second);
  });
  if (best == counts.end() || best->first.size() > 3) return {};
  const std::vector<std::string>& grid = best->first;
  for (const std::string& dimension : grid) {
    const auto is_alike = [&](const std::string& other) { return axis(other) == axis(dimension); };
    if (std::count_if(grid.begin(), grid.end(), is_alike) > 1) return {};
  }
  if (grid.size() == 3) return grid;
  // A further dimension is one of space too if it has points, or if no field does without.
  bool has_plain_field = false;
  for (const Variable* field : fields) {
    if (spatial(*field) != grid) continue;
    bool is_plain = true;
    for (std::size_t d = 0; d < field->dimensions.size(); ++d) {
      const std::string& dimension = field->dimensions[d];
      const Variable* own = line(dimension);
      if (axis(dimension) >= 0 || (!time_.empty() && dimension == time_) || field->stored.extents[d] == 1 ||
          (own != nullptr && own->labels))
        continue;
      if (own != nullptr && own->integer_size == 0) return {};
      is_plain = false;
    }
    has_plain_field = has_plain_field || is_plain;
  }
  return has_plain_field ? grid : std::vector<std::string>{};
}

std::optional<Epoch> epoch_of(const std::string& unit) {
  constexpr std::string_view mark = " since ";
  const std::size_t at = unit.find(mark);
  if (at == std::string::npos) return std::nullopt;
  std::string date = unit.substr(at + mark.size());
  std::replace_if(
      date.begin(), date.end(), [](char letter) { return letter == '-' || letter == ':' || letter == 'T'; },
      ' ');
  std::istringstream parts(date);
  short year = 0;
  unsigned month = 0;
  unsigned day = 0;
  if (!(parts >> year >> month >> day)) return std::nullopt;
  const std::chrono::year_month_day start{std::chrono::year(year), std::chrono::month(month),
                                          std::chrono::day(day)};
  if (!start.ok()) return std::nullopt;
  std::array<double, 3> clock{};
  parts >> clock[0] >> clock[1] >> clock[2];
  return Epoch{std::chrono::sys_days(start).time_since_epoch().count(),
               3600 * clock[0] + 60 * clock[1] + clock[2]};
}

}  // namespace flamebrush::io::cf
