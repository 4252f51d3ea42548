// Turns the spectral definition of a filter on a uniform axis into a convolution of a convenient length.

#include <cmath>
#include <numbers>

#include "core/boxes.hpp"
#include "numerics/fourier.hpp"
#include "numerics/line_filter.hpp"

namespace flamebrush::numerics {
namespace {

using std::numbers::pi;

constexpr double neglected_weight = 2e-12;
/// Dropping a mode with this gain changes a field by at most 1e-13 of its range.
constexpr double neglected_gain = 2e-13;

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

/// The gains of a convolution, by mode: Y_k = direct_k X_k + cross_k X_-k. Without cross gains, they are
/// real.
struct Gains {
  std::vector<Complex> direct;
  std::vector<Complex> cross;
};

Gains periodic_gains(const Transfer& transfer, Index length) {
  Gains gains;
  for (Index mode = 0; mode < length; ++mode) gains.direct.emplace_back(transfer(mode, length));
  return gains;
}

/// With the even points first and the odd ones reversed behind them, a Fourier transform of n points holds
/// their cosine transform, modes k and n - k mixed (Makhoul, IEEE Trans. ASSP 28, 1980).
Gains cosine_gains(const Transfer& transfer, Index n) {
  Gains gains;
  for (Index mode = 0; mode < n; ++mode) {
    const double own = transfer(mode, 2 * n);
    const double other = transfer(n - mode, 2 * n);
    gains.direct.emplace_back((own + other) / 2);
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
  for (const Complex gain : to_modes.run()) gains.direct.emplace_back(gain.real());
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

/// Where the forward transform leaves each mode.
std::vector<Index> slots_of_modes(const std::vector<Convolution::Stage>& stages, Index length) {
  std::vector<Index> slots(length);
  for (Index mode = 0; mode < length; ++mode) {
    Index digits = mode;
    for (const Convolution::Stage& stage : stages) {
      slots[mode] += digits % stage.radix * stage.span;
      digits /= stage.radix;
    }
    slots[mode] += digits;
  }
  return slots;
}

/// `convolution` with these gains, times `scale`, for the modes up to `last_mode` and their opposites.
Convolution with_gains(Convolution convolution, const Gains& gains, double scale, Index last_mode) {
  const Index length = std::ssize(gains.direct);
  const std::vector<Index> slots = slots_of_modes(convolution.stages, length);
  convolution.gains.assign(gains.cross.empty() ? length : 0, 0);
  convolution.mixes.clear();
  for (Index mode = 0; mode <= std::min(last_mode, length / 2); ++mode) {
    const Index opposite = wrap(-mode, length);
    if (gains.cross.empty()) {
      for (const Index k : {mode, opposite}) convolution.gains[slots[k]] = scale * gains.direct[k].real();
    } else {
      convolution.mixes.push_back({{slots[mode], slots[opposite]},
                                   {{{scale * gains.direct[mode], scale * gains.cross[mode]},
                                     {scale * gains.cross[opposite], scale * gains.direct[opposite]}}}});
    }
  }
  return convolution;
}

/// Continues the line beyond its last point, and before its first at the far end of the circle.
Index image_in(Index slot, Index n, bool periodic, Index length) {
  const Index point = wrap(slot < (n + length) / 2 ? slot : slot - length, periodic ? n : 2 * n);
  return point < n ? point : 2 * n - 1 - point;
}

/// Splits a pass where it holds the cosine or Hartley transforms of its lines, if few of their modes matter.
/// Both are real, so the two lines that share a complex transform come apart.
std::optional<LineFilter::Halves> halves_of(const LinePass& whole, const Transfer& transfer, bool cosine) {
  const Index length = whole.n_slots;
  const auto gain = [&](Index mode) { return transfer(mode, cosine ? 2 * length : length); };
  const auto nth_lowest = [&](Index i) { return cosine ? i : wrap(i % 2 == 0 ? -i / 2 : i / 2 + 1, length); };
  Index n_kept = length;
  while (std::abs(gain(nth_lowest(n_kept - 1))) < neglected_gain) --n_kept;
  n_kept = divide_up(n_kept, lines_per_group) * lines_per_group;
  if (5 * n_kept > 4 * std::ssize(whole.input.slots)) return std::nullopt;

  Gains to_modes;
  Gains to_points;
  for (Index mode = 0; mode < length; ++mode) {
    const Complex turn = cosine ? std::polar(1.0, -pi / 2 * ratio(mode, length)) : Complex(1, 1);
    to_modes.direct.push_back(gain(mode) / 2 * turn);
    to_modes.cross.push_back(gain(mode) / 2 * std::conj(turn));
    to_points.direct.push_back(cosine ? std::conj(turn) : std::conj(turn) / 2.0);
    to_points.cross.push_back(cosine ? Complex(0, mode == 0 ? 0 : -1) * std::conj(turn) : turn / 2.0);
  }
  const auto& forward = std::get<Convolution>(whole.method);
  Convolution inverse{.stages = forward.stages};
  const std::vector<Index> slots = slots_of_modes(forward.stages, length);
  LinePass::Side modes{Holds::modes};
  for (Index i = 0; i < n_kept; ++i) modes.slots.push_back(slots[nth_lowest(i)]);
  for (Index i = n_kept; i < length; ++i)
    inverse.fillers.push_back({slots[nth_lowest(i)], Convolution::zero});
  const Index last_mode = cosine ? n_kept - 1 : n_kept / 2;
  return {{{whole.input, modes, length, with_gains(forward, to_modes, ratio(1, length), last_mode)},
           {modes, whole.output, length, with_gains(inverse, to_points, 1, last_mode)}}};
}

/// A line of an awkward length is padded: with its images if the kernel is short, and else with zeros.
struct Padding {
  Index length;
  bool with_zeros = false;
};

Padding padding_of(Index n, std::optional<Index> reach) {
  if (smooth_length(n) == n) return {n};
  const bool with_zeros = !(reach && 2 * *reach < n);
  return {smooth_length(with_zeros ? 2 * n - 1 : n + 2 * *reach), with_zeros};
}

}  // namespace

LineFilterSize spectral_size(const Axis& axis, FilterKernel kernel, double width) {
  // A slot of a pass has a twiddle, half a mix, and two places or a filler. The halves are two more passes.
  constexpr Index slot_bytes = sizeof(Complex) + sizeof(Convolution::Mix) / 2 + 3 * sizeof(Index);
  const auto [length, with_zeros] = padding_of(axis.size(), spectral_reach(axis, kernel, width));
  return {length, (with_zeros ? 1 : 3) * length * slot_bytes};
}

std::optional<Index> spectral_reach(const Axis& axis, FilterKernel kernel, double width) {
  if (kernel != FilterKernel::gaussian) return std::nullopt;
  // Beside the Gaussian's own tail, cutting its spectrum at the Nyquist mode leaves one that falls as 1/r^2.
  const double cells = width / axis.spacing();
  const double variance = cells * cells / 12;
  const double nyquist_gain = std::exp(-pi * pi * variance / 2);
  const auto tails = [&](Index reach) {
    const double r = static_cast<double>(reach) + 0.5;
    return std::erfc(r / std::sqrt(2 * variance)) + 2 / pi * nyquist_gain * std::atan(pi * variance / r);
  };
  if (!(tails(axis.size() - 1) < neglected_weight)) return std::nullopt;
  for (Index reach = 1; reach < axis.size(); ++reach) {
    if (tails(reach) < neglected_weight) return reach;
  }
  return std::nullopt;
}

LineFilter spectral_filter(const Axis& axis, FilterKernel kernel, double width) {
  const Index n = axis.size();
  const bool periodic = axis.is_periodic();
  const Transfer transfer{kernel, width / axis.spacing()};
  const std::optional<Index> reach = spectral_reach(axis, kernel, width);

  const auto [length, with_zeros] = padding_of(n, reach);
  const bool cosine = length == n && !periodic;
  Convolution convolution{.stages = stages_of(length)};
  for (Index slot = n; slot < length; ++slot) {
    convolution.fillers.push_back(
        {slot, with_zeros ? Convolution::zero : image_in(slot, n, periodic, length)});
  }
  LinePass::Side points;
  for (Index i = 0; i < n; ++i) points.slots.push_back(!cosine ? i : (i % 2 == 0 ? i / 2 : n - 1 - i / 2));
  const Gains gains = with_zeros ? zero_padded_gains(transfer, n, periodic, length)
                                 : (cosine ? cosine_gains : periodic_gains)(transfer, length);

  LineFilter filter{
      .whole = {points, points, length, with_gains(std::move(convolution), gains, ratio(1, length), length)},
      .periodic = periodic,
      .reach = reach};
  if (!with_zeros) filter.halves = halves_of(filter.whole, transfer, cosine);
  return filter;
}

}  // namespace flamebrush::numerics
