// The weights of a filter on a stretched axis: quadrature of the kernel over the points and their mirror
// images. A field that was taken as constant in each cell would gain a variance of its own, so it is a cubic.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/boxes.hpp"
#include "numerics/line_filter.hpp"
#include "numerics/mirrored_cubic.hpp"

namespace flamebrush::numerics {
namespace {

/// The Gaussian's weight beyond this many widths (7.2 standard deviations) is 6e-13.
constexpr double gaussian_support = 2.08;
/// A Gaussian this many times wider than the axis damps every mode to below 1e-17.
constexpr double widest_gaussian = 10;

constexpr Index modes_at_once = 16;

/// The cells of an axis, with coordinates [m] from its lower face.
struct Cells {
  std::vector<double> points;
  std::vector<double> faces;

  explicit Cells(const Axis& axis) : points(axis.size()), faces(axis.size() + 1) {
    for (Index i = 0; i < axis.size(); ++i) {
      points[i] = axis[i] - axis.face(0);
      faces[i + 1] = axis.face(i + 1) - axis.face(0);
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

/// The cubic's share in the Gaussian at point i. The midpoint rule has the rest, since its weights are
/// positive and its variance is right to 2e-5 from three cells in the width on. At two cells it is 4 % low.
double cubic_share(const Cells& cells, double width, Index i) {
  const Range near = cells.near(i, width);
  double widest = 0;
  for (Index j = near.begin; j < near.end; ++j)
    widest = std::max(widest, cells.faces[j + 1] - cells.faces[j]);
  return std::clamp(3 - width / widest, 0.0, 1.0);
}

/// The points under the kernel at point i, and `more` on either side.
Range support(const Cells& cells, FilterKernel kernel, double width, Index i, Index more) {
  const Range near = cells.near(i, width * (kernel == FilterKernel::box ? 0.5 : gaussian_support));
  return intersect(Range{near.begin - more, near.end + more}, {0, cells.size()});
}

/// The points that have weight at point i.
Range sources_of(const Cells& cells, FilterKernel kernel, double width, Index i) {
  const bool has_cubic = kernel == FilterKernel::box || cubic_share(cells, width, i) > 0;
  return support(cells, kernel, width, i, has_cubic ? MirroredCubic::n_neighbours : 0);
}

Index most_weights(const Cells& cells, FilterKernel kernel, double width) {
  if (kernel == FilterKernel::sharp) return cells.size() * cells.size();
  Index count = 0;
  for (Index i = 0; i < cells.size(); ++i)
    count += support(cells, kernel, width, i, MirroredCubic::n_neighbours).size();
  return count;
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

void normalise(std::span<double> weights, double total) {
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight *= total / sum;
}

/// These two fill the sources of point i in a row of zeros.
void gaussian_row(const Cells& cells, const MirroredCubic& cubic, double width, Index i, Range sources,
                  std::span<double> row) {
  const double share = cubic_share(cells, width, i);
  const std::span own = row.subspan(sources.begin, sources.size());
  if (share < 1) {
    for (Index j = sources.begin; j < sources.end; ++j) row[j] = gaussian_weight(cells, width, i, j);
    normalise(own, 1 - share);
  }
  if (share == 0) return;
  const double centre = cells.points[i];
  const double peak = share * std::sqrt(6 / std::numbers::pi) / width;
  cubic.integrate(
      centre - gaussian_support * width, centre + gaussian_support * width,
      [&](double x) { return peak * std::exp(-6 * (x - centre) * (x - centre) / (width * width)); },
      width / 4, row);
}

void box_row(const Cells& cells, const MirroredCubic& cubic, double width, Index i, std::span<double> row) {
  const double period = 2 * cells.length();
  const double rest = std::fmod(width / 2, period);
  const double n_periods = 2 * std::round((width / 2 - rest) / period);
  if (n_periods > 0)
    cubic.integrate(
        0, period, [&](double) { return n_periods; }, period, row);
  cubic.integrate(
      cells.points[i] - rest, cells.points[i] + rest, [](double) { return 1.0; }, period, row);
}

/// The sharp kernel and its images sum to a cosine series, which is integrated between the points, since
/// point values would alias where the cells are wider than the filter.
std::vector<double> sharp_weights(const Cells& cells, const MirroredCubic& cubic, double width) {
  const Index n = cells.size();
  std::vector<double> weights(n * n);
  const auto last_mode = static_cast<Index>(cells.length() / width * sharp_cut_tolerance);
  // Several modes go into a row while it is in the cache.
  for (Index first = 0; first <= last_mode; first += modes_at_once) {
    std::vector<std::pair<double, std::vector<double>>> modes;  // The wavenumber [1/m], and the integrals.
    for (Index mode = first; mode <= std::min(last_mode, first + modes_at_once - 1); ++mode) {
      const double k = std::numbers::pi * static_cast<double>(mode) / cells.length();
      cubic.integrate(
          0, cells.length(), [&](double x) { return mode == 0 ? 1 : 2 * std::cos(k * x); },
          mode == 0 ? cells.length() : 1 / k, modes.emplace_back(k, std::vector<double>(n)).second);
    }
    for (Index i = 0; i < n; ++i) {
      for (const auto& [k, integrals] : modes) {
        const double value = std::cos(k * cells.points[i]);
        for (Index j = 0; j < n; ++j) weights[i * n + j] += value * integrals[j];
      }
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
    const Range sources = sources_of(cells, kernel, width, i);
    reach = std::max({reach, i - sources.begin + 1, sources.end - i});
  }
  return reach < axis.size() ? std::optional(reach) : std::nullopt;
}

LineFilterSize quadrature_size(const Axis& axis, FilterKernel kernel, double width) {
  constexpr Index point_bytes = sizeof(Range) + 2 * sizeof(Index);
  return {2 * axis.size(),
          axis.size() * point_bytes + most_weights(Cells(axis), kernel, width) * Index{sizeof(double)}};
}

LineFilter quadrature_filter(const Axis& axis, FilterKernel kernel, double width) {
  const Cells cells(axis);
  const Index n = cells.size();
  const MirroredCubic cubic(axis);
  Quadrature quadrature;
  if (kernel == FilterKernel::sharp) {
    quadrature = {std::vector(n, Range{0, n}), sharp_weights(cells, cubic, width)};
  } else {
    quadrature.weights.reserve(most_weights(cells, kernel, width));
    std::vector<double> row(n);
    for (Index i = 0; i < n; ++i) {
      const Range sources = quadrature.sources.emplace_back(sources_of(cells, kernel, width, i));
      std::fill(row.begin() + sources.begin, row.begin() + sources.end, 0);
      if (kernel == FilterKernel::gaussian) {
        gaussian_row(cells, cubic, width, i, sources, row);
      } else {
        box_row(cells, cubic, width, i, row);
      }
      quadrature.weights.insert(quadrature.weights.end(), row.begin() + sources.begin,
                                row.begin() + sources.end);
    }
  }
  std::span<double> rest = quadrature.weights;
  for (const Range sources : quadrature.sources) {
    normalise(rest.first(sources.size()), 1);
    rest = rest.subspan(sources.size());
  }
  LinePass pass{.n_slots = 2 * n, .method = std::move(quadrature)};
  for (Index i = 0; i < n; ++i) {
    pass.input.slots.push_back(i);
    pass.output.slots.push_back(n + i);
  }
  return {.whole = std::move(pass), .reach = quadrature_reach(axis, kernel, width)};
}

}  // namespace flamebrush::numerics
