// Turns the spectral definition of a filter on a uniform axis into a convolution of a convenient length.

#include <cmath>
#include <numbers>
#include <numeric>

#include "core/boxes.hpp"
#include "numerics/fourier.hpp"
#include "numerics/line_filter.hpp"

namespace flamebrush::numerics {
namespace {

using std::numbers::pi;

constexpr double neglected_weight = 2e-12;

double ratio(Index numerator, Index denominator) {
  return static_cast<double>(numerator) / static_cast<double>(denominator);
}

/// A kernel's transfer function, with the width in cells.
struct Transfer {
  FilterKernel kernel;
  double width;

  /// The gain of a mode of a transform over `period` cells.
  double operator()(Index mode, Index period) const {
    if (mode == 0) return 1;
    const double phase = pi * ratio(std::min(mode, period - mode), period) * width;  // k width / 2
    if (kernel == FilterKernel::box) return std::sin(phase) / phase;
    if (kernel == FilterKernel::sharp) return phase <= pi / 2 * sharp_cut_tolerance ? 1 : 0;
    // Gains far below rounding would only breed slow subnormal numbers.
    return phase < 20 ? std::exp(-phase * phase / 6) : 0;
  }
};

/// The gains of a convolution, by mode.
struct Gains {
  std::vector<double> direct;
  std::vector<Complex> cross;
};

Gains periodic_gains(const Transfer& transfer, Index length) {
  Gains gains;
  for (Index mode = 0; mode < length; ++mode) gains.direct.push_back(transfer(mode, length));
  return gains;
}

/// With the even points first and the odd ones reversed behind them, a Fourier transform of n points holds
/// their cosine transform, modes k and n - k mixed (Makhoul, IEEE Trans. ASSP 28, 1980).
Gains cosine_gains(const Transfer& transfer, Index n) {
  Gains gains;
  for (Index mode = 0; mode < n; ++mode) {
    const double own = transfer(mode, 2 * n);
    const double other = transfer(n - mode, 2 * n);
    gains.direct.push_back((own + other) / 2);
    gains.cross.push_back((own - other) / 2 * std::polar(1.0, pi * ratio(mode, n)));
  }
  return gains;
}

/// For points padded with zeros to `length` >= 2n - 1. With g the kernel in space, point j adds g(i - j) to
/// point i, and its mirror image adds g(i + j + 1).
Gains zero_padded_gains(const Transfer& transfer, Index n, bool periodic, Index length) {
  const Index period = periodic ? n : 2 * n;
  const FourierTransform to_space(period);
  for (Index mode = 0; mode < period; ++mode) {
    to_space.input()[mode] = transfer(mode, period) / static_cast<double>(period);
  }
  const std::span kernel = to_space.run();

  Gains gains;
  const FourierTransform to_modes(length);
  const std::span weights = to_modes.input();
  for (Index gap = 1 - n; gap < n; ++gap) weights[wrap(gap, length)] = kernel[std::abs(gap)].real();
  for (const Complex gain : to_modes.run()) gains.direct.push_back(gain.real());
  if (periodic) return gains;
  for (Index sum = 0; sum < length; ++sum) weights[sum] = sum + 1 < period ? kernel[sum + 1].real() : 0;
  for (const Complex gain : to_modes.run()) gains.cross.push_back(gain);
  return gains;
}

std::vector<Convolution::Stage> stages_of(Index length) {
  std::vector<Convolution::Stage> stages;
  Index block = length;
  for (const int radix : {5, 3, 4, 2}) {
    for (; block / 4 % radix == 0; block /= radix) {
      Convolution::Stage& stage = stages.emplace_back(Convolution::Stage{radix, block / radix});
      for (Index j = 0; j < stage.span; ++j) {
        for (int q = 1; q < radix; ++q)
          stage.twiddles.push_back(std::polar(1.0, -2 * pi * ratio(j * q, block)));
      }
    }
  }
  return stages;
}

Convolution convolution_of(const Gains& gains, std::vector<Index> padding) {
  const auto length = static_cast<Index>(gains.direct.size());
  Convolution convolution{.padding = std::move(padding), .stages = stages_of(length)};
  const Index n_blocks = length / 4;
  std::vector<Index> first_modes(n_blocks);
  std::vector<Index> block_of_mode(n_blocks);
  for (Index block = 0; block < n_blocks; ++block) {
    Index digit_value = 1;
    for (const Convolution::Stage& stage : convolution.stages) {
      first_modes[block] += 4 * block / stage.span % stage.radix * digit_value;
      digit_value *= stage.radix;
    }
    block_of_mode[first_modes[block]] = block;
  }
  const double scale = ratio(1, length);
  for (const Index first : first_modes) {
    convolution.opposite_blocks.push_back(block_of_mode[wrap(-first, n_blocks)]);
    for (Index mode = first; mode < length; mode += n_blocks) {
      convolution.gains.push_back(scale * gains.direct[mode]);
      if (!gains.cross.empty()) convolution.cross_gains.push_back(scale * gains.cross[mode]);
    }
  }
  return convolution;
}

/// Continues the line beyond its last point, and before its first at the far end of the circle.
std::vector<Index> images(Index n, bool periodic, Index length) {
  std::vector<Index> padding;
  for (Index slot = n; slot < length; ++slot) {
    const Index point = wrap(slot < (n + length) / 2 ? slot : slot - length, periodic ? n : 2 * n);
    padding.push_back(point < n ? point : 2 * n - 1 - point);
  }
  return padding;
}

}  // namespace

std::optional<Index> spectral_reach(const Axis& axis, FilterKernel kernel, double width) {
  if (kernel != FilterKernel::gaussian) return std::nullopt;
  // Beside the Gaussian's own tail, cutting its spectrum at the Nyquist mode leaves one that falls as 1/r^2.
  const double cells = width / axis.spacing();
  const double variance = cells * cells / 12;
  const double nyquist_gain = std::exp(-pi * pi * variance / 2);
  for (Index reach = 1; reach < axis.size(); ++reach) {
    const double r = static_cast<double>(reach) + 0.5;
    const double tails =
        std::erfc(r / std::sqrt(2 * variance)) + 2 / pi * nyquist_gain * std::atan(pi * variance / r);
    if (tails < neglected_weight) return reach;
  }
  return std::nullopt;
}

LineFilter spectral_filter(const Axis& axis, FilterKernel kernel, double width) {
  const Index n = axis.size();
  const bool periodic = axis.is_periodic();
  const Transfer transfer{kernel, width / axis.spacing()};
  LineFilter filter{.n_points = n, .periodic = periodic, .reach = spectral_reach(axis, kernel, width)};
  filter.slot_of_point.resize(n);
  std::iota(filter.slot_of_point.begin(), filter.slot_of_point.end(), 0);

  if (smooth_length(n) == n) {
    filter.n_slots = n;
    for (Index i = 0; i < n && !periodic; ++i) filter.slot_of_point[i] = i % 2 == 0 ? i / 2 : n - 1 - i / 2;
    filter.method = convolution_of(periodic ? periodic_gains(transfer, n) : cosine_gains(transfer, n), {});
  } else if (filter.reach && 2 * *filter.reach < n) {
    filter.n_slots = smooth_length(n + 2 * *filter.reach);
    filter.method =
        convolution_of(periodic_gains(transfer, filter.n_slots), images(n, periodic, filter.n_slots));
  } else {
    filter.n_slots = smooth_length(2 * n - 1);
    filter.method = convolution_of(zero_padded_gains(transfer, n, periodic, filter.n_slots),
                                   std::vector<Index>(filter.n_slots - n, Convolution::zero));
  }
  return filter;
}

}  // namespace flamebrush::numerics
