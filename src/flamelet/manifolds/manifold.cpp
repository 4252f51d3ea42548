#include "flamelet/manifolds/manifold.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/hash.hpp"

namespace flamebrush::flamelet {

std::size_t Manifold::n_nodes() const { return controls.back().low.size() * controls.back().nodes.size(); }

std::vector<std::vector<double>> Manifold::axes(std::size_t count) const {
  std::vector<std::vector<double>> all;
  for (std::size_t i = 0; i < std::min(count, controls.size()); ++i) all.push_back(controls[i].nodes);
  return all;
}

std::vector<std::vector<double>> Manifold::controls_at_nodes() const {
  std::vector<std::vector<double>> all;
  for (const Control& control : controls) {
    std::vector<double>& values = all.emplace_back();
    const std::size_t n_repeats = n_nodes() / (control.low.size() * control.nodes.size());
    for (std::size_t i = 0; i < control.low.size(); ++i) {
      for (const double node : control.nodes)
        values.insert(values.end(), n_repeats, std::lerp(control.low[i], control.high[i], node));
    }
  }
  return all;
}

Normalisation::Normalisation(const Manifold& manifold)
    : first_low_(manifold.controls[0].low[0]),
      first_high_(manifold.controls[0].high[0]),
      digest_(stable_hash(std::array{first_low_, first_high_})) {
  for (std::size_t i = 0; i < manifold.controls.size(); ++i) {
    const Control& control = manifold.controls[i];
    ranges_.push_back(*std::max_element(control.high.begin(), control.high.end()) -
                      *std::min_element(control.low.begin(), control.low.end()));
    if (i == 0) continue;
    limits_.emplace_back(manifold.axes(i), std::vector{control.low, control.high});
    digest_ = stable_hash(std::to_string(limits_.back().digest()), digest_);
  }
}

void Normalisation::apply(std::size_t size, const double* const* controls, double* const* coordinates,
                          double* excess) const {
  constexpr std::size_t batch = 256;
  std::array<double, batch> low;
  std::array<double, batch> high;
  if (excess != nullptr) std::fill_n(excess, size, 0.0);
  for (std::size_t first = 0; first < size; first += batch) {
    const std::size_t count = std::min(batch, size - first);
    std::array<const double*, numerics::Lookup::max_axes> earlier{};
    low.fill(first_low_);
    high.fill(first_high_);
    for (std::size_t axis = 0; axis < ranges_.size(); ++axis) {
      if (axis > 0)
        limits_[axis - 1].evaluate(count, earlier.data(), std::array{low.data(), high.data()}.data());
      const double* value = controls[axis] + first;
      double* coordinate = coordinates[axis] + first;
      // The order of the arguments lets a NaN through. Limits that meet give 0 or 1.
      for (std::size_t i = 0; i < count; ++i)
        coordinate[i] =
            std::min(std::max((value[i] - low[i]) / std::max(high[i] - low[i], 1e-300), 0.0), 1.0);
      earlier[axis] = coordinate;
      for (std::size_t i = 0; excess != nullptr && i < count; ++i) {
        excess[first + i] =
            std::max(std::max(low[i] - value[i], value[i] - high[i]) / ranges_[axis], excess[first + i]);
      }
    }
  }
}

std::vector<std::vector<double>> look_up(const Manifold& manifold,
                                         const std::vector<std::vector<double>>& controls) {
  const std::size_t size = controls.front().size();
  std::vector<std::vector<double>> coordinates = controls;
  Normalisation(manifold).apply(size, rows_of(controls).data(), rows_of(coordinates).data(), nullptr);
  std::vector<std::vector<double>> tables;
  for (const Column& column : manifold.columns) tables.push_back(column.values);
  std::vector<std::vector<double>> values(tables.size(), std::vector<double>(size));
  numerics::Lookup(manifold.axes(), std::move(tables))
      .evaluate(size, rows_of(coordinates).data(), rows_of(values).data());
  return values;
}

}  // namespace flamebrush::flamelet
