#include "core/resampling.hpp"

#include <cmath>
#include <map>
#include <optional>

#include "core/boxes.hpp"

namespace flamebrush {
namespace {

struct Taps {
  Index first;
  const std::vector<double>* weights;
};

/// At `position`, of the polynomial that is 1 at `node` and 0 at the others of 0, ..., n_nodes - 1.
double lagrange(Index node, Index n_nodes, double position) {
  double product = 1;
  for (Index other = 0; other < n_nodes; ++other) {
    if (other != node) product *= (position - static_cast<double>(other)) / static_cast<double>(node - other);
  }
  return product;
}

/// For the stretch from `low` to `high`, where cell i reaches from i to i + 1.
const std::vector<double>& weights_for(Index n_cells, double low, double high, CellValue kind) {
  thread_local std::map<std::tuple<Index, double, double, CellValue>, std::vector<double>> known;
  const auto [entry, is_new] = known.try_emplace({n_cells, low, high, kind}, n_cells);
  for (Index cell = 0; is_new && cell < n_cells; ++cell) {
    double& weight = entry->second[cell];
    if (kind == CellValue::point_values) weight = lagrange(cell, n_cells, (low + high - 1) / 2);
    // The running sum of the means is known at the faces.
    for (Index face = cell + 1; kind == CellValue::cell_means && face <= n_cells; ++face)
      weight += (lagrange(face, n_cells + 1, high) - lagrange(face, n_cells + 1, low)) / (high - low);
  }
  return entry->second;
}

/// `wanted`, moved and if need be cut to lie within `available`.
Range within(Range wanted, Range available) {
  const Index size = std::min(wanted.size(), available.size());
  const Index begin = std::clamp(wanted.begin, available.begin, available.end - size);
  return {begin, begin + size};
}

/// As differences from the first value, so that a constant stays exact. `N` is the number of weights, or 0
/// for any.
template <Index N, bool Limited>
double combine(const double* first, Index stride, const double* weights, Index n_weights, bool keeps_range) {
  const double pivot = *first;
  double sum = pivot;
  double least = pivot;
  double most = pivot;
  for (Index tap = 1; tap < (N > 0 ? N : n_weights); ++tap) {
    const double value = first[tap * stride];
    sum += weights[tap] * (value - pivot);
    least = std::min(least, value);
    most = std::max(most, value);
  }
  if (!Limited) return sum;
  const double positive = least > 0 ? least / 2 : -HUGE_VAL;
  return std::min(std::max(sum, keeps_range ? least : positive), keeps_range ? most : HUGE_VAL);
}

template <Index N, bool Limited>
void apply_taps(ConstView from, View to, int axis, const std::vector<Taps>& taps, bool keeps_range) {
  const Range row = to.box[2];
  const Index size = row.size();
  const Index n_weights = std::ssize(*taps[0].weights);
  const Index stride = from.strides[axis];
  for_each_cell(to.box.with(2, {row.begin, row.begin + 1}), [&](Index i, Index j, Index k) {
    double* __restrict out = &to(i, j, k);
    if (axis == 2) {
      for (Index n = 0; n < size; ++n)
        out[n] = combine<N, Limited>(&from(i, j, taps[n].first), 1, taps[n].weights->data(), n_weights,
                                     keeps_range);
      return;
    }
    const Taps& own = taps[(axis == 0 ? i : j) - to.box[axis].begin];
    const double* first = axis == 0 ? &from(own.first, j, k) : &from(i, own.first, k);
    const double* weights = own.weights->data();
    for (Index n = 0; n < size; ++n)
      out[n] = combine<N, Limited>(first + n, stride, weights, n_weights, keeps_range);
  });
}

/// All cells along an axis have as many taps. The usual counts are unrolled.
void apply(ConstView from, View to, int axis, const std::vector<Taps>& taps,
           std::optional<Overshoot> overshoot) {
  const std::size_t n = taps[0].weights->size();
  const auto kernel = overshoot.value_or(Overshoot::any) != Overshoot::any
                          ? (n == 7 ? apply_taps<7, true> : apply_taps<0, true>)
                      : n == 7 ? apply_taps<7, false>
                      : n == 2 ? apply_taps<2, false>
                               : (n == 6 ? apply_taps<6, false> : apply_taps<0, false>);
  kernel(from, to, axis, taps, overshoot == Overshoot::none);
}

void resample(ConstView from, View to, const Index3& ratio, std::optional<Overshoot> overshoot,
              const std::function<Taps(int axis, Index cell, Range available)>& taps_of) {
  std::array<std::vector<Taps>, 3> taps;
  Box needed = to.box;
  std::vector<int> axes;
  for (int axis = 0; axis < 3; ++axis) {
    if (ratio[axis] == 1) continue;
    axes.push_back(axis);
    for (Index cell = to.box[axis].begin; cell < to.box[axis].end; ++cell)
      taps[axis].push_back(taps_of(axis, cell, from.box[axis]));
    needed[axis] = {taps[axis].front().first,
                    taps[axis].back().first + std::ssize(*taps[axis].back().weights)};
  }
  from = from.part(needed);
  if (axes.empty()) return copy(from, to);
  // Rows along z are the slowest to work on, so they are done where the cells are fewest.
  if (overshoot) std::reverse(axes.begin(), axes.end());
  std::array<std::optional<OwnedView>, 3> stages;
  for (const int axis : axes) {
    const View next = axis == axes.back() ? to : stages[axis].emplace(from.box.with(axis, to.box[axis])).view;
    apply(from, next, axis, taps[axis], overshoot);
    from = next;
  }
}

}  // namespace

void interpolate_up(ConstView from, View to, const Index3& ratio, CellValue kind, Overshoot overshoot) {
  if (to.box.empty()) return;
  resample(from, to, ratio, overshoot, [&](int axis, Index cell, Range available) {
    const Index n = ratio[axis];
    const Index parent = (cell - wrap(cell, n)) / n;
    const Range window = within({parent - resampling_reach, parent + resampling_reach + 1}, available);
    const auto face = [&](Index fine) {
      return static_cast<double>(fine - window.begin * n) / static_cast<double>(n);
    };
    return Taps{window.begin, &weights_for(window.size(), face(cell), face(cell + 1), kind)};
  });
}

void restrict_down(ConstView from, View to, const Index3& ratio, CellValue kind) {
  if (to.box.empty()) return;
  std::array<std::vector<double>, 3> means;
  for (int axis = 0; axis < 3; ++axis) means[axis].assign(ratio[axis], 1 / static_cast<double>(ratio[axis]));
  resample(from, to, ratio, std::nullopt, [&](int axis, Index cell, Range available) {
    const Index n = ratio[axis];
    if (kind == CellValue::cell_means) return Taps{cell * n, &means[axis]};
    const Range window =
        within({cell * n + n / 2 - resampling_reach, cell * n + (n + 1) / 2 + resampling_reach}, available);
    const auto low = static_cast<double>(cell * n - window.begin);
    return Taps{window.begin, &weights_for(window.size(), low, low + static_cast<double>(n), kind)};
  });
}

}  // namespace flamebrush
