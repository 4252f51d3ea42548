#pragma once

#include <cmath>
#include <functional>
#include <numbers>
#include <vector>

#include "core/boxes.hpp"
#include "core/field.hpp"
#include "flamebrush/core/grid.hpp"
#include "numerics/stencil.hpp"

/// Axes and fields that the tests of this module share.
namespace flamebrush::numerics::samples {

using std::numbers::pi;

enum class Ends { periodic, open, stretched };

/// Cells that fill about [0, 1]. The widths of stretched ones vary smoothly, by a factor of 2.3.
inline Axis unit_axis(Index n, Ends ends) {
  const double h = 1.0 / static_cast<double>(n);
  const Axis uniform = Axis::uniform(n, h / 2, h, ends == Ends::periodic);
  if (ends != Ends::stretched) return uniform;
  std::vector<double> points = uniform.points();
  for (double& x : points) x += 0.4 * std::sin(pi * x) / pi;
  return Axis::from_points(points);
}

inline void for_each_cell(const Box& box, const std::function<void(Index, Index, Index)>& visit) {
  for (Index i = box[0].begin; i < box[0].end; ++i) {
    for (Index j = box[1].begin; j < box[1].end; ++j) {
      for (Index k = box[2].begin; k < box[2].end; ++k) visit(i, j, k);
    }
  }
}

/// A value in [-0.5, 0.5) that looks random but depends only on the cell.
inline double noise(Index i, Index j = 0, Index k = 0) {
  auto bits = static_cast<std::uint64_t>((i * 4099 + j) * 4099 + k + 1);
  for (int round = 0; round < 3; ++round) bits = (bits ^ (bits >> 29)) * 0x9e3779b97f4a7c15;
  return std::ldexp(static_cast<double>(bits >> 11), -53) - 0.5;
}

inline Field noise_field(const Box& box) {
  Field field(box);
  const View view = field.view();
  for_each_cell(box, [&](Index i, Index j, Index k) { view(i, j, k) = noise(i, j, k); });
  return field;
}

using Line = std::vector<double>;

inline Line sampled(const Axis& axis, const std::function<double(double)>& f) {
  Line values;
  for (const double x : axis.points()) values.push_back(f(x));
  return values;
}

inline Line noise_line(Index n, Index seed = 0) {
  Line values;
  for (Index i = 0; i < n; ++i) values.push_back(noise(i, seed));
  return values;
}

/// Applies a stencil to a whole line, with periodic images as its ghost cells.
inline Line applied(const Stencil& stencil, const Line& values) {
  const auto n = static_cast<Index>(values.size());
  const Box box = Box::of_shape({1, 1, n});
  const Range reach = stencil.reach(box[2]);
  Line padded;
  for (Index i = reach.begin; i < reach.end; ++i) padded.push_back(values[wrap(i, n)]);
  Line result(n);
  stencil.apply(2, {padded.data(), box.with(2, reach)}, {result.data(), box});
  return result;
}

/// NaN if any gap is.
inline double largest_gap(const Line& a, const Line& b, std::size_t margin = 0) {
  double largest = 0;
  for (std::size_t i = margin; i + margin < a.size(); ++i) {
    const double gap = std::abs(a[i] - b[i]);
    if (std::isnan(gap)) return gap;
    largest = std::max(largest, gap);
  }
  return largest;
}

}  // namespace flamebrush::numerics::samples
