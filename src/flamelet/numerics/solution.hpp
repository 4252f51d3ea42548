#pragma once

#include <span>
#include <vector>

namespace flamebrush::flamelet {

/// The unknowns of a 1D problem on its grid.
struct Solution {
  std::vector<double> x;       ///< Increasing [m].
  std::vector<double> values;  ///< By component, then by point.

  std::size_t n_points() const { return x.size(); }
  std::size_t n_components() const { return values.size() / x.size(); }
  std::span<double> operator[](std::size_t component) { return {&values[component * x.size()], x.size()}; }
  std::span<const double> operator[](std::size_t component) const {
    return {&values[component * x.size()], x.size()};
  }
};

/// Linear between the points, and constant beyond the ends.
double interpolate(std::span<const double> x, std::span<const double> y, double at);
Solution interpolate(const Solution& solution, std::vector<double> x);
/// Cuts each interval into equal parts, along parabolas where the profiles are smooth.
Solution subdivide(const Solution& solution, int n_parts);

struct Steepest {
  double position;
  double slope;  ///< Its magnitude.
};
/// Where |dy/dx| peaks, from a parabola through the slopes of the steepest interval and its neighbours.
Steepest steepest(std::span<const double> x, std::span<const double> y);

/// |y_last - y_first| / max |dy/dx|.
double thickness(std::span<const double> x, std::span<const double> y);

}  // namespace flamebrush::flamelet
