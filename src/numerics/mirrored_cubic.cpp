#include "numerics/mirrored_cubic.hpp"

#include <algorithm>
#include <cmath>

#include "core/boxes.hpp"

namespace flamebrush::numerics {
namespace {

/// The Gauss-Legendre rule of four points on [0, 1].
constexpr std::array<double, 4> gauss_points{0.06943184420297371, 0.33000947820757187, 0.6699905217924281,
                                             0.9305681557970262};
constexpr std::array<double, 4> gauss_weights{0.17392742256872692, 0.32607257743127305, 0.32607257743127305,
                                              0.17392742256872692};

}  // namespace

MirroredCubic::MirroredCubic(const Axis& axis) : period_(2 * axis.length()) {
  const Index n = axis.size();
  for (Index i = 0; i < n; ++i) knots_.push_back({axis[i] - axis.face(0), i});
  for (Index i = n; i-- > 0;) {
    // A point on the mirror is its own image.
    const double gap = std::min(knots_[i].position, axis.length() - knots_[i].position);
    if (gap > 1e-3 * axis.cell_width(i)) knots_.push_back({period_ - knots_[i].position, i});
  }
}

MirroredCubic::Knot MirroredCubic::knot(Index i) const {
  const Index own = wrap(i, std::ssize(knots_));
  const Index n_periods = (i - own) / std::ssize(knots_);
  return {knots_[own].position + static_cast<double>(n_periods) * period_, knots_[own].point};
}

void MirroredCubic::integrate(double from, double to, const std::function<double(double)>& kernel,
                              double smooth, std::span<double> weights) const {
  const double n_periods = std::floor(from / period_);
  const auto above = std::upper_bound(knots_.begin(), knots_.end(), from - n_periods * period_,
                                      [](double x, const Knot& other) { return x < other.position; });
  Index i = std::llround(n_periods) * std::ssize(knots_) + (above - knots_.begin()) - 1;
  for (; knot(i).position < to; ++i) {
    const std::array near{knot(i - 1), knot(i), knot(i + 1), knot(i + 2)};
    const double low = std::max(from, near[1].position);
    const double length = std::min(to, near[2].position) - low;
    const Index n_pieces = std::max<Index>(1, std::llround(std::ceil(length / smooth)));
    const double step = length / static_cast<double>(n_pieces);
    std::array<double, 4> sums{};
    for (Index piece = 0; piece < n_pieces; ++piece) {
      for (int q = 0; q < 4; ++q) {
        const double x = low + (static_cast<double>(piece) + gauss_points[q]) * step;
        const double weight = gauss_weights[q] * step * kernel(x);
        for (int a = 0; a < 4; ++a) {
          sums[a] += weight * (x - near[(a + 1) % 4].position) * (x - near[(a + 2) % 4].position) *
                     (x - near[(a + 3) % 4].position);
        }
      }
    }
    for (int a = 0; a < 4; ++a) {
      for (int b = 1; b < 4; ++b) sums[a] /= near[a].position - near[(a + b) % 4].position;
      weights[near[a].point] += sums[a];
    }
  }
}

}  // namespace flamebrush::numerics
