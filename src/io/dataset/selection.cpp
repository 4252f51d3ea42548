// Which cells and which snapshots of a dataset are analysed.
#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/dataset/overrides.hpp"
#include "io/dataset/region.hpp"

namespace flamebrush::io {
namespace {

/// The planes of one field at both ends of an axis, on a central patch.
class EndPlanes {
 public:
  EndPlanes(const Array& array, int axis, Index depth) : n_(array.shape()[axis]), depth_(depth), axis_(axis) {
    constexpr Index half_patch = 8;
    for (int other = 0; other < 3; ++other) {
      const Index size = array.shape()[other];
      patch_[other] = {std::max<Index>(size / 2 - half_patch, 0), std::min(size / 2 + half_patch, size)};
    }
    values_ = {read_values(array, slab(false)), read_values(array, slab(true))};
  }

  /// Whether the last `count` planes are copies of the first. Empty if the field is no evidence: one that is
  /// mirror-symmetric has equal end planes too, and one of several periods has equal blocks.
  std::optional<bool> repeat(Index count) const {
    double mismatch = 0;
    double contrast = count == 1 ? distance(1, n_ - 2) : 0;
    for (Index i = 0; i < count; ++i) {
      mismatch += distance(i, n_ - count + i);
      if (i > 0) contrast += distance(i, i - 1);
    }
    const double noise = 1e-6 * (magnitude(0) + magnitude(1)) * static_cast<double>(count);
    if (contrast <= noise && mismatch <= noise)
      return count == 1 && is_even_about_first_plane(noise) ? std::optional(true) : std::nullopt;
    if (!(mismatch <= 1e-4 * contrast)) return false;
    if (count > 1 && distance(0, count) + distance(1, count + 1) <= 1e-4 * contrast) return std::nullopt;
    return true;
  }

 private:
  /// A field that is symmetric about the seam is smooth there only if it is continued in the right way:
  /// mirrored in its first plane if the last repeats that, and else in the face before it. Sixth differences
  /// tell which.
  bool is_even_about_first_plane(double noise) const {
    if (depth_ < 4) return false;
    const std::array f{plane(0), plane(1), plane(2), plane(3)};
    double about_plane = 0;
    double about_face = 0;
    for (std::size_t i = 0; i < f[0].size(); ++i) {
      about_plane += std::abs(-20 * f[0][i] + 30 * f[1][i] - 12 * f[2][i] + 2 * f[3][i]);
      about_face += std::abs(-5 * f[0][i] + 9 * f[1][i] - 5 * f[2][i] + f[3][i]);
    }
    return about_face > 4 * about_plane + 20 * noise;
  }

  Box slab(bool last) const { return patch_.with(axis_, last ? Range{n_ - depth_, n_} : Range{0, depth_}); }

  std::vector<double> plane(Index at) const {
    const bool last = at >= depth_;
    const ConstView view(values_[last].data(), slab(last));
    std::vector<double> values;
    for_each_cell(patch_.with(axis_, {at, at + 1}),
                  [&](Index i, Index j, Index k) { values.push_back(view(i, j, k)); });
    return values;
  }

  double magnitude(Index at) const {
    double sum = 0;
    for (const double value : plane(at)) sum += std::abs(value);
    return sum;
  }

  double distance(Index first, Index second) const {
    const std::vector<double> a = plane(first);
    const std::vector<double> b = plane(second);
    double sum = 0;
    for (std::size_t cell = 0; cell < a.size(); ++cell) sum += std::abs(a[cell] - b[cell]);
    return sum;
  }

  Index n_;
  Index depth_;
  int axis_;
  Box patch_;
  std::array<std::vector<double>, 2> values_;
};

/// How many of the last planes along an axis are copies of the first, judged on a few fields.
Index count_repeated_planes(const Frame& frame, int axis) {
  constexpr Index max_planes = 17;  // A halo of eight on each side, and a repeated end.
  constexpr std::size_t max_fields = 8;
  const Index n = frame.shape[axis];
  if (n < 4) return 0;
  const Index most = std::min(max_planes, (n - 1) / 2);
  std::vector<Index> possible(most);
  std::iota(possible.begin(), possible.end(), 1);
  std::vector<bool> is_shown(most + 1);
  for (std::size_t f = 0; f < std::min(frame.fields.size(), max_fields) && !possible.empty(); ++f) {
    try {
      const EndPlanes planes(*frame.fields[f].array, axis, most + 2);
      std::erase_if(possible, [&](Index count) {
        const std::optional<bool> repeats = planes.repeat(count);
        if (repeats.value_or(false)) is_shown[count] = true;
        return !repeats.value_or(true);
      });
    } catch (const InputError&) {
      continue;  // A damaged field is reported when it is needed.
    }
  }
  for (const Index count : possible) {
    if (is_shown[count]) return count;
  }
  return 0;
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
    const Index n_repeated = suspect[axis] ? count_repeated_planes(frame, axis) : 0;
    const Index halo = n_repeated / 2;
    if (n_repeated > 0) {
      whole = Axis::uniform(whole.size() - n_repeated, whole[halo], whole.spacing(), true);
      log::note(
          n_repeated == 1
              ? fmt::format(
                    "the last plane along {} repeats the first, so it is left out: the period is {} cells.",
                    axis_names[axis], whole.size())
              : fmt::format("the last {} planes along {} repeat the first, as a halo does, so {} at the "
                            "start and {} at the "
                            "end are left out: the period is {} cells.",
                            n_repeated, axis_names[axis], halo, n_repeated - halo, whole.size()));
    }
    const Setting& bounds = region[axis_names[axis]];
    const Range range = bounds ? read_range(bounds, whole) : Range{0, whole.size()};
    selection.box[axis] = {range.begin + halo, range.end + halo};
    selection.grid.axes[axis] = axis_within(bounds, whole, range);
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
