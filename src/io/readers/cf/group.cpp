#include "io/readers/cf/group.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/dataset/coordinates.hpp"
#include "io/dataset/samples.hpp"
#include "io/readers/axis_units.hpp"
#include "io/readers/cf/dimensions.hpp"
#include "io/readers/named_arrays.hpp"
#include "io/readers/stacked_times.hpp"

namespace flamebrush::io::cf {
namespace {

namespace fs = std::filesystem;

Packing packing_of(const Variable& variable, const std::string& source) {
  const Attributes& attributes = variable.attributes;
  Packing packing{variable.integer_size, attributes.number("scale_factor", 1),
                  attributes.number("add_offset", 0), variable.fills,
                  variable.integer_size > 0 && to_lower(attributes.text("_Unsigned")) == "true"};
  for (const char* name : {"scale_factor", "add_offset"}) {
    const bool is_stated = attributes.texts.contains(name) || attributes.numbers.contains(name);
    if ((is_stated && !std::isfinite(attributes.number(name, NAN))) || packing.step == 0)
      Place{source}.fail(fmt::format("the {} of '{}' is no usable number. Correct it.", name, variable.name));
  }
  for (const char* name : {"_FillValue", "missing_value"}) {
    for (const double value : attributes.values(name)) packing.fills.push_back(value);
    if (const std::optional<double> value = parse_number(attributes.text(name)))
      packing.fills.push_back(*value);
  }
  const std::vector<double> range = attributes.values("valid_range");
  packing.lowest = range.size() == 2 ? range[0] : attributes.number("valid_min", packing.lowest);
  packing.highest = range.size() == 2 ? range[1] : attributes.number("valid_max", packing.highest);
  // Against the conventions, some programs give the range of packed numbers as values.
  if (variable.integer_size > 0 && (packing.step != 1 || packing.offset != 0) &&
      (packing.lowest != std::floor(packing.lowest) || packing.highest != std::floor(packing.highest))) {
    packing.lowest = Packing{}.lowest;
    packing.highest = Packing{}.highest;
  }
  return packing;
}

/// Its own, or else from an attribute of the group such as time_units.
std::string unit_of(const Variable& variable, const Group& group) {
  for (const char* name : {"units", "unit", "Units", "Unit"}) {
    if (variable.attributes.texts.contains(name)) return std::string(trim(variable.attributes.text(name)));
  }
  const std::string kind = is_time(variable.name)                                                   ? "time"
                           : coordinate_axis(variable.name) >= 0 && variable.dimensions.size() == 1 ? "length"
                                                                                                    : "";
  for (const std::string& stem : {variable.name, kind}) {
    for (const char* suffix : {"_units", "_unit"}) {
      if (group.attributes.texts.contains(stem + suffix))
        return std::string(trim(group.attributes.text(stem + suffix)));
    }
  }
  return "";
}

/// A variable at one time.
struct Part {
  NamedArray named;
  std::vector<std::string> dimensions;

  Part at(std::size_t dimension, Index index) const {
    Part less = *this;
    less.named.array = taken_at(named.array, static_cast<int>(dimension), index);
    less.dimensions.erase(less.dimensions.begin() + static_cast<Index>(dimension));
    return less;
  }
};

/// Makes the frame of one time.
class Reading {
 public:
  Reading(const Group& group, Index index, fs::path path, bool owns_file, const Setting& input)
      : group_(group),
        dimensions_(group, input),
        index_(index),
        path_(std::move(path)),
        owns_file_(owns_file),
        input_(input) {}

  Frame frame() const {
    const std::vector<std::string> grid = dimensions_.grid();
    Frame frame =
        grid.empty() || asks_for_samples(input_) || has_full_mesh(grid) ? by_shapes(grid) : by_names(grid);
    for (const Variable& variable : group_.variables) {
      const std::vector<Index>& extents = variable.stored.extents;
      if (!variable.is_numeric() && !variable.labels && extents.size() > 1 && extents[0] > 0)
        log::note(fmt::format("'{}' is left out, since it holds no real numbers.", variable.name));
    }
    if (const Variable* clock = dimensions_.clock()) {
      if (const std::optional<Part> now = part(*clock))
        frame.time = now->named.array.values()[0] * time_to_si(clock->name, now->named.unit, input_);
    }
    for (const std::string name : {"time", "Time", "t"}) {
      if (!std::isnan(frame.time) || !group_.attributes.numbers.contains(name)) continue;
      frame.time = group_.attributes.number(name, NAN) * time_to_si(name, unit_of({name}, group_), input_);
    }
    return frame;
  }

  /// Every numeric variable, for the rules of plain HDF5.
  std::vector<NamedArray> arrays() const {
    std::vector<NamedArray> all;
    for (const Variable& variable : group_.variables) {
      if (const std::optional<Part> now = part(variable)) all.push_back(now->named);
    }
    return all;
  }

 private:
  /// None if it holds no numbers at this time.
  std::optional<Part> part(const Variable& variable) const {
    const std::vector<Index>& extents = variable.stored.extents;
    if (!variable.is_numeric() || std::count(extents.begin(), extents.end(), 0) > 0) return std::nullopt;
    const Part whole{
        {variable.name, unit_of(variable, group_), unpacked(variable.stored, packing_of(variable, path_)),
         owns_file_ ? path_ : "", "", variable.stamp},
        variable.dimensions};
    for (std::size_t d = 0; !dimensions_.time().empty() && d < extents.size(); ++d) {
      if (variable.dimensions[d] != dimensions_.time()) continue;
      return index_ < extents[d] ? std::optional(whole.at(d, index_)) : std::nullopt;
    }
    return whole;
  }

  /// Whether an axis has its points in an array of the fields' shape.
  bool has_full_mesh(const std::vector<std::string>& grid) const {
    return std::any_of(grid.begin(), grid.end(), [&](const std::string& dimension) {
      return dimensions_.line(dimension) == nullptr &&
             std::any_of(group_.variables.begin(), group_.variables.end(), [&](const Variable& variable) {
               return coordinate_axis(variable.name) == dimensions_.axis(dimension);
             });
    });
  }

  Setting order_of(const std::vector<std::string>& grid) const {
    std::string letters;
    for (const std::string& dimension : grid) letters += axis_names[dimensions_.axis(dimension)];
    return Setting::scalar(letters, {path_});
  }

  Frame by_shapes(const std::vector<std::string>& grid) const {
    Setting keys = input_;
    if (!grid.empty() && !keys["axis_order"]) keys.set("axis_order", order_of(grid));
    return frame_of_arrays(arrays(), keys, path_);
  }

  Frame by_names(const std::vector<std::string>& grid) const {
    Frame frame;
    frame.order = read_axis_order(order_of(grid));
    const auto is_on_grid = [&](const Variable& variable) {
      return !dimensions_.is_auxiliary(variable) && dimensions_.spatial(variable) == grid;
    };
    const Variable& model = *std::find_if(group_.variables.begin(), group_.variables.end(), is_on_grid);
    for (std::size_t d = 0; d < model.dimensions.size(); ++d) {
      if (const int axis = dimensions_.axis(model.dimensions[d]); axis >= 0)
        frame.shape[axis] = model.stored.extents[d];
    }
    check_shape(frame.shape, path_);
    add_axes(grid, frame);
    std::vector<std::string> others;
    for (const Variable& variable : group_.variables) {
      if (dimensions_.is_auxiliary(variable)) continue;
      const std::optional<Part> now = part(variable);
      if (!now || now->dimensions.empty()) continue;
      const std::vector<std::string> own = dimensions_.spatial(variable);
      if (own.size() != grid.size() || !add_fields(*now, frame)) {
        others.push_back(variable.name);
      } else if (!std::is_permutation(own.begin(), own.end(), grid.begin()) && !input_["staggered"]) {
        log::warning(fmt::format("'{}' has the dimensions {}, but the grid has {}.", variable.name, join(own),
                                 join(grid)),
                     "For velocity on faces, add 'staggered' under 'input'.");
      }
    }
    if (!others.empty())
      log::note(fmt::format("left out, since they are not fields on the {} grid: {}.",
                            shape_text(frame.shape), brief_list(others)));
    return frame;
  }

  void add_axes(const std::vector<std::string>& grid, Frame& frame) const {
    std::array<std::optional<Part>, 3> lines;
    std::array<std::optional<Part>, 3> faces;
    for (const std::string& dimension : grid) {
      const int axis = dimensions_.axis(dimension);
      if (const Variable* line = dimensions_.line(dimension)) lines[axis] = part(*line);
      if (const Variable* bounds = dimensions_.bounds(dimension)) faces[axis] = part(*bounds);
      if (!lines[axis]) continue;
      const NamedArray& named = lines[axis]->named;
      frame.convention.coordinates.push_back(
          {named.name, axis_names[axis], named.unit,
           axis_by_key(named.name, input_) ? io::by_names
                                           : fmt::format("the points of the dimension '{}'", dimension)});
    }
    const auto arrays_of = [](const std::array<std::optional<Part>, 3>& parts) {
      std::array<const NamedArray*, 3> found{};
      for (int axis = 0; axis < 3; ++axis) found[axis] = parts[axis] ? &parts[axis]->named : nullptr;
      return found;
    };
    set_axes(frame, arrays_of(lines), arrays_of(faces), input_, path_);
  }

  /// The names of the fields along a dimension that is neither space nor time.
  std::vector<StoredName> names_along(const std::string& dimension, Index n, const NamedArray& named) const {
    const Variable* line = dimensions_.line(dimension);
    const std::vector<std::string> labels =
        line != nullptr && line->labels ? line->labels() : std::vector<std::string>{};
    // One that every field has is more likely to count cases than components.
    const std::string word = to_lower(dimension);
    const bool is_component =
        word.find("comp") != std::string::npos || word.starts_with("vec") || word.starts_with("dir") ||
        std::any_of(group_.variables.begin(), group_.variables.end(), [&](const Variable& other) {
          return !dimensions_.is_auxiliary(other) && !dimensions_.spatial(other).empty() &&
                 std::count(other.dimensions.begin(), other.dimensions.end(), dimension) == 0;
        });
    const std::vector<std::string> suffixes = component_suffixes(n);
    std::vector<StoredName> names;
    for (Index i = 0; i < n; ++i) {
      const std::string suffix = std::ssize(labels) == n ? "_" + std::string(trim(labels[i].c_str()))
                                 : (is_component && word.find("spec") == std::string::npos) || n == 1
                                     ? suffixes[i]
                                     : fmt::format("_{}", i);
      const bool is_axis = suffix == "_x" || suffix == "_y" || suffix == "_z";
      names.push_back(is_axis ? StoredName{named.name, named.unit, suffix}
                              : StoredName{named.name + suffix, named.unit});
    }
    return names;
  }

  /// Returns whether it is one field, or one for each entry of further dimensions.
  bool add_fields(const Part& whole, Frame& frame) const {
    const std::vector<Index>& extents = whole.named.array.extents;
    AxisMap along{-1, -1, -1};
    double n_fields = 1;
    for (std::size_t d = 0; d < extents.size(); ++d) {
      const int axis = dimensions_.axis(whole.dimensions[d]);
      if (axis >= 0 && along[axis] >= 0) return false;
      if (axis >= 0) along[axis] = static_cast<int>(d);
      if (axis < 0) n_fields *= static_cast<double>(extents[d]);
    }
    if (n_fields > max_labels) return false;
    for (std::size_t d = 0; d < extents.size(); ++d) {
      if (dimensions_.axis(whole.dimensions[d]) >= 0) continue;
      const std::vector<StoredName> names = names_along(whole.dimensions[d], extents[d], whole.named);
      for (Index i = 0; i < extents[d]; ++i) {
        Part one = whole.at(d, i);
        const bool is_outer = whole.named.component.empty();
        one.named.name = is_outer ? names[i].name : whole.named.name;
        // The second index of a tensor follows the first, as in tau_xy.
        one.named.component =
            is_outer
                ? names[i].component
                : whole.named.component +
                      names[i].text().substr(std::min(names[i].text().size(), whole.named.name.size() + 1));
        add_fields(one, frame);
      }
      return true;
    }
    const NamedArray& named = whole.named;
    frame.fields.push_back(field_of(named, {named.name, named.unit, named.component},
                                    named.array.slice(Slice::whole(extents, along))));
    return true;
  }

  const Group& group_;
  Dimensions dimensions_;
  Index index_;
  fs::path path_;
  bool owns_file_;
  const Setting& input_;
};

}  // namespace

Source source_of(const std::function<Group()>& read, const fs::path& path, const Setting& input,
                 bool shares_file) {
  const Group first = read();
  const Dimensions dimensions(first, input);
  if (dimensions.n_times() == 0)
    Place{path}.fail(fmt::format("its dimension '{}' is empty. Is it complete?", dimensions.time()));
  const bool owns_file = !shares_file && dimensions.n_times() == 1;
  Source source{.frame = [=](std::size_t index) {
    return Reading(read(), static_cast<Index>(index), path, owns_file, input).frame();
  }};
  if (dimensions.n_times() > 1) source.labels = numbered_labels(dimensions.n_times(), path);
  if (dimensions.clock() != nullptr) source.epoch = epoch_of(unit_of(*dimensions.clock(), first));
  if (dimensions.time().empty() && dimensions.grid().empty()) {
    const auto arrays = [=] { return Reading(read(), 0, path, false, input).arrays(); };
    source = stacked_source(arrays, input, path).value_or(source);
  }
  return source;
}

}  // namespace flamebrush::io::cf
