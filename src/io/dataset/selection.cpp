// Which cells and which snapshots of a dataset are analysed.
#include <fmt/core.h>

#include <cmath>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/dataset/overrides.hpp"
#include "io/dataset/region.hpp"

namespace flamebrush::io {
namespace {

/// Whether the last plane along an axis is a copy of the first, judged on a patch of a few fields.
/// A field that is mirror-symmetric has equal end planes too, so it is no evidence.
bool repeats_first_plane(const Frame& frame, int axis) {
  constexpr Index half_patch = 8;
  constexpr std::size_t max_fields = 8;
  const Index n = frame.shape[axis];
  if (n < 4) return false;
  Box patch;
  for (int other = 0; other < 3; ++other) {
    const Index size = frame.shape[other];
    patch[other] = {std::max<Index>(size / 2 - half_patch, 0), std::min(size / 2 + half_patch, size)};
  }
  bool repeats = false;
  for (std::size_t f = 0; f < std::min(frame.fields.size(), max_fields); ++f) {
    const auto plane = [&](Index i) {
      return read_values(*frame.fields[f].array, patch.with(axis, {i, i + 1}));
    };
    double size = 0;
    const auto distance = [&](Index i, Index j) {
      const std::vector<double> a = plane(i);
      const std::vector<double> b = plane(j);
      double sum = 0;
      for (std::size_t cell = 0; cell < a.size(); ++cell) {
        sum += std::abs(a[cell] - b[cell]);
        size += std::abs(a[cell]);
      }
      return sum;
    };
    try {
      const double ends = distance(0, n - 1);
      const double neighbours = distance(1, n - 2);
      if (neighbours <= 1e-6 * size && ends <= 1e-6 * size) continue;
      if (!(ends <= 1e-4 * neighbours)) return false;
      repeats = true;
    } catch (const InputError&) {
      continue;  // A damaged field is reported when it is needed.
    }
  }
  return repeats;
}

std::size_t snapshot_position(const Setting& setting, const std::vector<std::string>& labels) {
  const auto labelled = std::find(labels.begin(), labels.end(), setting.text());
  if (labelled != labels.end()) return labelled - labels.begin();
  const auto n = static_cast<Index>(labels.size());
  if (!parse_number(setting.text())) {
    setting.fail(fmt::format("there is no snapshot '{}'.{} The snapshots are: {}.", setting.text(),
                             did_you_mean(setting.text(), labels), brief_list(labels)));
  }
  return (setting.integer(-n, n - 1) + n) % n;
}

}  // namespace

Selection select_cells(const Frame& frame, const std::array<bool, 3>& suspect, const Setting& input) {
  const Setting& region = input["region"];
  region.allow_only({"x", "y", "z"});
  Selection selection;
  for (int axis = 0; axis < 3; ++axis) {
    Axis whole = *frame.axes[axis];
    if (suspect[axis] && repeats_first_plane(frame, axis)) {
      whole = Axis::uniform(whole.size() - 1, whole[0], whole.spacing(), true);
      log::note(
          fmt::format("the last plane along {} repeats the first, so it is left out: the period is {} cells.",
                      axis_names[axis], whole.size()));
    }
    const Setting& bounds = region[axis_names[axis]];
    const Range range = bounds ? read_range(bounds, whole) : Range{0, whole.size()};
    selection.box[axis] = range;
    selection.grid.axes[axis] = range.size() == whole.size() ? whole : whole.subset(range);
    if (whole.is_periodic() && !selection.grid[axis].is_periodic()) {
      log::note(fmt::format("the region is part of the period along {}, so that axis is not periodic.",
                            axis_names[axis]));
    }
  }
  return selection;
}

std::optional<int> flow_dimensions(const Grid& stored, const Grid& selected, const Setting& key) {
  const auto count = [](const Grid& grid) {
    return static_cast<int>(
        std::count_if(grid.axes.begin(), grid.axes.end(), [](const Axis& axis) { return axis.size() > 1; }));
  };
  if (!key) return count(selected) < count(stored) ? std::optional(count(stored)) : std::nullopt;
  const auto given = static_cast<int>(key.integer(1, 3));
  if (given < count(selected)) {
    key.fail(fmt::format(
        "the grid has {} dimensions, so the flow cannot have {}. Correct 'dimensions', or cut the "
        "grid down with 'region'.",
        count(selected), given));
  }
  return given;
}

std::vector<std::size_t> select_snapshots(const std::vector<std::string>& labels, const Setting& snapshots) {
  std::vector<std::size_t> positions;
  if (snapshots && !snapshots.is_map()) {
    for (const Setting& item : snapshots.items()) {
      const std::size_t position = snapshot_position(item, labels);
      if (std::find(positions.begin(), positions.end(), position) != positions.end()) {
        item.fail(fmt::format("the snapshot {} is listed twice. Keep one.", labels[position]));
      }
      positions.push_back(position);
    }
  } else {
    snapshots.allow_only({"first", "last", "step", "repeated"});
    const std::size_t first = snapshots["first"] ? snapshot_position(snapshots["first"], labels) : 0;
    const std::size_t last =
        snapshots["last"] ? snapshot_position(snapshots["last"], labels) : labels.size() - 1;
    const std::size_t step = snapshots["step"] ? snapshots["step"].integer(1, Index{1} << 30) : 1;
    for (std::size_t position = first; position <= last; position += step) positions.push_back(position);
  }
  if (positions.empty())
    snapshots.fail(fmt::format("no snapshot is selected. The snapshots are: {}.", brief_list(labels)));
  return positions;
}

}  // namespace flamebrush::io
