#include "io/readers/stacked_times.hpp"

#include <fmt/core.h>

#include <set>

#include "core/log.hpp"
#include "io/dataset/coordinates.hpp"

namespace flamebrush::io {
namespace {

/// The dimensions of space, as far as the key `axis_order` or the coordinates tell; at least 1.
Index least_spatial_rank(const std::vector<NamedArray>& arrays, const Setting& input) {
  Index n_letters = 0;
  for (const Setting& item : input["axis_order"].items()) n_letters += std::ssize(item.text());
  std::set<int> axes;
  for (const NamedArray& named : arrays) {
    const int axis = axis_by_key(named.name, input).value_or(coordinate_axis(named.name));
    const std::vector<Index>& extents = named.array.extents;
    // A capital with the shape of a field is a fraction.
    const bool is_fraction = extents.size() > 1 && (named.name == "Y" || named.name == "Z");
    if (axis >= 0 && !is_fraction && !extents.empty() && extents != std::vector<Index>{1}) axes.insert(axis);
  }
  return std::max<Index>(n_letters > 0 ? n_letters : std::ssize(axes), 1);
}

struct Stacking {
  std::string time;  ///< The name of the line.
  Index n_times;
  Index spatial_rank;
  bool is_first;

  bool covers(const NamedArray& named) const {
    const std::vector<Index>& extents = named.array.extents;
    return std::ssize(extents) > spatial_rank && (is_first ? extents.front() : extents.back()) == n_times;
  }
};

std::optional<Stacking> find_stacking(const std::vector<NamedArray>& arrays, const Setting& input) {
  const auto line = std::find_if(arrays.begin(), arrays.end(), [&](const NamedArray& named) {
    return is_time(named.name) && named.array.extents.size() == 1 && named.array.extents[0] > 1 &&
           !axis_by_key(named.name, input);
  });
  if (line == arrays.end()) return std::nullopt;
  const Index rank = least_spatial_rank(arrays, input);
  for (const bool is_first : {true, false}) {
    const Stacking stacking{line->name, line->array.extents[0], rank, is_first};
    const auto is_covered = [&](const NamedArray& named) { return stacking.covers(named); };
    const auto is_higher = [&](const NamedArray& named) { return named.array.extents.size() > 1; };
    // A few of them may be a log of probes.
    if (2 * std::count_if(arrays.begin(), arrays.end(), is_covered) >=
        std::max<Index>(std::count_if(arrays.begin(), arrays.end(), is_higher), 1))
      return stacking;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Source> stacked_source(const std::function<std::vector<NamedArray>()>& arrays,
                                     const Setting& input, const std::string& source) {
  const std::optional<Stacking> stacking = find_stacking(arrays(), input);
  if (!stacking) return std::nullopt;
  log::note(fmt::format("the {} dimension of the fields is as long as '{}', so it counts snapshots.",
                        stacking->is_first ? "first" : "last", stacking->time));
  const auto frame = [=](std::size_t index) {
    std::vector<NamedArray> all = arrays();
    // The file may have grown.
    const Stacking now = find_stacking(all, input).value_or(Stacking{});
    if (now.n_times < stacking->n_times) Place{source}.fail("it has lost snapshots. Is it being rewritten?");
    for (NamedArray& named : all) {
      if (named.name != now.time && !now.covers(named)) continue;
      const auto dimension = static_cast<int>(now.is_first ? 0 : named.array.extents.size() - 1);
      named.array = taken_at(named.array, dimension, static_cast<Index>(index));
    }
    return frame_of_arrays(all, input, source);
  };
  return Source{numbered_labels(stacking->n_times, source), frame};
}

}  // namespace flamebrush::io
