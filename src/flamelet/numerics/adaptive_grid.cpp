#include "flamelet/numerics/adaptive_grid.hpp"

#include <algorithm>
#include <cmath>

namespace flamebrush::flamelet {
namespace {

/// The spacing wanted at each point of the old grid, which changes by at most `growth` per unit length.
std::vector<double> wanted_spacings(const Solution& solution, const GridRequest& request, double growth) {
  const std::vector<double>& x = solution.x;
  const double length = request.fixed_points.back() - request.fixed_points.front();
  std::vector<double> spacings(x.size(), request.coarseness * length);
  for (std::size_t c = 0; c < solution.n_components(); ++c) {
    const auto y = solution[c];
    const auto [lowest, highest] = std::minmax_element(y.begin(), y.end());
    const double range = std::max(*highest - *lowest, request.smallest_ranges[c]);
    for (std::size_t i = 1; i + 1 < x.size(); ++i) {
      const double before = (y[i] - y[i - 1]) / (x[i] - x[i - 1]) / range;
      const double after = (y[i + 1] - y[i]) / (x[i + 1] - x[i]) / range;
      const double curvature = 2 * std::abs(after - before) / (x[i + 1] - x[i - 1]);
      const double per_length = std::max(std::abs(before + after) / 2, std::sqrt(curvature));
      if (per_length * spacings[i] > request.coarseness) {
        spacings[i] = std::max(request.coarseness / per_length, request.smallest_spacing);
      }
    }
  }
  for (std::size_t i = 1; i < x.size(); ++i) {
    spacings[i] = std::min(spacings[i], spacings[i - 1] + growth * (x[i] - x[i - 1]));
  }
  for (std::size_t i = x.size() - 1; i-- > 0;) {
    spacings[i] = std::min(spacings[i], spacings[i + 1] + growth * (x[i + 1] - x[i]));
  }
  return spacings;
}

}  // namespace

std::vector<double> adapt_grid(const Solution& solution, const GridRequest& request) {
  const double growth = 2 * request.coarseness;
  const std::vector<double> spacings = wanted_spacings(solution, request, growth);
  const auto spacing = [&](double at) {
    const double outside = std::max({solution.x.front() - at, at - solution.x.back(), 0.0});
    return interpolate(solution.x, spacings, at) + growth * outside;
  };

  std::vector<double> grid{request.fixed_points.front()};
  for (std::size_t part = 1; part < request.fixed_points.size(); ++part) {
    // Count cells in small strides, then share out a whole number of them.
    constexpr double stride = 0.125;
    const double end = request.fixed_points[part];
    std::vector<double> positions{grid.back()};
    std::vector<double> counts{0};
    while (positions.back() < end) {
      positions.push_back(positions.back() + stride * spacing(positions.back()));
      counts.push_back(counts.back() + stride);
    }
    const double total = interpolate(positions, counts, end);
    const int n_cells = static_cast<int>(std::ceil(total));
    for (int i = 1; i < n_cells; ++i) grid.push_back(interpolate(counts, positions, total * i / n_cells));
    grid.push_back(end);
  }
  return grid;
}

}  // namespace flamebrush::flamelet
