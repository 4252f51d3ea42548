// The weights of a filter on a stretched axis: quadrature of the kernel over the cells and their mirror
// images.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/boxes.hpp"
#include "numerics/line_filter.hpp"

namespace flamebrush::numerics {
namespace {

/// The Gaussian's weight beyond this many widths (7.2 standard deviations) is 6e-13.
constexpr double gaussian_support = 2.08;
/// A Gaussian this many times wider than the axis damps every mode to below 1e-17.
constexpr double widest_gaussian = 10;

/// The cells of an axis, with coordinates [m] from its lower face.
struct Cells {
  std::vector<double> points;
  std::vector<double> faces{0.0};

  explicit Cells(const Axis& axis) {
    for (Index i = 0; i < axis.size(); ++i) {
      points.push_back(axis[i] - axis[0] + axis.cell_width(0) / 2);
      faces.push_back(faces.back() + axis.cell_width(i));
    }
  }
  Index size() const { return static_cast<Index>(points.size()); }
  double length() const { return faces.back(); }

  /// The cells within `radius` of point i. Those whose images are that near are among them.
  Range near(Index i, double radius) const {
    return {std::upper_bound(faces.begin() + 1, faces.end(), points[i] - radius) - faces.begin() - 1,
            std::lower_bound(faces.begin(), faces.end() - 1, points[i] + radius) - faces.begin()};
  }
};

double support(FilterKernel kernel, double width) {
  return width * (kernel == FilterKernel::gaussian ? gaussian_support : 0.5);
}

/// The midpoint rule for the weight of cell j at point i.
double gaussian_weight(const Cells& cells, double width, Index i, Index j) {
  const double period = 2 * cells.length();
  const double used_width = std::min(width, widest_gaussian * cells.length());
  const double radius = gaussian_support * used_width;
  double sum = 0;
  for (const double gap : {cells.points[i] - cells.points[j], cells.points[i] + cells.points[j]}) {
    for (auto image = std::llround(std::ceil((-radius - gap) / period));; ++image) {
      const double distance = gap + static_cast<double>(image) * period;
      if (distance > radius) break;
      sum += std::exp(-6 * (distance / used_width) * (distance / used_width));
    }
  }
  return sum * (cells.faces[j + 1] - cells.faces[j]);
}

/// How much of cell j and its images lies in the box around point i.
double box_weight(const Cells& cells, double width, Index i, Index j) {
  const double period = 2 * cells.length();
  const double size = cells.faces[j + 1] - cells.faces[j];
  const auto covered_up_to = [&](double x) {
    const double n_periods = std::round(x / period);
    const double rest = x - n_periods * period;
    return 2 * n_periods * size + std::copysign(std::clamp(std::abs(rest) - cells.faces[j], 0.0, size), rest);
  };
  return covered_up_to(cells.points[i] + width / 2) - covered_up_to(cells.points[i] - width / 2);
}

/// The sharp kernel and its images sum to a cosine series, which is integrated exactly over each cell, since
/// point values would alias where the cells are wider than the filter.
std::vector<double> sharp_weights(const Cells& cells, double width) {
  const Index n = cells.size();
  std::vector<double> weights(n * n);
  std::vector<double> integrals(n);
  const auto last_mode = static_cast<Index>(cells.length() / width * sharp_cut_tolerance);
  for (Index mode = 0; mode <= last_mode; ++mode) {
    const double k = std::numbers::pi * static_cast<double>(mode) / cells.length();
    const auto primitive = [&](double x) { return mode == 0 ? x : 2 * std::sin(k * x) / k; };
    for (Index j = 0; j < n; ++j) integrals[j] = primitive(cells.faces[j + 1]) - primitive(cells.faces[j]);
    for (Index i = 0; i < n; ++i) {
      const double value = std::cos(k * cells.points[i]);
      for (Index j = 0; j < n; ++j) weights[i * n + j] += value * integrals[j];
    }
  }
  return weights;
}

}  // namespace

std::optional<Index> quadrature_reach(const Axis& axis, FilterKernel kernel, double width) {
  if (kernel == FilterKernel::sharp) return std::nullopt;
  const Cells cells(axis);
  Index reach = 0;
  for (Index i = 0; i < cells.size(); ++i) {
    // One more than the sources, because cutting the axis changes the width of its end cells.
    const Range sources = cells.near(i, support(kernel, width));
    reach = std::max({reach, i - sources.begin + 1, sources.end - i});
  }
  return reach < axis.size() ? std::optional(reach) : std::nullopt;
}

LineFilter quadrature_filter(const Axis& axis, FilterKernel kernel, double width) {
  const Cells cells(axis);
  const Index n = cells.size();
  Quadrature quadrature;
  if (kernel == FilterKernel::sharp) {
    quadrature = {std::vector(n, Range{0, n}), sharp_weights(cells, width)};
  } else {
    const auto weight = kernel == FilterKernel::gaussian ? gaussian_weight : box_weight;
    for (Index i = 0; i < n; ++i) {
      const Range sources = quadrature.sources.emplace_back(cells.near(i, support(kernel, width)));
      for (Index j = sources.begin; j < sources.end; ++j)
        quadrature.weights.push_back(weight(cells, width, i, j));
    }
  }
  auto weight = quadrature.weights.begin();
  for (const Range sources : quadrature.sources) {
    const auto end = weight + sources.size();
    const double total = std::accumulate(weight, end, 0.0);
    for (; weight != end; ++weight) *weight /= total;
  }
  LinePass pass{.n_slots = 2 * n, .method = std::move(quadrature)};
  for (Index i = 0; i < n; ++i) {
    pass.input.slots.push_back(i);
    pass.output.slots.push_back(n + i);
  }
  return {.whole = std::move(pass), .reach = quadrature_reach(axis, kernel, width)};
}

}  // namespace flamebrush::numerics
